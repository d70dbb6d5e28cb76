"""`--by`: how the groups of a file are read, and how groups are reported."""
