"""One file for each language. None holds any algebra, and none decides what an operation checks.

A target has a function `source(module)` and a string `RESERVED` of words that cannot be a name.
"""

# Each target, and the file extensions that choose it. The first is the default.
TARGETS = {
    "numpy": (".py",),
    "numba": (),
    "python": (),
    "c": (".h", ".hpp", ".hh", ".c"),
    "fortran": (".f90", ".f95", ".f03", ".f08"),
    "rust": (".rs",),
    "java": (".java",),
    "go": (".go",),
    "javascript": (".mjs", ".js"),
    "sql": (".sql",),
    "latex": (".tex",),
    "coq": (".v",),
}

# Those that print the operations as functions, and so offer a choice of them.
PROCEDURAL = ("numpy", "numba", "python", "c", "fortran", "rust", "java", "go", "javascript")

CHANGES = ("empty", "push", "pop", "update", "remove", "merge", "decay")
# For one variable and for two: each reader, and the least order that it needs.
READERS = (
    {"mean": 2, "var": 2, "std": 2, "skew": 3, "kurtosis": 4},
    {"cov": 2, "corr": 2, "slope": 2, "intercept": 2},
)


def offered(order: int, variables: int) -> list[str]:
    """The operations, in the order in which a file has them."""
    readers = [name for name, least in READERS[variables - 1].items() if order >= least]
    return [*CHANGES, *readers, "moments", "from_moments"]
