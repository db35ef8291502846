"""Damaged files end as a design that can be exported again, or as one clear line."""

import json
import re
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catalog
from catalog.errors import CatalogError
from catalog.exchange.exports.exporting import export
from catalog.exchange.imports.importing import import_method
from tests.exchange.support import classical, named

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:.*not verified")

NUMBERS = "0 -0 1 -1 2 3 1025 0.5 1/3 1/0 1e-9 1e9 1e-320 1e-9999 1e99 -1e99 1e400 nan"
TOKENS = st.sampled_from([*NUMBERS.split(), *',;|"ib \n\t\x00٣', "", "9" * 500])
JSON_VALUES = st.recursive(
    st.sampled_from([None, True, 0, 1, -1, 7, 10**30, 10**400, 1e-320, 1e-9, 1e99, "", "points"])
    | st.floats(),
    lambda values: st.lists(values, max_size=2) | st.dictionaries(st.just("k"), values),
    max_leaves=4,
)


@cache
def samples():
    design = named("disk", 4)
    tables = ("shu-osher", "butcher", "pseudo-extrema", "monomial")
    return [(f"{table}.csv", export([design], "csv", table=table)) for table in tables] + [
        ("several.csv", export([classical("euler"), classical("heun")], "csv")),
        ("tableau.csv", "0\n1/2,1/2\n1,-1,2\n,1/6,2/3,1/6\n"),
        ("erk.txt", "#stage order\n2 2\n\nA\n0 0\n1 0\n\nb\n0.5\n0.5\n===\n"),
        ("gamma_4.txt", "0.111\n0.00926\n"),
        ("a_3_5.txt", "0.25\n"),
        ("a_7.txt", "0.1\n0.2\n"),
        ("gamma_2_4.txt", "0.111\n0.00926\n"),
        ("RealImag_Optimized_4.txt", "-6 + 0i\n-3 + 3i"),
        ("MonCoeffs3.txt", "1\n0.5\n0.0625"),
        ("a_Unknown4.txt", "0.167\n0.333"),
    ]


@cache
def document():
    return export([catalog.optimize([-1, -0.5 + 1j], stages=3)], "json")


def places(value):
    """Each (container, key) in a JSON value."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def survives(path, content, **options):
    path.write_bytes(content)
    try:
        designs = import_method(path, **options)
    except CatalogError as error:
        message = str(error)
    else:
        message = ""
        json.loads(export(designs, "json"))
    assert message.isprintable()
    assert len(message) < 500


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@settings(max_examples=150)
@given(data=st.data(), on_spectrum=st.booleans())
def test_damaged_text(folder, data, on_spectrum):
    name, text = data.draw(st.sampled_from(samples()))
    pieces = re.findall(r"[\w.]+|\W", text)
    for _ in range(data.draw(st.integers(1, 3))):
        pieces[data.draw(st.integers(0, len(pieces) - 1))] = data.draw(TOKENS)
    spectrum = catalog.load_spectrum([-1, -0.5 + 1j]) if on_spectrum else None
    survives(folder / name, "".join(pieces).encode(), spectrum=spectrum)


@pytest.mark.slow
@settings(max_examples=100)
@given(data=st.data())
def test_damaged_json(folder, data):
    content = json.loads(document())
    container, key = data.draw(st.sampled_from(list(places(content))))
    container[key] = data.draw(JSON_VALUES)
    survives(folder / "method.json", json.dumps(content).encode())


@pytest.mark.slow
@given(data=st.data(), content=st.binary(max_size=40) | st.text(max_size=40).map(str.encode))
def test_noise(folder, data, content):
    survives(folder / data.draw(st.sampled_from(samples()))[0], content)
