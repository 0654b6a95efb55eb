"""Every command line that the manual or a help text shows must run."""

import re
import shlex
from pathlib import Path

import pytest

from command import output, run
from netrel._cli import group
from support import ROOT


def lines_of(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    return [line for line in lines if line.startswith(("netrel ", "printf "))]


PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if lines_of(page)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The manual gives this name to a table of the reader's own.
    Path("links.csv").write_text("from,to\nUlm,Bonn\nBonn,Kiel\nKiel,Ulm\n")


def follow(lines):
    """Run the lines, with as much of a shell as the examples use: `netrel`, `printf` and `>`."""
    for line in lines:
        program, *words = shlex.split(line, comments=True)
        words, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
        if program == "printf":
            text = words[0].replace("\\n", "\n")
        else:
            status, text, errors = run(words)
            # Beside JSON and CSV, a study's assumptions go to standard error.
            errors = re.sub(r"netrel: note: .* assumed .*\n", "", errors)
            assert (program, status, errors) == ("netrel", 0, ""), line
        assert text, line
        if target:
            Path(target).write_text(text, encoding="utf-8")


def test_the_command_lines_of_the_manual_are_found():
    assert {"README.md", "command.md", "plots.md"} <= {page.name for page in PAGES}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual(page):
    follow(lines_of(page))


@pytest.mark.parametrize("name", ["", *group.commands])
def test_the_help(name):
    lines = output(f"{name} --help").partition("Examples:\n")[2].splitlines()
    assert any(f"netrel {name}" in line for line in lines)
    follow(lines)


def test_the_demo():
    recipe = re.search(r"^demo:.*\n((?:\t.*\n)+)", (ROOT / "Makefile").read_text(), re.M)[1]
    Path("target").mkdir()
    follow(recipe.replace("$(BIN)/", "").splitlines())
