"""Reads a small file, and gathers everything that the reader said."""

from dataclasses import dataclass, field

import pytest

from symmoments.tables.options import Options
from symmoments.tables.reader import read_parts


@dataclass
class Table:
    columns: dict = field(default_factory=dict)
    weights: dict = field(default_factory=dict)
    skipped: dict = field(default_factory=dict)
    groups: dict = field(default_factory=dict)
    gaps: dict = field(default_factory=dict)
    labels: list = field(default_factory=list)
    notes: str = ""


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table, notes = Table(), []
        parts = list(read_parts(str(path), Options(**options), notes.append, lambda share: None))
        withdrawn = {part.name for part in parts if part.withdrawn}
        for part in sorted(parts, key=lambda part: part.position):
            if part.name in withdrawn:
                continue
            if part.groups:
                labels = part.groups.labels
                table.labels = list(labels)
                table.groups.setdefault(part.name, []).extend(labels[n] for n in part.groups.codes)
                table.gaps.setdefault(part.name, []).extend(labels[n] for n in part.groups.skipped)
            table.columns.setdefault(part.name, []).extend(part.values.tolist())
            table.skipped[part.name] = table.skipped.get(part.name, 0) + part.skipped
            if part.weights is not None:
                table.weights.setdefault(part.name, []).extend(part.weights.tolist())
        table.notes = "\n".join(notes).replace(f"{path}: ", "")
        return table

    return run
