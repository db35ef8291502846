import csv
import json

import pytest
from click.testing import CliRunner

from catalog.cli.converge_command import PROBLEM_NAMES
from catalog.cli.main import main
from catalog.integration.convergence import PROBLEMS

QUICK = ("--problem", "burgers", "--cells", "64", "--final-time", "0.2")


@pytest.fixture(scope="module")
def converge(tmp_path_factory):
    database = ["--db", str(tmp_path_factory.mktemp("converge") / "catalog.db")]
    made = CliRunner().invoke(main, [*database, "optimize", "dg-burgers", "--stages", "12"])
    assert made.exit_code == 0, made.output
    return lambda *args: CliRunner().invoke(
        main, [*database, "converge", "dg-burgers-s12-p2", *args]
    )


def test_the_command_offers_every_problem():
    assert tuple(PROBLEMS) == PROBLEM_NAMES


@pytest.mark.slow
def test_text_has_the_table_and_notes_go_to_standard_error(converge, tmp_path):
    result = converge(*QUICK, "--output", str(tmp_path / "errors.png"))
    assert result.exit_code == 0, result.output
    assert result.stdout.splitlines()[-4].split() == [
        *("fraction", "dt", "steps", "error_linf", "order_linf"),
        *("error_l1", "order_l1", "tv_growth"),
    ]
    assert "step per cell size" in result.stderr
    assert (tmp_path / "errors.png").read_bytes().startswith(b"\x89PNG")


def test_json_and_csv_hold_the_same_rows(converge):
    record = json.loads(converge(*QUICK, "--json").stdout)
    assert (record["method"], record["usable_fraction"]) == ("dg-burgers-s12-p2", 1)
    assert record["observed_order"] == pytest.approx(2, abs=0.2)
    rows = csv.DictReader(converge(*QUICK, "--csv").stdout.splitlines())
    assert [float(r["error_l1"]) for r in rows] == [r["error_l1"] for r in record["rows"]]


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        ((), 2, "--problem"),
        ((*QUICK, "--dt", "nan"), 2, "--dt must be positive"),
        (("--problem", "vortex", "--output", "errors.doc"), 2, "End it in .png"),
        (("--problem", "burgers", "--dt", "1"), 1, "blows up at every step"),
    ],
)
def test_a_failure_is_one_line(converge, args, status, message):
    result = converge(*args)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr
    assert result.stderr.count("\n") == 1
