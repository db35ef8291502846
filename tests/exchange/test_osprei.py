import re

import numpy as np
import pytest

import catalog
from catalog.errors import CatalogWarning, InputError
from catalog.exchange.exports.exporting import export
from catalog.exchange.imports.importing import import_method
from catalog.methods.method import Method
from tests.exchange.support import classical, import_text, named


def read_as_osprei(path):
    """A number, any one character, and a number. A blank line would count as 0."""
    number = r"-?[\d.]+(?:e[-+]\d+)?"
    lines = path.read_text().split("\n")
    parts = (re.match(rf"({number})\s*\S\s*({number})", line).groups() for line in lines)
    return np.array([complex(float(real), float(imag)) for real, imag in parts])


def test_osprei_would_read_the_spectrum_and_the_roots_bit_for_bit(tmp_path):
    design = named("dg-advection", 16)
    export([design], "osprei", output=tmp_path)
    roots = design.pseudo_extrema[design.pseudo_extrema.imag >= 0]
    for name, expected in {
        "EigenvalueList.txt": design.spectrum.eigenvalues,
        "RealImag_Optimized_16.txt": roots,
        "TrueComplex16.txt": roots[1:],
    }.items():
        assert np.array_equal(read_as_osprei(tmp_path / name), expected)
    assert np.loadtxt(tmp_path / "PureReal16.txt") == roots[0]
    assert f"16 2 16 {design.dt!r} EigenvalueList.txt Hull" in (tmp_path / "README.txt").read_text()


@pytest.mark.parametrize("eigenvalues", [[-1 + 1j, 2j], [1j], [-1], [-1, -0.5 + 0.5j]])
def test_the_hull_ascends_strictly_from_axis_to_origin(eigenvalues, tmp_path):
    export(
        [classical("rk4")], "osprei", output=tmp_path, spectrum=catalog.load_spectrum(eigenvalues)
    )
    real, imag = (np.loadtxt(tmp_path / f"Hull_{part}.txt") for part in ("real", "imag"))
    assert (np.diff(real) > 0).all()
    assert imag[0] == imag[-1] == real[-1] == 0
    assert imag.max() == np.imag(eigenvalues).max()


@pytest.mark.parametrize("name", ["", "RealImag_Optimized_16.txt", "gamma_16.txt"])
def test_each_result_imports_as_the_same_polynomial(name, tmp_path):
    design = named("dg-advection", 16)
    export([design], "osprei", output=tmp_path)
    [back] = import_method(tmp_path / name, spectrum=design.spectrum, dt=design.dt)
    assert (back.order, back.verified) == (2, True)
    assert back.pseudo_extrema == pytest.approx(design.pseudo_extrema, rel=1e-12)


def test_an_odd_degree_has_pairs_alone(tmp_path):
    design = named("disk", 7)
    export([design], "osprei", output=tmp_path)
    upper = 6 * np.expm1(2j * np.pi * np.array([3, 2, 1]) / 7)
    assert read_as_osprei(tmp_path / "RealImag_Optimized_7.txt") == pytest.approx(upper, rel=1e-3)
    assert "Roots_RealImag.exe 7 2 7" in (tmp_path / "README.txt").read_text()
    [back] = import_method(tmp_path, spectrum=design.spectrum, dt=design.dt)
    assert (back.stages, back.order, back.verified) == (7, 2, True)


@pytest.mark.parametrize("stages", [6, 7])
def test_the_order_tells_the_stages_of_a_renamed_file(stages, tmp_path):
    upper = (stages - 1) * np.expm1(2j * np.pi * np.array([3, 2, 1]) / stages)
    text = "\n".join(f"{z.real!r} + {z.imag + 1e-3 * (z.imag < 1e-9)!r}i" for z in upper.tolist())
    design = import_text(tmp_path, text, "roots.txt", format="osprei")
    assert (design.stages, design.order) == (stages, 2)


def test_roots_that_fit_both_stage_counts_need_the_name(tmp_path):
    with pytest.raises(InputError, match=r"4 or of 5 stages. Name the file"):
        import_text(tmp_path, "-9 + 2i\n-5 + 7i", "roots.txt", format="osprei")


def test_real_pseudo_extrema_have_no_root_files(tmp_path):
    with pytest.warns(CatalogWarning, match="no root files"):
        export(
            [Method.from_butcher(np.diag([0.01, 0.3], -1), [0, 0, 1])], "osprei", output=tmp_path
        )


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("spectrum", "stages", "order", "table"),
    [
        ("real-axis", 128, 2, "pseudo-extrema"),
        ("disk", 7, 3, "pseudo-extrema"),
        ("dg-advection", 9, 4, "pseudo-extrema"),
        ("dg-advection", 9, 4, "monomial"),
    ],
)
def test_an_exported_polynomial_keeps_its_order(spectrum, stages, order, table, tmp_path):
    design = named(spectrum, stages, order)
    text = export([design], "csv", table=table)
    back = import_text(tmp_path, text, spectrum=design.spectrum, dt=design.dt)
    assert (back.order, back.verified) == (order, True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("RealImag_Optimized_4.txt", "-3 + 3i\n-6 + 1.5e-3i"),
        ("PE_4.txt", "-6\n-3.0e+00+3i"),
        ("MonCoeffs4.txt", f"1\n0.5\n{1 / 9}\n{1 / 108}"),
        ("a_Unknown4.txt", f"{1 / 6}\n{1 / 3}"),
        ("gamma_2_4.txt", f"{1 / 9}\n{1 / 108}\n"),
    ],
)
def test_files_of_osprei_and_ssocs_for_the_disk(name, text, tmp_path):
    design = import_text(tmp_path, text, name, spectrum=catalog.load_spectrum("disk"))
    assert (design.order, design.verified) == (2, True)
    assert design.dt == pytest.approx(3, rel=1e-6)


def test_roots_from_an_unfinished_optimization_are_not_given_an_order(tmp_path):
    design = import_text(tmp_path, "-6.0000001 + 0i\n-3 + 3i", "RealImag_Optimized_4.txt")
    assert design.order == 1
    assert "order 2 holds only within" in design.remarks[-1]


def test_monomials_in_doubles_keep_the_order_and_are_said_to_cancel(tmp_path):
    with pytest.warns(CatalogWarning, match="cancel"):
        text = export([named("real-axis", 20)], "csv", table="monomial")
    design = import_text(tmp_path, text)
    assert design.order == 2
    assert "Monomials cancel" in design.remarks[-1]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("PureReal4.txt", "-6", "only a part"),
        ("RealImag_Optimized_8.txt", "-6 + 0i\n-3 + 3i", "name says 8 stages"),
        ("PE_4.txt", "-6\n-3 3", "line 2"),
        ("PE_2.txt", "-6" + " " * 1_000_000 + "x", "line 1"),
        ("gamma_2_8.txt", "0.1", "6 numbers"),
        ("MonCoeffs128.txt", "1\n" * 128, "use the pseudo-extrema"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_is_refused(name, text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        import_text(tmp_path, text, name)
