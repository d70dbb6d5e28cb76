"""What the benchmarks share: interleaved timing, and a description of the machine."""

import platform
import re
import time
from importlib.metadata import version
from pathlib import Path

from symmoments.accumulators.batch.backend import thread_count

DOCS = Path(__file__).parents[2] / "docs"


def best_times(calls, rounds, turn=0.0):
    """The least time of each call, in seconds. They take turns, so that noise hits all alike.

    In each round a call runs once, and again until `turn` seconds have passed.
    """
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(rounds):
        for name, call in calls.items():
            end = time.perf_counter() + turn
            while True:
                start = time.perf_counter()
                call()
                best[name] = min(best[name], time.perf_counter() - start)
                if time.perf_counter() >= end:
                    break
    return best


def machine(*packages):
    cpuinfo = Path("/proc/cpuinfo")
    model = cpuinfo.exists() and re.search(r"model name\s*: (.*)", cpuinfo.read_text())
    processor = model[1] if model else platform.processor() or platform.machine()
    versions = ", ".join(f"{package} {version(package)}" for package in packages)
    return f"{processor}, {thread_count()} cores; Python {platform.python_version()}, {versions}."


def rewrite(page, name, text):
    """Put `text` between the two comments that mark the part `name` of a page of the manual."""
    path, mark = DOCS / page, f"<!-- {name} -->\n"
    before, _, after = path.read_text(encoding="utf-8").split(mark)
    path.write_text(f"{before}{mark}{text}\n{mark}{after}", encoding="utf-8")
