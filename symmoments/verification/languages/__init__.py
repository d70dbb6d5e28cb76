"""Reads C, C++, Java, Rust, Go and JavaScript source, and offers a class in it to the engine.

`sources` has tree-sitter parse the files, and `syntax` lowers each language to one small `form`.
`machine` interprets that, on floats of the source's own types or on the engine's exact numbers.
`entries` finds what can be called, `specimen` calls it, and `overflow` judges the integers.
Nothing is compiled, and no text of the source is run as Python.
"""

from symmoments.verification.engine.specimen import Request, Specimen
from symmoments.verification.languages.sources import SUFFIXES, read
from symmoments.verification.languages.specimen import SourceClass

__all__ = ["SUFFIXES", "load"]


def load(file: str, name: str, request: Request) -> Specimen:
    """The class, the struct or the maker of a closure that has this name."""
    return SourceClass(read(file, request.sources), file, name, request)
