"""SQLite, DuckDB and a PostgreSQL server of the tests' own, behind one function: `run(sql)`."""

import csv
import os
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

NULL = "NULL"


@contextmanager
def sqlite():
    with closing(sqlite3.connect(":memory:")) as connection:

        def run(sql):
            if sql.startswith("SELECT"):
                return connection.execute(sql).fetchall()
            return connection.executescript(sql)

        yield run


@contextmanager
def duckdb():
    with pytest.importorskip("duckdb").connect() as connection:
        yield lambda sql: connection.execute(sql).fetchall()


@contextmanager
def postgres():
    """It listens only on a socket in its own folder. It will not run as root."""
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    if not any(found):
        pytest.skip("PostgreSQL is not installed")
    tools = Path(next(filter(None, found))).resolve().parent
    with tempfile.TemporaryDirectory() as folder:
        user = "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)

        def call(tool, *arguments, text=None):
            options = {"cwd": folder, "user": user, "env": {"PATH": os.defpath}, "text": True}
            done = subprocess.run(
                [tools / tool, *arguments], input=text, capture_output=True, timeout=120, **options
            )
            assert done.returncode == 0, done.stderr
            return done.stdout

        def run(sql):
            flags = ["-X", "-q", "-t", "--csv", "-P", f"null={NULL}", "-v", "ON_ERROR_STOP=1"]
            rows = call("psql", *flags, "-h", folder, "-U", "tests", "postgres", text=sql)
            return [tuple(map(_cell, row)) for row in csv.reader(rows.splitlines())]

        call("initdb", "-D", "data", "-U", "tests", "--auth=trust", "--no-sync", "--no-locale")
        settings = f"-c listen_addresses='' -c unix_socket_directories='{folder}' -c fsync=off"
        call("pg_ctl", "start", "-w", "-D", "data", "-l", "log", "-o", settings)
        try:
            yield run
        finally:
            call("pg_ctl", "stop", "-D", "data", "-m", "immediate")


def _cell(text):
    try:
        return None if text == NULL else float(text)
    except ValueError:
        return text
