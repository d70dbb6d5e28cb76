"""Judges code that runs on symbolic values, whatever its language.

`cases` splits all valid data into a few symbolic inputs. The code runs on each, once for every way
through its branches (`paths`), on `values` that stand for floats. `regions` proves that its errors
vanish on a path; failing that, `witness` seeks data that shows them.
"""
