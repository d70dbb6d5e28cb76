"""Whatever goes wrong, a state file is the old one or the whole new one."""

import errno
import os
import subprocess
import sys
import threading

import pytest

import symmoments as sm
from symmoments.accumulators.storage import disk

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
ADD = ["summarize", "new.csv", "--state", "state.json"]


@pytest.fixture
def state(cli, tmp_path, monkeypatch):
    """A state of two values, beside a file of three more."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "new.csv").write_text("x\n3\n4\n5\n")
    assert cli("summarize", "-", "--state", "state.json", stdin="x\n1\n2\n").exit_code == 0
    return tmp_path / "state.json"


def start(prelude, arguments=ADD):
    """Run the command in a new process, after some lines of Python."""
    script = f"{prelude}\nfrom symmoments.cli.main import main\nmain()"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-B", "-c", script, *arguments], text=True, **pipes)


def count():
    return sm.load("state.json")["x"].count


KILL_AT = """
import os, signal
real, calls = os.{0}, []
def fatal(*arguments):
    calls.append(arguments)
    if len(calls) == {1}:
        os.kill(os.getpid(), signal.SIGKILL)
    return real(*arguments)
os.{0} = fatal
"""
FILE_SIZE_LIMIT = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
KILL_IN_WRITE = f"{FILE_SIZE_LIMIT}; import signal; signal.signal(signal.SIGXFSZ, signal.SIG_DFL)"


@posix
@pytest.mark.parametrize(
    ("prelude", "survivors"),
    [
        pytest.param(KILL_IN_WRITE, 2, id="half written"),
        pytest.param(KILL_AT.format("fsync", 1), 2, id="written"),
        pytest.param(KILL_AT.format("replace", 1), 2, id="flushed"),
        pytest.param(KILL_AT.format("fsync", 2), 5, id="renamed"),
    ],
)
def test_process_killed_during_a_save(cli, state, prelude, survivors):
    process = start(prelude)
    process.communicate()
    assert process.returncode < 0
    assert count() == survivors
    assert cli(*ADD).exit_code == 0  # The lock died with the process.
    assert count() == survivors + 3


@posix
def test_write_that_the_system_refuses(state):
    before = state.read_bytes()
    process = start(FILE_SIZE_LIMIT)
    output, errors = process.communicate()
    assert (process.returncode, output) == (2, "")
    assert errors == f"Error: state.json: {os.strerror(errno.EFBIG)}.\n"
    assert state.read_bytes() == before
    assert sorted(os.listdir()) == ["new.csv", "state.json"]


@pytest.mark.parametrize("call", ["fsync", "replace"])
@pytest.mark.parametrize(
    "failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()], ids=repr
)
def test_failure_late_in_a_save(cli, state, monkeypatch, call, failure):
    def fail(*arguments):
        raise failure

    before = state.read_bytes()
    monkeypatch.setattr(os, call, fail)
    result = cli(*ADD)
    assert result.exit_code != 0
    assert (result.stdout, state.read_bytes()) == ("", before)
    assert "was added" not in result.stderr
    assert sorted(os.listdir()) == ["new.csv", "state.json"]


def test_failed_report_says_that_the_data_was_added(cli, state, monkeypatch):
    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr("symmoments.cli.summarize.print_report", fail)
    assert "do not add it again" in cli(*ADD).stderr
    assert count() == 5


@pytest.mark.parametrize("call", ["replace", "unlink"], ids=["renamed", "unlocked"])
@pytest.mark.parametrize("merging", [False, True])
def test_interrupt_after_the_rename_says_that_the_data_was_added(
    cli, state, monkeypatch, call, merging
):
    def interrupted(*arguments):
        monkeypatch.setattr(os, call, real)
        real(*arguments)
        raise KeyboardInterrupt

    cli("summarize", "new.csv", "--state", "new.json")
    real = getattr(os, call)
    monkeypatch.setattr(os, call, interrupted)
    result = cli(*(["merge", "state.json", "new.json", "-o", "state.json"] if merging else ADD))
    assert result.exit_code != 0
    assert "The data was added to state.json" in result.stderr
    assert count() == 5


def test_bad_row_late_in_a_large_file(cli, state):
    before = state.read_bytes()
    state.with_name("large.csv").write_text("x\n" + "1.25\n" * 3_000_000 + "l.25\n" + "1\n" * 99999)
    result = cli(*ADD, "large.csv")
    assert result.exit_code == 2
    assert "large.csv: line 3000002, column 'x': 'l.25'" in result.stderr
    assert state.read_bytes() == before


# Each run waits for the word before it starts, and lingers between reading and writing the state.
TOGETHER = """
import os, time, symmoments.cli.summarize
real = os.replace
os.replace = lambda *arguments: (time.sleep(0.05), real(*arguments))
print(flush=True)
input()
"""


def test_eight_runs_at_once_all_count(state):
    state.unlink()
    for n in range(8):
        state.with_name(f"{n}.csv").write_text("x\n" + f"{n}\n" * 2**n)
    runs = [start(TOGETHER, ["summarize", f"{n}.csv", "--state", "state.json"]) for n in range(8)]
    for run in runs:
        run.stdout.readline()
    for run in runs:
        print(file=run.stdin, flush=True)
    for run in runs:
        _, errors = run.communicate()
        assert run.returncode == 0, errors
    assert count() == 255
    assert not [name for name in os.listdir() if name.startswith(".")]


def test_merge_waits_for_the_lock_and_then_sees_the_new_state(cli, state, monkeypatch):
    state.with_name("other.json").write_bytes(state.read_bytes())
    waiting = threading.Event()
    monkeypatch.setattr(disk, "SECONDS_BEFORE_NOTICE", 0)
    monkeypatch.setattr("symmoments.cli.states.note", lambda message: waiting.set())
    merge = threading.Thread(target=cli, args=("merge", state, "other.json", "-o", state))
    with disk.locked(state, on_wait=pytest.fail):
        merge.start()
        assert waiting.wait(30)
        summary = sm.load(state)
        summary["x"].push(9)
        summary.save(state)
    merge.join()
    assert count() == 5


@pytest.mark.parametrize(
    ("data", "flags", "message"),
    [
        ("y\n1\n", [], "The columns differ: ['x'] and ['y']"),
        ("x,y\n1,2\n", [], "The columns differ"),
        ("y\n", [], "The columns differ"),
        ("x,w\n1,2\n", ["--weights", "w"], "The weights differ: none and 'w'"),
        ("x\n1\n", ["--order", 5], "of order 4, not 5"),
        ("x\n1\ninf\n", [], "holds an infinity"),
    ],
)
def test_data_that_does_not_fit_is_refused(cli, state, data, flags, message):
    before = state.read_bytes()
    result = cli("summarize", "-", "--state", state, *flags, stdin=data)
    assert (result.exit_code, state.read_bytes()) == (2, before)
    assert message in result.stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-40], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: text.replace('"skipped": 0', '"skipped": 1'), "checksum"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "newer"),
        (lambda text: "x\n" + "1\n" * 99, "not a state file"),
    ],
)
@pytest.mark.parametrize(
    "command", [ADD, ["show", "state.json"], ["merge", "state.json", "-o", "state.json"]]
)
def test_file_that_cannot_be_trusted_is_left_untouched(cli, state, change, message, command):
    state.write_text(text := change(state.read_text()))
    result = cli(*command)
    assert (result.exit_code, state.read_text()) == (2, text)
    assert message in result.stderr


def test_states_of_other_kinds_or_orders_are_not_combined(cli, state):
    sm.moments([1.0], order=4).save("four.json")
    sm.moments([1.0], order=5).save("five.json")
    assert cli("summarize", "new.csv", "--order", 5, "--state", "higher.json").exit_code == 0
    for pair in [("four.json", "five.json"), ("four.json", state), ("higher.json", state)]:
        result = cli("merge", *pair, "-o", "out.json")
        assert result.exit_code == 2
        assert "cannot be combined" in result.stderr
    assert not os.path.exists("out.json")
    assert "saved from Python" in cli("summarize", "new.csv", "--state", "four.json").stderr
