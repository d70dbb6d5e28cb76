"""Every example in the README and the manual runs, and prints what the page shows.

The blocks of a page run in order, in one empty folder:

- `pycon` blocks are doctests, and share their variables;
- `console` blocks hold `$ ` commands, each followed by its output, both streams together;
- a block opened as, say, `python title="merge.py"` is saved under that name.

In any output, `...` stands for any text.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = ("languages.md", "validate.md", "verify.md")
RUN = [pytest.param(page, marks=[pytest.mark.slow] * (page.name in SLOW)) for page in PAGES]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
COMPILERS = {"cc", "gcc", "g++", "gfortran", "rustc", "node"}


def run_console(block):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        tool = command.split()[0]
        if tool in COMPILERS and not shutil.which(tool) and not os.environ.get("CI"):
            pytest.skip(f"{tool} is not installed")
        output = subprocess.run(
            command,
            shell=True,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, "PATH": path},
        ).stdout
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), (
            f"$ {command}\n{output}"
        )


@pytest.mark.parametrize("page", RUN, ids=lambda page: page.name)
def test_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    variables = {"__name__": "__main__"}
    for language, name, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            Path(name).write_text(block, encoding="utf-8")
        elif language == "console":
            run_console(block)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, variables, page.name, None, 0)
            result = doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False)
            assert result.failed == 0
            variables = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
