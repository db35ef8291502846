import re
import shutil
from dataclasses import replace

import matplotlib
import pytest

import catalog
from catalog.common.text import round_down
from catalog.design.adoption import adopt
from catalog.design.fields import FIELDS
from catalog.exchange.exports.exporting import export
from catalog.reporting.site import DOWNLOADS, write_site
from tests.reporting.examples import classical, named


def designs():
    return [named("real-axis", 4), classical("rk4")]


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    write_site(iter(designs()), folder)
    return folder


@pytest.fixture
def site(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "site")


@pytest.mark.slow
def test_every_link_is_to_a_file_of_the_site_and_every_file_is_linked(site):
    linked = {
        (page.parent / link).resolve()
        for page in site.rglob("*.html")
        for link in re.findall(r'(?:href|src)="(?!data:|https://|#)([^"#?]*)', page.read_text())
    }
    unlinked = {
        ".nojekyll",
        "rkcat-site.json",
        *(n for n in snapshot(site) if n.endswith("downloads.js")),
    }
    assert linked == {site.resolve() / name for name in snapshot(site).keys() - unlinked}


def test_every_term_is_explained(site):
    explained = set(re.findall(r'<dt id="(\w+)"', (site / "terms/index.html").read_text()))
    pages = "".join(page.read_text() for page in site.rglob("*.html"))
    used = set(re.findall(r'terms/index.html#(\w+)"', pages))
    titled = {one.key for one in FIELDS if one.title} - {"solver", "doi"}
    assert {"verified", "recurrence", "gain", "scaling"} <= used
    assert used | titled <= explained


@pytest.mark.slow
def test_the_pages_of_a_family_come_from_the_catalog_and_explain_their_terms(tmp_path):
    with catalog.Catalog(tmp_path / "catalog.db") as db:
        name = db.optimize_family("disk", stages=[2, 4]).name
        assert db.report(tmp_path / "site")["families"] == 1
        assert db.report(tmp_path / "site")["files_written"] == 0
    page = (tmp_path / "site/families" / name / "index.html").read_text()
    explained = re.findall(r'<dt id="(\w+)"', (tmp_path / "site/terms/index.html").read_text())
    assert set(re.findall(r'terms/index.html#(\w+)"', page)) <= set(explained)
    assert "It depends on the mesh" in page


def test_a_page_says_what_its_figures_mean(site):
    page = (site / "methods/real-axis-s4-p2/index.html").read_text()
    for words in (
        "heat equation",
        "12.04/ρ",
        "fewer evaluations",
        "best published",
        "No method with 4",
    ):
        assert words in page
    assert "--stages 4 --order 2 --form" in page
    assert "feasibility" not in page.split("<h2>Provenance")[1]
    assert "no step is part of its verification" in (site / "methods/rk4/index.html").read_text()


def test_any_imported_provenance_can_be_shown(tmp_path):
    odd = {
        "action": ["x"],
        "started": 7,
        "seconds": "?",
        "versions": 3,
        "known_as": 1,
    }
    write_site(
        [replace(classical("euler"), provenance={"action": "import", "original": odd})], tmp_path
    )
    assert "Not recorded" in (tmp_path / "methods/euler/index.html").read_text()


def test_the_downloads_are_the_exports(site):
    for format, (_, suffix) in DOWNLOADS.items():
        file = site / "methods" / "rk4" / f"rk4.{suffix}"
        assert file.read_text() == export([classical("rk4")], format)


def test_a_classical_method_cites_its_source(site):
    assert "<p>W. Kutta" in (site / "methods/rk4/index.html").read_text()


def test_a_second_run_measures_nothing_again(site):
    manifest = site / "rkcat-site.json"
    step = f'"{round_down(classical("rk4").stable_dt("real-axis")):g}"'
    manifest.write_text(manifest.read_text().replace(step, '"2.5"'))
    write_site(designs(), site)
    assert "<span>2.5</span>" in (site / "methods/rk4/index.html").read_text()


def test_a_second_run_changes_nothing(site):
    before = snapshot(site)
    summary = write_site(designs(), site)
    assert (summary["methods"], summary["spectra"]) == (2, 1)
    assert summary["plots_drawn"] == summary["files_written"] == summary["files_removed"] == 0
    assert snapshot(site) == before


@pytest.mark.slow
def test_a_new_method_draws_its_plot_and_those_of_its_spectrum_and_leaves_no_trace_once_removed(
    site,
):
    before = snapshot(site)
    # The fourth plot is that of its rival, rock2-s16.
    assert write_site([*designs(), named("real-axis", 16)], site)["plots_drawn"] == 4
    with matplotlib.rc_context({"font.size": 30}):
        assert write_site(designs(), site)["plots_drawn"] == 1
        assert matplotlib.rcParams["font.size"] == 30
    assert snapshot(site) == before


def test_a_name_that_passes_to_another_method_gets_new_files(site):
    heun = replace(classical("heun"), name="rk4")
    assert write_site([designs()[0], heun], site)["plots_drawn"] == 1
    assert (site / "methods/rk4/rk4.csv").read_text() == export([heun], "csv")


def test_a_new_verification_renews_the_downloads_but_not_the_plot(site):
    optimal, rk4 = designs()
    again = replace(rk4, verification=replace(rk4.verification, digits=77))
    assert write_site([optimal, again], site)["plots_drawn"] == 0
    assert '"digits": 77' in (site / "methods/rk4/rk4.json").read_text()


@pytest.mark.filterwarnings("error")
def test_an_unverified_method_is_marked_wherever_it_appears(tmp_path):
    wrong = replace(adopt(classical("euler").method, action="import", order=2), name="wrong")
    write_site([wrong], tmp_path)
    assert "not verified" in (tmp_path / "index.html").read_text()
    assert "order 2 has a residual" in (tmp_path / "methods/wrong/index.html").read_text()


def test_any_name_gets_a_folder_of_its_own_inside_the_site(tmp_path):
    euler = classical("euler")
    write_site([replace(euler, name=name) for name in ("../../out", None)], tmp_path / "site")
    assert [path.name for path in tmp_path.iterdir()] == ["site"]
    assert len(list((tmp_path / "site" / "methods").glob(f"{euler.id}*/index.html"))) == 2


def test_a_spectrum_without_methods_has_a_page(tmp_path):
    summary = write_site([], tmp_path, spectra=[catalog.Spectrum([-1, -1j], "index.html")])
    assert (summary["methods"], summary["spectra"], summary["plots_drawn"]) == (0, 1, 1)
    assert "no methods yet" in (tmp_path / "index.html").read_text()
    assert "no verified method yet" in next(tmp_path.glob("spectra/*/index.html")).read_text()
