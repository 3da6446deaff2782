"""The manual's commands exist, its examples run, and its links lead somewhere.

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
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")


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


def test_the_first_forecast_is_what_the_example_gives(clayload):
    Path("metro.toml").write_text(example_text("metro"), "utf-8")
    printed = [line.split() for line in clayload("run", "metro.toml").out.splitlines()]
    blocks = BLOCK.findall(PAGES["docs/getting-started.md"])
    shown = next(text for kind, text in blocks if kind == "text")
    assert [line for line in shown.splitlines() if line.split() not in printed] == []


def broken_links(page, text):
    """Return the links on a page that lead to no file, or to no heading of it."""
    broken = []
    for link in re.findall(r"\]\((?!http)([^)]*)\)", text):
        target, _, anchor = link.partition("#")
        path = (ROOT / page).parent / target if target else ROOT / page
        if not path.exists() or (anchor and anchor not in anchors(path.read_text("utf-8"))):
            broken.append(link)
    return broken


def anchors(text):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text), re.M)  # a comment is no heading
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    assert broken_links(page, PAGES[page]) == []


def test_a_broken_link_is_noticed():
    text = "[a](cases.md#kinds), [b](cases.md#kind), [c](case.md), [d](#keys) and [e](#key)"
    assert broken_links("docs/reference/k0.md", text) == ["cases.md#kind", "case.md", "#key"]
    assert anchors("# Title\n```toml\n# a.toml\n```\n## 1. Set `it` up") == ["title", "1-set-it-up"]


def test_the_readme_links_to_every_page():
    assert [page for page in PAGES if f"]({page}" not in PAGES["README.md"]] == ["README.md"]


def flags_by_command(command, name=""):
    """Return the flags of each command that can be run. Those of `clayload` itself are under ""."""
    flags = {flag for p in command.params for flag in p.opts + p.secondary_opts if flag[:2] == "--"}
    children = getattr(command, "commands", {})
    found = {} if children and name else {name: flags | {"--help"}}
    for word, child in children.items():
        found |= flags_by_command(child, f"{name} {word}".strip())
    return found


COMMANDS = flags_by_command(typer.main.get_command(app))


def command_of(line):
    """Return the command that a line starts with, or ""."""
    return next((name for name in COMMANDS if name and f"{line} ".startswith(f"{name} ")), "")


def unknown_calls(text):
    """Return each call of clayload, in a block or in a sentence, with a wrong command or flag."""
    code = [line for _, block in BLOCK.findall(text) for line in block.splitlines()]
    code += [" ".join(span.split()) for span in re.findall("`([^`]+)`", BLOCK.sub("", text))]
    calls = [found[1] for line in code if (found := re.match(r"(?:\$ )?clayload ([^#|]+)", line))]
    groups = {name.partition(" ")[0] for name in COMMANDS}
    return [
        call
        for call in calls
        if not set(FLAG.findall(call)) <= COMMANDS[command_of(call)]
        # What is no command may be a group of them, a flag, or the server saying that it is up.
        or not (command_of(call) or call in groups or call.startswith(("--", "is serving")))
    ]


def test_the_commands_page_has_every_command_and_flag_and_no_other():
    page = PAGES["docs/reference/commands.md"]
    listed = re.findall(r"^\| `([a-z][^`]*)` \|", page, re.M)
    assert [line for line in listed if not command_of(line)] == []
    assert {command_of(line) for line in listed} == set(COMMANDS) - {""}
    assert set(FLAG.findall(page)) == set().union(*COMMANDS.values())


def test_every_call_in_the_manual_has_a_real_command_and_its_flags():
    assert [call for text in PAGES.values() for call in unknown_calls(text)] == []
    wrong = (
        "`clayload jobs case ID --wait`, `clayload jobs lst` and `clayload jobs\nlist --kind k0`"
    )
    assert unknown_calls(wrong) == ["jobs case ID --wait", "jobs lst"]


def test_the_python_page_has_every_public_name_and_no_other():
    listed = re.findall(r"`simulator\.(\w+)", PAGES["docs/reference/python.md"])
    assert set(listed) == set(simulator.__all__)
