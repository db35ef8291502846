import io
import os
import re
import shutil
import stat
import subprocess
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import catalog
from catalog.design.adoption import adopt
from catalog.errors import CatalogWarning, InvalidRequest
from catalog.exchange.exports.export_table import EXPORT_FORMATS, TABLES
from catalog.exchange.exports.exporting import export
from catalog.methods.method import Method
from catalog.published.collection import published_methods
from catalog.ranking.literature import adopt_published
from tests.exchange.support import HOSTILE_NAME, classical, named


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("format", "table"),
    [(x, None) for x in EXPORT_FORMATS] + [("csv", x) for x in TABLES if x != "pseudo-extrema"],
)
def test_an_export_replaces_an_earlier_one(format, table, tmp_path):
    output = tmp_path / "new" / "out"
    export([named("disk", 4, form="perk")], format, table=table, output=output)
    before = contents(tmp_path)
    export([named("dg-advection", 6, form="perk")], format, table=table, output=output)
    assert contents(tmp_path).keys() >= before.keys()
    assert contents(tmp_path) != before


@pytest.mark.parametrize("format", [x for x in EXPORT_FORMATS if x != "trixi"])
@pytest.mark.filterwarnings("ignore:.*no root files")
def test_every_format_takes_a_single_stage_without_a_spectrum(format, tmp_path):
    export([classical("euler")], format, output=tmp_path / "out")
    assert b"euler" in b"".join(contents(tmp_path).values()) or format in ("csv", "npz", "mat")


def test_someone_elses_file_is_replaced_only_by_force(tmp_path):
    path = tmp_path / "main.c"
    path.write_text("int main;")
    path.chmod(0o640)
    with pytest.raises(InvalidRequest, match="force=True"):
        export([classical("rk4")], "c", output=path)
    assert contents(tmp_path) == {path: b"int main;"}
    export([classical("rk4")], "c", output=path, force=True)
    assert path.read_text() == export([classical("rk4")], "c")
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_not_even_force_replaces_a_catalog(tmp_path):
    with catalog.Catalog(tmp_path / "catalog.db") as db:
        db.store(classical("rk4"))
        with pytest.raises(InvalidRequest, match="is a database"):
            db.export("rk4", format="csv", output=tmp_path / "catalog.db", force=True)
        assert db.get("rk4").verified


