"""Reads source files into one unit, within limits on their size."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from symmoments.errors import InputError, shown
from symmoments.verification.languages.form import Unit
from symmoments.verification.languages.syntax.c import CLowering
from symmoments.verification.languages.syntax.cpp import CppLowering
from symmoments.verification.languages.syntax.go import GoLowering
from symmoments.verification.languages.syntax.java import JavaLowering
from symmoments.verification.languages.syntax.javascript import JavaScriptLowering
from symmoments.verification.languages.syntax.lowering import Lowering
from symmoments.verification.languages.syntax.preprocessor import Macro, Preprocessor
from symmoments.verification.languages.syntax.rust import RustLowering

MAX_BYTES = 1_000_000  # Of all the files together.

SUFFIXES: dict[str, type[Lowering]] = {
    **dict.fromkeys((".c", ".h"), CLowering),
    **dict.fromkeys((".cpp", ".cc", ".cxx", ".hpp", ".hh", ".hxx", ".ipp", ".tpp"), CppLowering),
    ".java": JavaLowering,
    ".rs": RustLowering,
    ".go": GoLowering,
    **dict.fromkeys((".js", ".mjs", ".cjs"), JavaScriptLowering),
}
_PLAINLY_CPP = re.compile(
    r"^\s*(class\s+\w|template\s*<|namespace\b|public:)|\bstd::\w", re.MULTILINE
)
_CPP_IN_A_STRUCT = re.compile(r"\bstruct\s+\w+\s*\{[^{}]*\)\s*(const\s*)?[{:]")


def read(file: str, others: Sequence[str]) -> Unit:
    reader = _Reader(list(dict.fromkeys(map(Path, (*others, file)))))
    kinds = {reader.language(path) for path in reader.given}
    if kinds == {CLowering, CppLowering}:
        kinds = {CppLowering}
    if len(kinds) > 1:
        names = " and ".join(sorted(kind.dialect.name for kind in kinds))
        raise InputError(f"The files are in {names}. Give those of one language.")
    return reader.unit(kinds.pop())


@dataclass
class _Reader:
    given: list[Path]
    texts: dict[Path, str] = field(default_factory=dict)
    done: set[Path] = field(default_factory=set)
    macros: dict[str, Macro] = field(default_factory=dict)

    def text(self, path: Path) -> str:
        if path not in self.texts:
            room = MAX_BYTES - sum(map(len, self.texts.values()))
            try:
                with path.open("rb") as stream:
                    data = stream.read(room + 1)
            except OSError as error:
                raise InputError(f"Cannot read {shown(str(path))}: {error.strerror}.") from None
            if len(data) > room:
                raise InputError(
                    f"With {shown(str(path))}, the source passes the limit of {MAX_BYTES:,} bytes. "
                    "Put the class in a file of its own."
                )
            wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
            text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
            self.texts[path] = re.sub(r"\r\n?", "\n", text)
        return self.texts[path]

    def language(self, path: Path) -> type[Lowering]:
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(
                f"The language of {shown(str(path))} is not known. "
                f"Its name must end in one of {', '.join(SUFFIXES)}."
            )
        if path.suffix.lower() == ".h":
            code = re.sub(r"//.*|/\*(?s:.*?)(\*/|\Z)", "", self.text(path))
            if _PLAINLY_CPP.search(code) or _CPP_IN_A_STRUCT.search(code):
                return CppLowering
        return SUFFIXES[path.suffix.lower()]

    def unit(self, kind: type[Lowering]) -> Unit:
        unit = Unit(kind.dialect)
        self.macros["__STDC__"] = Macro(None, ["1"])
        if kind is CppLowering:
            self.macros["__cplusplus"] = Macro(None, ["201703L"])
        for path in sorted(self.given, key=lambda path: not path.suffix.lower().startswith(".h")):
            self.add(unit, kind, path)
        return unit

    def add(self, unit: Unit, kind: type[Lowering], path: Path, depth: int = 0) -> None:
        if path.resolve() in self.done:
            return
        self.done.add(path.resolve())
        source = self.text(path)

        def include(header: str) -> None:
            """A header is read if it was given, or is named in quotes and lies beside the file."""
            name = header.strip('<>"')
            beside = [path.parent / name] if re.fullmatch(r'"[\w./-]{1,200}"', header) else []
            given = [other for other in self.given if other.name == name.rpartition("/")[2]]
            for found in (*beside, *given):
                if found.suffix.lower() in SUFFIXES and found.is_file() and depth < 20:
                    return self.add(unit, kind, found, depth + 1)
            return None

        if issubclass(kind, CLowering):
            source = Preprocessor(str(path), self.macros, include).run(source)
        kind(unit, str(path)).read(source)
