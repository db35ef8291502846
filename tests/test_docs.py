"""The README and the manual are under test: their examples run, and their links lead somewhere."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from catalog.cli.main import main
from catalog.common import limits
from tests.support import ROOT, require_module

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WRITER = runpy.run_path(str(ROOT / "docs" / "write_commands.py"))
# One process for a whole page: starting Python for each command would take most of the time.
RUNNER = """
import shlex, subprocess, sys
from catalog.cli.main import main

def console(line):
    if line.startswith("rkcat ") and not set(line) & set("|<>$&*;"):
        status = main(shlex.split(line, comments=True)[1:], standalone_mode=False)
    else:
        status = subprocess.run(["bash", "-o", "pipefail", "-c", line]).returncode
    if status:
        sys.exit(f"status {status}: {line}")
"""


def examples(page):
    """The page's `$` lines and Python blocks, in order, as Python."""
    blocks = re.findall(r"^```(console|python)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    for kind, text in blocks:
        if kind == "python":
            yield f"exec({text!r}, page)"
        else:
            lines = re.findall(r"^\$ (.*)", text.replace("\\\n", " "), re.M)
            yield from (f"console({line!r})" for line in lines)


def as_case(page):
    """The README and the longest tutorial always run."""
    is_first_read = re.match("README|families", page.name)
    return pytest.param(page, id=page.name, marks=() if is_first_read else pytest.mark.slow)


@pytest.mark.parametrize("page", [as_case(page) for page in PAGES if any(examples(page))])
def test_examples_run_as_written(page, tmp_path):
    script = "\n".join([RUNNER, "page = {'__name__': '__main__'}", *examples(page)])
    if "ipopt" in script:
        require_module("cyipopt")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr[-3000:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def anchors(target):
        headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
        return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}

    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_every_page_is_listed_in_the_readme_of_the_project_or_of_the_background():
    for readme, folder in [(PAGES[0], "docs/"), (ROOT / "docs" / "background" / "README.md", "")]:
        pages = set((readme.parent / folder).glob("*.md")) - {readme}
        text = readme.read_text("utf-8")
        assert [page.name for page in pages if f"({folder}{page.name}" not in text] == []


def test_the_page_of_commands_is_current():
    assert WRITER["PAGE"].read_text("utf-8") == WRITER["page"](), "run docs/write_commands.py"


def test_every_command_has_an_example_in_its_help():
    for path, _ in WRITER["commands"]():
        result = CliRunner().invoke(main, [*path.split()[1:], "--help"])
        assert re.search(rf"Examples?:\n(.*\n)*? +.*{path}\b", result.output), path


def test_shell_completion():
    environment = {"_RKCAT_COMPLETE": "bash_complete", "COMP_WORDS": "rkcat opt", "COMP_CWORD": "1"}
    assert CliRunner().invoke(main, env=environment, prog_name="rkcat").output == "plain,optimize\n"


def test_the_stated_limits_are_the_real_ones():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    values = [value for name, value in vars(limits).items() if name.startswith(("MAX_", "MIN_"))]
    assert [value for value in values if f"{value:,}" not in page] == []
