import os

import click
import pytest
from click.testing import CliRunner

from catalog.cli.main import main
from tests.commands import rkcat, start


def commands(group=main, path=()):
    yield path
    if isinstance(group, click.Group):
        for name, command in group.commands.items():
            yield from commands(command, (*path, name))


@pytest.mark.parametrize("charset", ["cp1252", "cp437"])
def test_every_help_prints_in_a_windows_code_page(charset):
    for path in commands():
        result = CliRunner(charset).invoke(main, [*path, "--help"], catch_exceptions=False)
        assert "Usage:" in result.output, path


def test_greek_is_escaped_in_a_real_pipe():
    process = start(
        "optimize", "--help", env=os.environ | {"PYTHONIOENCODING": "cp1252"}, encoding="cp1252"
    )
    assert r"\u03c1" in process.communicate(timeout=60)[0]
    assert process.returncode == 0


def test_results_and_notes_print_and_an_export_stays_in_utf_8(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "noisy.txt").write_text("-1\n-1e-9")
    windows = CliRunner("cp1252")
    for command in ("optimize noisy.txt -s 4", "show noisy-s4-p2", "spectrum show noisy"):
        assert r"1e-06 \u03c1" in windows.invoke(main, command, catch_exceptions=False).stderr
    rkcat("export", "noisy-s4-p2", "--format", "python", "--output", "stepper.py")
    piped = windows.invoke(main, "export noisy-s4-p2 --format python", catch_exceptions=False)
    assert piped.stdout_bytes == (tmp_path / "stepper.py").read_bytes()
