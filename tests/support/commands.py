"""Running the clayload command, in this process or as a program."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from worker.cli import main

CLAYLOAD = Path(sys.executable).with_name("clayload")


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def data(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def run_program(*words, env=None, **options):
    done = subprocess.run(
        [CLAYLOAD, *map(str, words)],
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        timeout=120,
        **options,
    )
    return Ran(done.returncode, done.stdout, done.stderr)


@pytest.fixture
def clayload(capsys, monkeypatch, tmp_path):
    """The command, run in this process, in an empty folder with a home of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CLAYLOAD_HOME", str(tmp_path / "home"))

    def run(*words):
        return Ran(main([str(word) for word in words]), *capsys.readouterr())

    return run


@pytest.fixture
def either_service(settings, clayload, monkeypatch):
    """Points the command at the embedded service, and then at PostgreSQL and Redis."""
    for name, value in settings.to_env().items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def case_file(tmp_path):
    """Writes a case as JSON, and gives the file's path."""

    def write(case, name="case.json"):
        (tmp_path / name).write_text(json.dumps(case))
        return tmp_path / name

    return write
