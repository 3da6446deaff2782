"""What a user installs must work away from the checkout."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import simulator

ROOT = Path(__file__).parent.parent
SOURCE = ["simulator", "worker", "migrations"]
# The dependencies are borrowed from this environment, so that these tests need no network.
OFFLINE = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def repository(tmp_path):
    """A git repository of the files as they stand, committed or not."""
    if not shutil.which("git"):
        pytest.skip("git is missing. On Debian: apt-get install git")
    copy = tmp_path / "repository"
    for name in [*SOURCE, "examples"]:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run(*git, *words)
    return copy


def install_and_submit(requirement, folder):
    venv.create(folder / "venv", symlinks=True)
    (packages,) = (folder / "venv").glob("lib/*/site-packages")
    borrowed = [path for path in sys.path if path.endswith("-packages")]
    (packages / "borrowed.pth").write_text("\n".join(borrowed))
    python, clayload = folder / "venv/bin/python", folder / "venv/bin/clayload"
    run(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", requirement)

    (empty := folder / "empty").mkdir()
    there = {"cwd": empty, "env": os.environ | {"CLAYLOAD_HOME": str(folder / "home")}}
    assert str(packages) in run(python, "-c", "import worker; print(worker.__file__)", **there)
    (empty / "case.toml").write_text(run(clayload, "example", "metro", **there))
    words = ["submit", "case.toml", "--wait", "--format", "json", "--out", "report.html"]
    assert (
        json.loads(run(clayload, *words, **there)) == simulator.run(empty / "case.toml").to_dict()
    )


@pytest.mark.slow
def test_a_wheel(repository, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "-w", tmp_path, repository)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    tops = {name.partition("/")[0] for name in names}
    assert tops == {"simulator", "worker", f"clayload-{simulator.__version__}.dist-info"}
    sources = [p for top in ("simulator", "worker") for p in (repository / top).rglob("*.*")]
    assert {path.relative_to(repository).as_posix() for path in sources} <= names
    install_and_submit(wheel, tmp_path)


@pytest.mark.slow
def test_a_git_url(repository, tmp_path):
    install_and_submit(f"git+{repository.as_uri()}", tmp_path)


@pytest.mark.slow
def test_every_import_is_a_declared_and_pinned_dependency():
    def names(lines):
        return {re.split(r"[^\w.-]", line)[0].lower().replace("_", "-") for line in lines}

    imported = set()
    for path in (path for top in SOURCE for path in (ROOT / top).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [node.module] if hasattr(node, "module") else [a.name for a in node.names]
                imported |= {module.partition(".")[0] for module in modules}
    providers = packages_distributions()
    outside = imported - sys.stdlib_module_names - set(SOURCE)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = names(project["dependencies"])
    assert names(providers[module][0] for module in outside) <= declared
    extras = names(line for lines in project["optional-dependencies"].values() for line in lines)
    assert declared | extras <= names((ROOT / "constraints.txt").read_text().splitlines())
