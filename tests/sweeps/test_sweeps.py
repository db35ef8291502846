"""Sweeps on real processes and a real Dask cluster, left alone and disturbed."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress

import pytest

from catalog import Catalog, InputError
from catalog.design import pipeline
from catalog.errors import CatalogError
from catalog.sweeps import cluster as cluster_module
from tests.commands import printed, rkcat, start, wait_until
from tests.support import designed, require_module

STAGES = list(range(3, 15))
SMALL = {"design": [{"spectrum": ["real-axis", "imaginary-axis"], "stages": [2, 3]}]}


@pytest.fixture
def file_db(tmp_path):
    return Catalog(tmp_path / "c.db")


@pytest.fixture
def sweep(tmp_path, file_db):
    """Starts a sweep in a process group of its own, and returns when its first result is stored."""
    plan, started = tmp_path / "plan.toml", []
    plan.write_text(f'[[design]]\nspectrum = "real-axis"\nstages = {STAGES}\n')

    def begin(*options):
        command = ("--db", file_db, "sweep", plan, "--json", *options)
        started.append(start(*command, start_new_session=True))
        wait_until(lambda: file_db.records() or started[-1].poll() is not None)
        return started[-1]

    begin.again = lambda: printed("--db", file_db, "sweep", plan, "--jobs", 1)
    yield begin
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def workers_of(process):
    children = require_module("psutil").Process(process.pid).children()
    return [child for child in children if "spawn_main" in " ".join(child.cmdline())]


def has_ended(worker):
    with suppress(require_module("psutil").NoSuchProcess):
        return worker.status() == "zombie"
    return True


def assert_each_was_computed_once(db):
    assert [record["stages"] for record in db.records()] == STAGES
    assert [run["status"] for run in db.runs()] == ["done"] * len(STAGES)
    assert db.check() == []


def assert_a_second_run_does_only_the_rest(sweep, db):
    stored = len(db.records())
    assert 0 < stored < len(STAGES)
    assert sum(record["status"] == "cached" for record in sweep.again()) == stored
    assert_each_was_computed_once(db)


def outcomes(records):
    return sorted((one["spectrum"], one["stages"], one["status"]) for one in records)


@pytest.mark.slow
def test_a_failure_stops_nothing_and_a_second_sweep_tries_only_it(db):
    def expected(status):
        done = [("imaginary-axis", 3), ("real-axis", 2), ("real-axis", 3)]
        return [("imaginary-axis", 2, "failed"), *((*case, status) for case in done)]

    counts = []
    assert outcomes(db.sweep(SMALL, count=lambda *count: counts.append(count))) == expected(
        "computed"
    )
    assert counts == [(1, 4), (2, 4), (3, 4), (4, 4)]
    assert outcomes(db.sweep(SMALL, SMALL)) == expected("cached")
    assert len(db.runs()) == 5


def test_paths_are_relative_to_the_plan_and_failures_are_summed_up(file_db, tmp_path):
    (tmp_path / "waves.txt").write_text("1i\n")
    (tmp_path / "plan.toml").write_text('[[design]]\nspectrum = "waves.txt"\nstages = [2, 3]')
    result = rkcat("--db", file_db, "sweep", tmp_path / "plan.toml", "--jobs", 1, status=1)
    assert "waves-s3-p2" in result.stdout
    assert "Error: waves, S = 2, p = 2: " in result.stderr
    assert "1 computed, 0 already stored, 1 failed." in result.stderr


def test_names_do_not_depend_on_which_result_arrives_first(file_db):
    file_db.sweep({"design": [{"spectrum": "disk", "stages": 4, "form": ["lebedev", "chain"]}]})
    assert {one["form"]: one["name"] for one in file_db.records()} == {
        "chain": "disk-s4-p2",
        "lebedev": "disk-s4-p2-lebedev",
    }


def test_a_bug_in_one_job_is_a_failed_run(file_db, monkeypatch):
    monkeypatch.setattr(pipeline, "run", lambda *arguments, **options: 1 / 0)
    assert all("ZeroDivisionError" in record["error"] for record in file_db.sweep(SMALL))
    assert len(file_db.runs(failed=True)) == 4


@pytest.mark.slow
def test_ipopt_starts_from_the_stored_design_of_half_the_stages(file_db, monkeypatch):
    require_module("cyipopt")
    run, starts = pipeline.run, {}

    def watched(spectrum, request, *, start, **options):
        starts[request.stages] = start and start.name
        return run(spectrum, request, start=start, **options)

    file_db.store(designed("disk", 4))
    monkeypatch.setattr(pipeline, "run", watched)
    file_db.sweep({"design": [{"spectrum": "disk", "stages": [16, 8, 6], "solver": "ipopt"}]})
    assert starts == {6: None, 8: "disk-s4-p2", 16: "disk-s8-p2"}


@pytest.mark.slow
def test_the_classical_methods_are_seeded_once_with_their_citations(db):
    first = db.seed("classical")
    assert {record["status"] for record in first} == {"computed"}
    assert {record["status"] for record in db.seed("classical")} == {"cached"}
    assert len(db.records()) == len(db.runs()) == len(first)
    assert all(design.verified and design.provenance["citation"] for design in db.designs())
    assert (db.get("rk4").order, db.get("rk4").dt, db.get("ssprk3-s9").order) == (4, None, 3)


def test_a_classical_method_that_was_imported_gains_its_name(file_db, tmp_path):
    (tmp_path / "mine.csv").write_text("k,l,alpha,beta\n2,1,1.0,1.0\n")
    file_db.import_method(tmp_path / "mine.csv")
    file_db.sweep({"classical": [{"method": "euler"}]})
    assert [(one["name"], one["aliases"]) for one in file_db.records()] == [("mine", ["euler"])]


@pytest.mark.parametrize("options", [{"jobs": 0}, {"jobs": 2, "scheduler": "x"}])
def test_impossible_workers_are_refused(file_db, options):
    with pytest.raises(InputError, match="jobs="):
        file_db.sweep(SMALL, **options)


@pytest.mark.slow
def test_a_killed_worker_loses_nothing(sweep, file_db):
    process = sweep("--jobs", 2)
    workers_of(process)[0].kill()
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    assert_each_was_computed_once(file_db)
    assert file_db.get("real-axis-s8-p2").id == designed("real-axis", 8).id


@pytest.mark.slow
def test_ctrl_c_stops_all_workers_quietly(sweep, file_db):
    process = sweep("--jobs", 2)
    workers = workers_of(process)
    os.killpg(process.pid, signal.SIGINT)
    (line,) = process.communicate(timeout=60)[1].splitlines()
    assert (process.returncode, "Interrupted" in line) == (1, True)
    assert all(map(has_ended, workers))
    assert_a_second_run_does_only_the_rest(sweep, file_db)


@pytest.mark.slow
def test_a_killed_client_leaves_no_worker_behind(sweep, file_db):
    process = sweep("--jobs", 2)
    workers = workers_of(process)
    process.kill()
    assert len(workers) == 2
    wait_until(lambda: all(map(has_ended, workers)))
    assert_a_second_run_does_only_the_rest(sweep, file_db)


@pytest.mark.slow
def test_a_job_whose_worker_always_dies_fails(file_db, tmp_path):
    # Without a main guard, each worker dies as it imports the script.
    script = tmp_path / "unguarded.py"
    plan = {"design": [{"spectrum": "real-axis", "stages": [3, 4]}]}
    script.write_text(
        "import sys, catalog\n"
        "if __name__ != '__main__': sys.exit(1)\n"
        f"catalog.Catalog({str(file_db)!r}).sweep({plan}, jobs=2)"
    )
    subprocess.run([sys.executable, script], check=True, timeout=120)
    assert ["died twice" in run["error"] for run in file_db.runs()] == [True, True]


class Dask:
    """A scheduler and workers, each a process of its own, on loopback and without dashboards."""

    def __init__(self, stack, folder, **environment):
        self._stack, self._folder, self._environment = stack, folder, environment
        found = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", found)
        wait_until(lambda: found.exists() and found.read_text().endswith("}"))
        self.address = json.loads(found.read_text())["address"]

    def add_worker(self):
        return self._start("worker", self.address, "--no-nanny", "--nthreads", "1")

    def _start(self, role, *options):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *local],
            stderr=subprocess.DEVNULL,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self._folder)} | self._environment,
            cwd=self._folder,
        )
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def dask(tmp_path):
    require_module("distributed")
    with ExitStack() as stack:
        yield Dask(stack, tmp_path)


@pytest.mark.slow
def test_dask_survives_a_killed_client_and_a_killed_worker(sweep, file_db, dask):
    worker = dask.add_worker()
    first = sweep("--scheduler", dask.address)
    first.kill()
    first.wait()
    stored = len(file_db.records())
    second = sweep("--scheduler", dask.address)
    wait_until(lambda: len(file_db.records()) > stored)
    worker.kill()
    assert len(file_db.records()) < len(STAGES)
    dask.add_worker()
    output, errors = second.communicate(timeout=120)
    assert second.returncode == 0, errors
    assert sum(record["status"] == "cached" for record in json.loads(output)) == stored
    assert_each_was_computed_once(file_db)
    assert file_db.get("real-axis-s8-p2").id == designed("real-axis", 8).id


@pytest.mark.slow
def test_a_lost_scheduler_ends_the_sweep_and_keeps_what_arrived(sweep, file_db, dask):
    dask.add_worker()
    process = sweep("--scheduler", dask.address)
    dask.scheduler.kill()
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert "scheduler was lost" in errors
    assert "Traceback" not in errors
    assert_a_second_run_does_only_the_rest(sweep, file_db)


def test_a_scheduler_that_does_not_answer_creates_no_catalog(file_db, monkeypatch):
    require_module("distributed")
    monkeypatch.setattr(cluster_module, "CONNECT_WAIT_SECONDS", 0.2)
    # The port is ours, and nothing listens on it.
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(CatalogError, match="No Dask scheduler answers"):
            file_db.sweep(SMALL, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not file_db.exists()


def test_a_scheduler_without_the_package_is_named(file_db, tmp_path):
    require_module("distributed")
    (tmp_path / "catalog.py").write_text("raise ModuleNotFoundError('No module named catalog')")
    with ExitStack() as stack:
        dask = Dask(stack, tmp_path, PYTHONPATH=str(tmp_path))
        with pytest.raises(
            CatalogError, match=r"scheduler cannot import .*No module named catalog"
        ):
            file_db.sweep(SMALL, scheduler=dask.address)
    assert not file_db.exists()


@pytest.mark.parametrize(("ca_file", "cause"), [(None, "no certificates"), ("none.pem", "No such")])
def test_tls_without_certificates_names_the_settings(file_db, ca_file, cause):
    require_module("distributed")
    settings = {
        "distributed.comm.tls.ca-file": ca_file,
        "distributed.comm.tls.client.cert": ca_file,
    }
    with (
        socket.create_server(("127.0.0.1", 0)) as ours,
        require_module("dask").config.set(settings),
        pytest.raises(CatalogError, match=f"{cause}.*ca-file"),
    ):
        file_db.sweep(SMALL, scheduler=f"tls://127.0.0.1:{ours.getsockname()[1]}")
