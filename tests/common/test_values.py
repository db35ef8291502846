import hashlib
import struct

import numpy as np
import pytest

import catalog
from catalog import Method, Spectrum, StabilityPolynomial
from catalog.common.extras import import_extra
from catalog.common.values import frozen
from catalog.errors import MissingExtra


def recipe(name, *doubles):
    return hashlib.sha256(name + b"\0" + struct.pack(f"<{len(doubles)}d", *doubles)).hexdigest()


def test_ids_follow_their_recipes():
    """Stored catalogs depend on these bytes."""
    assert Spectrum([-1 - 2j, -3]).digest == recipe(b"spectrum/1", -3, 0, -1, 2)
    assert Method([(2, 1, 1, 0.5)]).digest == recipe(b"method/1", 2, 1, 1, 0.5)
    heun = StabilityPolynomial([-1 + 1j, -1 - 1j], [-2])
    assert heun.digest == recipe(b"polynomial/1", -1, -1, -1, 1, -2, 0)


def test_negative_zero_does_not_change_an_id():
    assert Spectrum([complex(-0.0, 1), complex(-1, -0.0)]).id == Spectrum([1j, -1]).id
    assert Method([(2, 1, 1, 1), (3, 1, 1, -0.0)]).id == Method([(2, 1, 1, 1), (3, 1, 1, 0)]).id


def test_frozen_arrays_are_read_only_copies():
    original = np.ones(2)
    copy = frozen(original, np.float64)
    original[0] = 5
    assert copy[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        copy[0] = 5


def test_every_public_name_resolves():
    assert [getattr(catalog, name).__name__ for name in catalog.__all__] == catalog.__all__
    with pytest.raises(AttributeError):
        _ = catalog.no_such_name


def test_a_missing_extra_is_named():
    with pytest.raises(MissingExtra, match=r"pip install '\.\[dask\]'"):
        import_extra("no_such_module", extra="dask", purpose="--scheduler")
