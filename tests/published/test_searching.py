import shutil

import pytest

from catalog.published.collection import published_methods
from tests.commands import printed, rkcat


@pytest.fixture(scope="module")
def search(published_catalog, tmp_path_factory):
    place = shutil.copy(published_catalog, tmp_path_factory.mktemp("search"))
    rkcat("--db", place, "optimize", "dg-advection", "--stages", 6, "--order", 3)
    rkcat("--db", place, "optimize", "dg-advection", "--stages", 3, "--name", "my-method")
    return lambda text, *options: [
        record["name"] for record in printed("--db", place, "list", "--search", text, *options)
    ]


def names(holds):
    return {one.name for one in published_methods() if holds(one)}


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Carpenter and Kennedy", "carpenter-kennedy54"),
        ("Kennedy–Carpenter", "carpenter-kennedy54"),
        ("RK45", "dp5"),
        ("RK4", "rk4"),
        ("rk 4", "rk4"),
        ("Dormand & Prince, 5th order", "dp5"),
        ("SSPRK(8,2)", "ssprk2-s8"),
        ("Fehlberg 7(8)", "fehlberg78"),
        ("Nørsett", "dop853"),
        ("randez order 6", "calvo6"),
        ("ROCK4 with 16 stages", "rock4-s16"),
        ("10.1016/j.camwa.2011.06.002", "tsit5"),
        ("my method", "my-method"),
    ],
)
def test_the_best_match_is_first(search, text, first):
    assert search(text)[0] == first


def test_a_scheme_finds_all_its_methods_before_any_other(search):
    two_n = names(lambda one: one.scheme == "2N")
    assert set(search("2N")[: len(two_n)]) == two_n
    low_storage = names(lambda one: one.scheme in ("2N", "2C", "2R", "3R", "4R", "5R", "3S*"))
    assert set(search("low-storage")[: len(low_storage)]) == low_storage
    assert not {"rk4", "dp5"} & set(search("low storage"))


def test_the_title_of_a_paper_counts_but_not_the_orders_in_it(search):
    assert set(search("Chebyshev")) == names(lambda one: one.name.startswith(("rkc", "rock")))
    assert set(search("fifth-order")) == names(lambda one: one.order == 5)


def test_a_sentence_finds_the_designs_and_the_published_methods_that_it_means(search):
    found = search("third-order method for DG advection")
    assert set(found) == {"dg-advection-s6-p3", "aljahdali-adv3s53", "aljahdali-adv3s113"}


def test_every_word_must_match_and_sort_overrides_the_ranking(search):
    assert search("Verner SSP") == []
    assert search("Verner", "--sort", "-order") == ["vern9", "vern8", "vern7", "vern6"]
