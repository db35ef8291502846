import csv
import io
import os
import pty
import subprocess
import sys
import termios
from dataclasses import replace
from pathlib import Path

import pytest

import catalog
from catalog import Catalog, Request
from catalog.cli.main import main
from catalog.cli.output import print_table
from catalog.common.wording import READ_OPTIONS
from catalog.spectra.spectrum import Source
from tests.commands import printed, refusal, rkcat
from tests.databases import contents
from tests.support import designed

RECORD_KEYS = {
    *("id", "name", "spectrum", "spectrum_id", "stages", "degree", "order", "linear_order"),
    *("region", "solver", "form", "dt", "dt_upper_bound", "gain", "verified", "excess"),
    "internal_amplification",
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_catalog_has_a_method_for_every_command():
    renamed = {"list": "methods", "show": "get", "import": "import_method"}
    renamed |= {"family": "optimize_family", "merge": "copy"}
    names = {*main.commands, *main.commands["db"].commands} - {"db"}
    assert [name for name in names if not hasattr(Catalog, renamed.get(name, name))] == []


def test_optimize_has_every_option_of_a_request():
    options = {parameter.name for parameter in main.commands["optimize"].params}
    assert options >= {*Request(stages=2).options(), "noise", "drop_unstable"}
    assert options - set(Request(stages=2).options()) - READ_OPTIONS == {
        *("spectrum", "name", "force", "as_json", "as_csv")
    }


@pytest.mark.slow
def test_every_command_prints_whole_records():
    (made,) = printed("optimize", "disk", "--stages", 4)
    assert made == replace(designed("disk", 4), name="disk-s4-p2").record()
    assert printed("show", made["id"][:5]).items() >= made.items()
    assert printed("list")[0].items() >= made.items()
    for command in (("best", "disk"), ("build", "disk-s4-p2", "--form", "lebedev")):
        assert all(record.keys() >= RECORD_KEYS for record in printed(*command))


def test_several_stage_counts_go_on_after_a_failure():
    result = rkcat("optimize", "imaginary-axis", "--stages", "2..4", "--name", "waves", status=1)
    assert [line.split()[0] for line in result.stdout.splitlines()] == [
        "name",
        "waves-s3",
        "waves-s4",
    ]
    assert "Error: 2 stages: " in result.stderr
    assert "fewest stages within 2% of the best gain: 4" in result.stderr
    assert [run["stages"] for run in printed("runs", "--failed")] == [2]
    assert "From the catalog: waves-s3." in rkcat("optimize", "imaginary-axis", "-s", 3).stderr


def test_no_stable_step_is_one_line_and_status_1():
    assert "stable" in refusal("optimize", "imaginary-axis", "--stages", 2, status=1)
    assert "imaginary-axis, S = 2, p = 2" in rkcat("runs").stdout


@pytest.mark.parametrize(
    "command",
    [
        "optimize missing.txt --stages 4",
        "optimize empty.txt --stages 4",
        "optimize binary.txt --stages 4",
        "optimize growing.txt --stages 4",
        "optimize . --stages 4",
        "optimize one.txt --stages 3 --region points",
        "optimize disk",
        "optimize disk --stages 4,1",
        "optimize disk --stages 4,x",
        "optimize disk --stages 2..99999999999",
        "optimize disk --stages 4 --order 9",
        "optimize disk --stages 4 --damping nan",
        "optimize disk --stages 4 --no-grouping",
        "optimize disk --stages 4 --curve missing",
        "optimize disk --stages 4 --order 3 --form lebedev",
        "optimize disk --stages 4 --name Bad/Name",
        "optimize disk --stages 4 --json --csv",
        "optimize disk --stages 4 --db other.db",
        "build missing --form chain",
        "build disk-s4-p2 --form chain --no-grouping",
        "show missing",
        "verify",
        "verify disk-s4-p2 missing",
        "verify disk-s4-p2 --dt -1",
        "verify disk-s4-p2 --dt nan",
        "verify disk-s4-p2 --digits 5",
        "verify disk-s4-p2 --spectrum missing",
        "remove disk-s4-p2 missing",
        "list --stages x",
        "list --sort x",
        "list --spectrum missing",
        "best missing",
        "best disk --order 0",
        "sweep missing.toml",
        "seed missing",
        "spectrum remove missing",
        "spectrum add one.txt --name disk",
        "unknown",
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_catalog_as_it_was(command):
    files = {"empty": b"", "binary": bytes(range(256)), "growing": b"-1\n0.5\n", "one": b"-1\n"}
    for stem, content in files.items():
        Path(f"{stem}.txt").write_bytes(content)
    assert refusal(*command.split()).startswith("Error: ")
    assert not Path("catalog.db").exists()
    Catalog().store(designed("disk", 4))
    before = contents("catalog.db")
    refusal(*command.split())
    assert contents("catalog.db") == before


def test_read_only_commands_create_no_catalog():
    assert printed("list") == printed("runs") == []
    assert "no catalog at catalog.db" in rkcat("list").stderr
    assert "rk4" in rkcat("best", "disk").stdout
    for command in ("show x", "verify --all", "db check", "export x --format csv", "report site"):
        refusal(*command.split())
    assert not list(Path().iterdir())


def test_verify_fails_with_status_1_and_show_has_every_verification():
    stored = Catalog().store(designed("disk", 4))
    assert printed("verify", "--all", "--digits", 60)[0]["digits"] == 60
    (record,) = printed("verify", stored.name, "--dt", 1.01 * stored.dt, status=1)
    assert record["excess"] > 0.01
    shown = printed("show", stored.name)
    assert [one["verified"] for one in shown["verifications"]] == [True, True, False]
    assert shown["verified"]
    assert shown["provenance"] == stored.provenance
    assert f"beside dt^3 = {stored.dt**3:.1e}" in rkcat("show", stored.name).stdout


@pytest.mark.slow
def test_tables_fit_in_100_columns_and_label_an_estimate():
    estimate = replace(
        catalog.load_spectrum([-1e4, -1e4 + 3e3j], name="osprei_2d_linearized_euler"),
        source=Source("function", is_estimate=True),
    )
    name = Catalog().optimize(estimate, stages=4).name
    for command in (
        ("list",),
        ("show", name),
        ("verify", name),
        ("best", estimate.name),
        ("optimize", estimate.name, "--stages", 4),
    ):
        output = rkcat(*command).stdout
        assert "an estimate" in output
        assert max(map(len, output.splitlines())) <= 100, output


def test_csv_is_exact_and_holds_no_formula(capsys):
    stored = Catalog().store(designed("disk", 4))
    (row,) = csv.DictReader(io.StringIO(rkcat("list", "--csv").stdout))
    assert float(row["dt"]) == stored.dt
    print_table([{"text": "=1+1", "number": -1.5}], ["text"], "csv")
    assert capsys.readouterr().out == "text,number\n'=1+1,-1.5\n"


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "catalog", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


def test_help_imports_no_numerics():
    loaded = imported_by("--help")
    assert "click" in loaded
    assert not loaded & {"numpy", "scipy", "mpmath", "pandas", "sqlalchemy", "matplotlib"}


@pytest.mark.slow
@pytest.mark.parametrize("command", ["list", "show flow-s3-p2", "optimize flow.txt --stages 3,4"])
def test_answers_from_the_catalog_import_neither_scipy_nor_alembic(command):
    Path("flow.txt").write_text("-1\n-1+1i\n")
    rkcat("optimize", "flow.txt", "--stages", "3,4")
    loaded = imported_by(*command.split())
    assert "sqlalchemy" in loaded
    assert not loaded & {"scipy", "alembic", "pandas", "matplotlib"}


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar_that_stays_out_of_the_results():
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    command = [sys.executable, "-m", "catalog", "optimize", "real-axis", "--stages", "3,4"]
    output = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, check=True).stdout
    shown = os.read(screen, 65536)
    for descriptor in (screen, terminal):
        os.close(descriptor)
    assert b"4 stages" in shown
    assert output.startswith(b"name")
