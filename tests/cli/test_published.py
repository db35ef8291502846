import re
import shutil
from pathlib import Path

import pytest

from catalog import Catalog
from catalog.published.collection import published_methods
from tests.commands import printed, refusal, rkcat
from tests.support import designed

FEW_DIGITS = {"ork256", "shlddrk52", "shlddrk64"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def seeded(published_catalog):
    shutil.copy(published_catalog, "catalog.db")
    Catalog().store(designed("disk", 6))


def names(*options):
    return {record["name"] for record in printed("list", *options)}


@pytest.mark.slow
def test_every_published_method_is_stored_once_and_verified(seeded):
    records = {one["name"]: one for one in printed("list", "--origin", "published")}
    assert len(records) == len(published_methods())
    for one in published_methods():
        record = records[one.name]
        assert (record["id"], record["order"]) == (one.method.id, one.order)
        assert (record["verified"], record["doi"]) == (True, one.papers[0].doi)
        assert (record["order_residual"] > 1e-12) == (one.name in FEW_DIGITS)
    assert {record["status"] for record in printed("seed", "published")} == {"cached"}
    assert Catalog().get("tsit5").method.estimator


def test_few_digits_are_marked_and_survive_an_export(seeded):
    marked = re.findall(r"^(\S+) .* to \de-07$", rkcat("list").stdout, re.MULTILINE)
    assert set(marked) == FEW_DIGITS
    assert "order 4 holds only within 1.6e-07" in rkcat("show", "shlddrk64").stderr
    assert printed("verify", "shlddrk64")[0]["verified"]
    rkcat("export", "shlddrk64", "--format", "json", "--output", "few.json")
    (copy,) = printed("--db", "other.db", "import", "few.json")
    assert (copy["order"], copy["doi"]) == (4, "10.1006/jcph.1998.5986")
    rkcat("--db", "strict.db", "import", "few.json", "--tolerance", "1e-12", status=1)


def test_list_filters_by_origin_and_registers(seeded):
    assert names("--origin", "designed") == {"disk-s6-p2"}
    assert names("--origin", "imported") == set()
    assert names("--registers", "..2") == {"euler"}
    assert names("--registers", "3", "--order", "5") == {f"ckllsrk95-4{x}" for x in "cms"}
    assert "--registers must be" in refusal("list", "--registers", "few")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("niegemann", {"ndblsrk124", "ndblsrk134", "ndblsrk144"}),
        ("Dormand–Prince", {"dp5", "prince-dormand8"}),
        ("randez 2004", {"cfrlddrk64"}),
        ("CarpenterKennedy2N54", {"carpenter-kennedy54"}),
        ("KYK2014DGSSPRK_3S2", {"kykssprk32"}),
        ("disk", {"disk-s6-p2"}),
        ("nobody'%", set()),
    ],
)
def test_list_searches_authors_and_aliases(seeded, words, expected):
    assert names("--search", words) == expected


def test_the_recommendation_names_its_order_and_a_command_that_stores_it():
    advice = rkcat("best", "real-axis", "--stages", "..20", "--limit", "2").stdout
    assert "Use rkc1-s20: it has order 1," in advice
    assert not Path("catalog.db").exists()
    rkcat(*re.search(r"`rkcat (seed \S+)`", advice)[1].split())
    assert names("--search", "verwer") == {"rkc1-s20"}


def test_best_keeps_within_the_registers(seeded):
    ranked = printed("best", "dg-advection", "--order", "4", "--registers", "3", "--limit", "5")
    assert {one["registers"] for one in ranked} == {3}
    assert printed("best", "dg-advection", "--order", "4", "--limit", "1")[0]["registers"] == 4
    assert printed("best", "disk", "--registers", "1") == []
    assert "--registers must be" in refusal("best", "disk", "--registers", "0")


def test_best_shows_the_best_published_method_below_the_limit():
    Catalog().store(designed("dg-advection", 16))
    first, second, *_ = printed("best", "dg-advection", "--limit", "1")
    assert (first["name"], first["paper"]) == ("dg-advection-s16-p2", None)
    assert second["name"] == "aljahdali-vor3s113"


@pytest.mark.slow
def test_optimize_says_what_the_design_is_worth():
    # At order 2 the optimal interval is 0.822 S² for many stages, and ROCK2's is 0.809 S².
    said = rkcat("optimize", "real-axis", "--stages", "41").stderr
    assert "order 2 or more is rock2-s41 (Abdulle and Medovikov 2001)" in said
    assert re.search(r"real-axis-s41-p2 beats it by a factor of 1\.0[12]\.", said)
    # SSPRK(S, 2) is optimal on the disk.
    assert "does not beat it; the factor is 1.00." in rkcat("optimize", "disk", "-s", "7").stderr
    said = rkcat("optimize", "imaginary-axis", "--stages", "4", "--order", "4").stderr
    assert "is ndblsrk124" in said
    assert "does not beat it; the factor is 0.77." in said


def test_an_ssp_design_is_set_beside_steps_that_are_ssp_too():
    # Euler's step binds here, and at order 2 no method allows more than S − 1 of them.
    said = rkcat("optimize", "real-axis", "-s", "6", "--form", "ssp", "--euler-dt", "0.5").stderr
    assert "published SSP method of order 2 or more is ssprk2-s6" in said
    assert "the factor is 1.00." in said


@pytest.mark.slow
def test_advice_keeps_to_the_demand_for_ssp():
    ssp = ("dg-advection", "--euler-dt", "0.1")
    short, whole = (rkcat("best", *ssp, "--limit", limit).stdout for limit in ("1", "0"))
    assert short.split("\n\n")[-1] == whole.split("\n\n")[-1]
    assert "Of the methods that take a limiter, it has the fewest stages" in short
    notes = rkcat("optimize", *ssp, "--stages", "8", "--form", "ssp").stderr
    assert "With --form bounded it is not, but that form is not made to be SSP." in notes


def test_a_published_method_that_is_not_stored_is_pointed_to():
    rkcat("seed", "rk4")
    assert "`rkcat seed Tsit5`" in refusal("export", "Tsit5", "--format", "c")
    assert "tsit5" in refusal("seed", "tsit6")
    rkcat("seed", "Tsit5")
    assert "The nearest name is tsit5" in refusal("show", "Tsit5")


def test_show_and_every_header_name_the_paper_and_our_correction(seeded):
    assert "corrects that of OrdinaryDiffEq.jl" in rkcat("show", "ckllsrk85-4fm-4r").stderr
    assert "NodePy's RKC2 is another method" in printed("show", "rkc2-s8")["notes"][0]
    for format in ("ordinarydiffeq", "sundials", "petsc", "c", "python", "nodepy", "latex"):
        text = rkcat("export", "ckllsrk85-4fm-4r", "--format", format).stdout
        assert "C. A. Kennedy, M. H. Carpenter and R. M. Lewis" in text
        assert "corrects that of OrdinaryDiffEq.jl" in text
        assert re.search("digits from: +OrdinaryDiffEq.jl", text)
