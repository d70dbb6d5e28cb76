"""Fixtures that the whole suite shares."""

import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from symmoments.cli.main import main

ROOT = Path(__file__).parent.parent

# The suite leaves the user's own cache alone, and its subprocesses inherit this one.
os.environ.setdefault("SYMMOMENTS_CACHE", str(ROOT / ".kernel_cache"))

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Compressed bytes may hold the time, and every worker must give a test the same name."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI, a test that skips for a missing tool, package or data set fails instead."""
    report = yield
    by_platform = item.get_closest_marker("skipif") and call.when == "setup"
    if report.skipped and os.environ.get("CI") and not by_platform:
        report.outcome, report.longrepr = "failed", f"CI skips nothing: {call.excinfo.value}"
    return report


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public data sets, which a clone does not have."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder


@pytest.fixture(params=["numpy", "numba"])
def backend(request, monkeypatch):
    """Run a test on each back end, whatever the size of its data."""
    if request.param == "numba":
        pytest.importorskip("numba")
    monkeypatch.setenv("SYMMOMENTS_BACKEND", request.param)
    return request.param


@pytest.fixture
def cli():
    """Run the command line in this process. An exception that would be a traceback is raised."""

    def run(*arguments, stdin=None):
        return CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)

    return run
