"""What all the commands share."""

import os
import subprocess
import sys

import pytest

from symmoments import __version__
from symmoments.cli.main import COMMANDS


def test_version(cli):
    assert __version__ in cli("--version").stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(cli, command):
    assert f"  symmoments {command} " in cli(command, "--help").stdout


def test_a_name_that_the_terminal_cannot_encode_is_escaped():
    result = subprocess.run(
        [sys.executable, "-m", "symmoments", "summarize", "-"],
        input="Größe\n1\n2\n".encode(),
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert result.returncode == 0
    assert rb"Gr\xf6\xdfe" in result.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_not_a_refutation():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "symmoments", "verify", "--order", "2"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, timeout=200)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@pytest.mark.parametrize("target", [["push", "--op", "push", "--order", "2"], ["Running"]])
def test_ctrl_c_is_not_a_refutation(cli, tmp_path, target):
    (tmp_path / "stopped.py").write_text(
        "def push(state, x):\n"
        "    raise KeyboardInterrupt\n"
        "class Running:\n"
        "    n = mean = s2 = 0\n"
        "    def push(self, x):\n"
        "        raise KeyboardInterrupt\n"
    )
    result = cli("verify", f"{tmp_path / 'stopped.py'}:{target[0]}", *target[1:])
    assert (result.exit_code, result.stderr.strip()) == (130, "Interrupted.")
