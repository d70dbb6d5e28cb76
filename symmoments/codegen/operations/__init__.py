"""Each public operation of a generated file, with its checks, written once for every language."""
