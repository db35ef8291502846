"""Settings and fixtures for the whole suite."""

import fcntl
import gc
import os
import shutil
from collections import defaultdict
from itertools import count

import pytest

import catalog

# Tests run side by side, and small matrices gain nothing from threads.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ.pop("RKCAT_DB", None)
# With Python's default of 700, collecting garbage takes a tenth of the suite's time.
gc.set_threshold(50_000)

from hypothesis import settings  # noqa: E402

settings.register_profile("all", derandomize=True, deadline=None, max_examples=50, database=None)
settings.register_profile("quick", settings.get_profile("all"), max_examples=20)

pytest_plugins = ["tests.databases"]


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="Also slow tests, and all of each sweep.")


def pytest_configure(config):
    settings.load_profile("all" if config.getoption("--all") else "quick")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--all"):
        return
    places, kept, left_out = defaultdict(count), [], []
    for item in items:
        is_thinned = item.get_closest_marker("sweep") and next(places[item.function]) % 3
        (left_out if is_thinned or item.get_closest_marker("slow") else kept).append(item)
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """`built_once(name, build)` is a folder that `build(folder)` filled, once for all workers.

    Tests only read it, or copy from it.
    """
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent

    def folder_for(name, build):
        folder, finished = shared / f"{name}.shared", shared / f"{name}.finished"
        with (shared / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not finished.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                build(folder)
                finished.touch()
        return folder

    return folder_for


@pytest.fixture(scope="session")
def published_catalog(built_once):
    """The file of a catalog with every published method. Copy it before writing."""

    def seed(folder):
        with catalog.Catalog(folder / "catalog.db") as db:
            db.seed("classical")
            db.seed("published")

    return built_once("published", seed) / "catalog.db"
