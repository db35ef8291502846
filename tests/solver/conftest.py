from functools import partial

import pytest

from tests.solver.building import build
from tests.solver.drivers import in_python, in_scipy, in_shared_library


@pytest.fixture(scope="session")
def library(built_once):
    def built(language, shape="real-axis", order=None, most=24, flags=()):
        name = f"solver-{language}-{shape}-{order}-{most}-{len(flags)}"
        folder = built_once(name, lambda folder: build(folder, language, shape, order, most, flags))
        return folder / "solver.so"

    return built


@pytest.fixture(scope="session")
def drivers(library):
    """Each takes (f, span, u0, **options), and returns an `Outcome`."""
    compiled = {one: partial(in_shared_library, partial(library, one)) for one in ("c", "fortran")}
    return {"solve": in_python, "Stabilized": in_scipy, **compiled}


@pytest.fixture(params=["solve", "Stabilized", "c", "fortran"])
def driver(request, drivers):
    return drivers[request.param]
