"""The manual's commands and cases run, its links lead somewhere, and its reference is whole.

A page is followed from top to bottom in an empty folder. A `toml` block whose first line is
`# NAME.toml` is saved under that name, and any other that has a `kind` is run as it stands.
`sh` and `python` blocks are run. `console` blocks need servers or a checkout, and are not.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import simulator
from simulator.cases.documents import parse_document
from simulator.io.bundled import example_text
from worker.cli import app

ROOT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)


def steps(page):
    return [
        (language, text)
        for language, text in BLOCK.findall(PAGES[page])
        if language in ("sh", "python") or (language == "toml" and re.search("^kind =", text, re.M))
    ]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if steps(page)])
def test_a_page_can_be_followed_word_for_word(page, tmp_path):
    programs = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": programs, "CLAYLOAD_HOME": str(tmp_path / "home")}
    for language, text in steps(page):
        if language == "toml" and (named := re.match(r"# (\S+\.toml)\n", text)):
            (tmp_path / named[1]).write_text(text, "utf-8")
        elif language == "toml":
            assert simulator.run(parse_document(text)).summary
        else:
            runner = ["bash", "-euo", "pipefail"] if language == "sh" else [sys.executable]
            done = subprocess.run(
                [*runner, "-c", text], cwd=tmp_path, env=env, capture_output=True, text=True
            )
            assert done.returncode == 0, f"{text}\n{done.stderr}"


def test_the_readmes_forecast_is_what_the_example_gives(clayload):
    Path("metro.toml").write_text(example_text("metro"), "utf-8")
    printed = [line.split() for line in clayload("run", "metro.toml").out.splitlines()]
    shown = next(text for kind, text in BLOCK.findall(PAGES["README.md"]) if kind == "text")
    assert [line for line in shown.splitlines() if line.split() not in printed] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = ((ROOT / page).parent / target).resolve() if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_links_to_every_page():
    assert [page for page in PAGES if f"]({page}" not in PAGES["README.md"]] == ["README.md"]


def test_every_command_and_flag_is_documented():
    def words(command, prefix):
        yield from (flag for p in command.params for flag in p.opts if flag.startswith("--"))
        for name, child in getattr(command, "commands", {}).items():
            yield f"`{prefix}{name}"
            yield from words(child, f"{prefix}{name} ")

    page = PAGES["docs/reference/commands.md"]
    assert [word for word in words(typer.main.get_command(app), "") if word not in page] == []


def test_every_public_python_name_is_documented():
    page = PAGES["docs/reference/python.md"]
    assert [name for name in simulator.__all__ if f"`simulator.{name}" not in page] == []