def test_a_folder_keeps_what_it_held(tmp_path):
    (tmp_path / "gamma_6.txt").write_text("mine")
    export([named("disk", 4, form="perk")], "trixi", output=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(InvalidRequest, match=r"gamma_6\.txt"):
        export([named("disk", 6, form="perk")], "trixi", output=tmp_path)
    assert contents(tmp_path) == before
    assert (tmp_path / "gamma_6.txt").read_text() == "mine"


@pytest.mark.parametrize("format", ["json", "trixi"])
def test_a_full_disk_leaves_the_earlier_export_whole(format, tmp_path):
    resource = pytest.importorskip("resource")
    first, second = named("disk", 4, form="perk"), named("dg-advection", 4, form="perk")
    export([first], format, output=tmp_path / "out")
    before = contents(tmp_path)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(InvalidRequest, match="Cannot write"):
            export([second], format, output=tmp_path / "out")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before


def test_links_and_pipes_are_written_through(tmp_path):
    link, pipe, text = tmp_path / "link", tmp_path / "pipe", export([classical("rk4")], "csv")
    link.symlink_to("target")
    export([classical("rk4")], "csv", output=link)
    assert (link.readlink(), link.read_text()) == (Path("target"), text)
    os.mkfifo(pipe)
    with io.FileIO(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        export([classical("rk4")], "csv", output=pipe)
        assert reader.read().decode() == text


@pytest.mark.parametrize(
    ("format", "options", "message"),
    [
        ("yaml", {}, "format= must be one of"),
        ("c", {"table": "butcher"}, "only with format='csv' or latex"),
        ("csv", {"table": "zeros"}, "table= must be one of"),
        ("npz", {}, "Give output="),
        ("csv", {"output": "."}, "is a folder"),
    ],
)
def test_bad_options_are_refused(format, options, message):
    with pytest.raises(InvalidRequest, match=message):
        export([classical("rk4")], format, **options)


def test_a_spectrum_replaces_the_step(tmp_path):
    axis = catalog.load_spectrum("imaginary-axis")
    export([classical("rk4")], "npz", output=tmp_path / "rk4", spectrum=axis)
    assert np.load(tmp_path / "rk4")["dt"] == pytest.approx(8**0.5, rel=1e-6)


def test_a_method_that_is_not_verified_is_exported_with_a_warning():
    design = adopt(classical("euler").method, action="import", order=2)
    with pytest.warns(CatalogWarning, match="not verified"):
        assert "verified:      NO" in export([design], "c")


@pytest.mark.parametrize(
    ("format", "table"), [("csv", "butcher"), ("sundials", None), ("petsc", None)]
)
def test_a_butcher_form_that_loses_digits_is_reported(format, table):
    # Euler steps on the zeros of a Chebyshev polynomial, the longest first: the stages grow large,
    # which a product does not mind, and a sum does.
    zeros = 24**2 * (np.cos(np.pi * (np.arange(24) + 0.5) / 24) - 1)
    chain = Method((k + 2, k + 1, 1, -1 / zero) for k, zero in enumerate(zeros))
    design = adopt(chain, action="import", spectrum=catalog.load_spectrum("real-axis"), dt=1000)
    with pytest.warns(CatalogWarning, match="in Butcher form"):
        export([design], format, table=table)
    with warnings.catch_warnings(action="error"):
        export([named("dg-advection", 16)], format, table=table)


@pytest.mark.parametrize("format", ["npz", "mat"])
def test_arrays_read_back_bit_for_bit(format, tmp_path):
    design, one, two = named("disk", 7, 3), tmp_path / "one", tmp_path / "two"
    export([design], format, output=one)
    export([classical("rk4"), design], format, output=two)
    if format == "npz":
        loaded = [
            np.load(one),
            {k.removeprefix("rk_disk_s7_p3/"): v for k, v in np.load(two).items()},
        ]
    else:
        loaded = [
            loadmat(one, simplify_cells=True),
            loadmat(two, simplify_cells=True)["rk_disk_s7_p3"],
        ]
    method = design.method
    expected = {"alpha": method.alpha, "beta": method.beta, **method.butcher._asdict()}
    expected |= {"id": design.id, "dt": design.dt, "pseudo_extrema": design.pseudo_extrema}
    for arrays in loaded:
        assert all(np.array_equal(arrays[key], value) for key, value in expected.items())


def test_latex_has_every_digit_and_rounds_no_step_up():
    design = named("disk", 4)
    assert all(f"${entry.beta!r}$" in export([design], "latex") for entry in design.method.entries)
    summary = export([replace(design, dt=2.9999999e-7), classical("rk4")], "latex")
    assert r"disk-s4-p2 & $4$ & $2$ & $2.99999\times10^{-7}$" in summary
    assert "rk4 & $4$ & $4$ & -- & -- & --" in summary


def test_bibtex_cites_the_method_and_only_the_papers_behind_it():
    design = named("disk", 4, form="perk")
    text = export([design], "bibtex")
    assert all(key in text for key in (f"rkcat:{design.id}", "doehring2024", "vermeire2019"))
    assert "kutta1901" not in text


def test_bibtex_knows_a_published_table_by_itself_and_cites_each_paper_once():
    known = [classical("ndblsrk124"), classical("ndblsrk144"), classical("rkl2", 11)]
    text = export([*known, replace(classical("ssprk43"), name="mine")], "bibtex")
    cited = re.findall(r"^@\w+\{(\w+),", text, re.MULTILINE)
    assert cited == ["niegemann2012", "meyer2014", "kraaijevanger1991", "conde2018"]
    assert "doi = {10.1016/j.jcp.2011.09.003}" in text
    assert "Niegemann et al. 2012, with coefficients from OrdinaryDiffEq.jl" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_and_bibtex_typeset_whatever_the_name(tmp_path):
    designs = [replace(named("dg-advection", 16), name="[" + HOSTILE_NAME + "{"), classical("rk4")]
    tables = "\n".join(
        export(designs, "latex", table=table) for table in TABLES if table != "monomial"
    )
    cited = {one.papers[-1].key: one for one in published_methods()}
    export(
        [*designs, *map(adopt_published, cited.values())], "bibtex", output=tmp_path / "methods.bib"
    )
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{longtable}\begin{document}" + f"\n{tables}"
        r"\nocite{*}\bibliographystyle{plain}\bibliography{methods}\end{document}"
    )
    latex = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    for command in (latex, ["bibtex", "paper"], latex):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
        assert done.returncode == 0, done.stdout
    assert designs[0].id in (tmp_path / "paper.bbl").read_text()
    assert r"R{\'a}ndez" in (tmp_path / "paper.bbl").read_text()


def test_a_file_of_eigenvalues_is_not_taken_for_exported_pseudo_extrema(tmp_path):
    eigenvalues = tmp_path / "eigenvalues.csv"
    eigenvalues.write_text("re,im\n-1,2\n")
    with pytest.raises(InvalidRequest, match="force=True"):
        export([named("disk", 4)], "csv", output=eigenvalues)
    assert eigenvalues.read_text() == "re,im\n-1,2\n"
