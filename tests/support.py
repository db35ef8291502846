"""What many tests share: optional tools, the reference data, and designs made once."""

import importlib
import importlib.util
import os
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import catalog
from catalog.polynomials.roots import from_roots, solve_product

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
# MPICH's ranks start here, and talk through shared memory and the loopback interface alone.
LOCAL_MPI = {"HYDRA_LAUNCHER": "fork", "HYDRA_IFACE": "lo", "UCX_TLS": "self,sm"}


def unavailable(what):
    """Skip the test, except in CI, which installs everything."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} must be installed in CI")
    pytest.skip(f"{what} is not installed")


def require_module(name):
    if importlib.util.find_spec(name) is None:
        unavailable(name)
    return importlib.import_module(name)


def require_program(name):
    return shutil.which(name) or unavailable(name)


def shared_file(relative):
    """A file of reference data that is kept beside the checkout; skips the test without it."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"no reference data: {relative}")
    return path


@cache
def designed(spectrum, stages, order=2, **options):
    return catalog.optimize(spectrum, stages=stages, order=order, **options)


@cache
def small_family():
    return catalog.optimize_family("disk", radii=[1, 1, 1, 2, 4], stages=[3, 6])


def from_zeros(zeros, order=0):
    zeros = np.asarray(zeros, dtype=complex)
    return from_roots(zeros, solve_product(zeros, 1.0), order)
