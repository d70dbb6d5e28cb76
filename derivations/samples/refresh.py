"""Writes the order-4 sample of each target beside this script.

python derivations/samples/refresh.py
"""

from pathlib import Path

import symmoments as sm
from symmoments.codegen.targets import TARGETS

FOLDER = Path(__file__).parent


def samples():
    """The path and the text of each sample."""
    for target, extensions in TARGETS.items():
        file = f"moments4{extensions[0]}" if extensions else f"moments4_{target}.py"
        file = file.capitalize() if target == "java" else file  # the name of its class
        name = None if extensions else Path(file).stem
        yield FOLDER / file, sm.generate(4, target, name=name)


if __name__ == "__main__":
    for path, text in samples():
        path.write_bytes(text.encode())
        print(f"Wrote {path.name}")
