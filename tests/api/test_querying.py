import pytest

from catalog import Catalog, InputError
from catalog.published.collection import published_methods
from catalog.ranking.leaders import YARDSTICKS
from tests.databases import contents
from tests.support import designed

CASES = [("disk", 16, 2), ("disk", 4, 2), ("real-axis", 8, 1), ("disk", 8, 2)]


@pytest.fixture
def db(db, place):
    for case in CASES:
        db.store(designed(*case))
    db.sweep({"classical": [{"method": "rk4"}]})
    return db


@pytest.mark.slow
def test_filters(db):
    def stages(**filters):
        return [record["stages"] for record in db.records(sort="stages", **filters)]

    assert stages(stages=8) == stages(stages="8") == [8, 8]
    assert stages(stages="8..16") == stages(stages="5..") == stages(stages=[8, 16]) == [8, 8, 16]
    assert stages(stages="..8", order=2) == stages(stages=range(16), order="2") == [4, 8]
    assert stages(stages="4,9..", spectrum="disk") == [4, 16]
    assert stages(order="3..") == stages(linear_order=4) == [4]
    assert stages(form="bounded", solver="convex", region="hull", order=1) == [8]
    assert stages(spectrum="imaginary-axis") == stages(verified=False) == []
    for bad in ("", "..", "9..8", "8.5", "1..2..3", "9" * 30, -1, 2.5, [], [True]):
        with pytest.raises(InputError, match="stages= must be"):
            db.records(stages=bad)
    with pytest.raises(InputError, match="Unknown option"):
        db.records(colour="red")


def test_sorting_is_natural_with_empty_values_last(db):
    def names(sort):
        return [record["name"] for record in db.records(sort=sort)]

    disks = ["disk-s4-p2", "disk-s8-p2", "disk-s16-p2"]
    assert names(None) == names("name") == [*disks, "real-axis-s8-p1", "rk4"]
    assert names("dt") == [*disks, "real-axis-s8-p1", "rk4"]
    assert names("-dt") == ["real-axis-s8-p1", *disks[::-1], "rk4"]
    assert names("-order,-stages") == ["rk4", *disks[::-1], "real-axis-s8-p1"]
    with pytest.raises(InputError, match="Cannot sort"):
        names("speed")


def test_the_frame_has_the_same_columns_and_types_when_it_is_empty(db):
    frame = db.methods(order=2)
    assert frame["dt"].tolist() == [designed("disk", stages).dt for stages in (4, 8, 16)]
    numbers = ["stages", "dt", "gain", "verified"]
    for other in (db.methods(order=3), db.methods(order=4)):
        assert list(other.columns) == list(frame.columns)
        assert other[numbers].dtypes.equals(frame[numbers].dtypes)


@pytest.mark.slow
def test_best_ranks_on_an_unseen_spectrum_and_writes_nothing(db, place):
    before = contents(place)
    ranked = db.best([-10], limit=None)
    assert contents(place) == before
    assert [one["gain"] for one in ranked] == sorted((one["gain"] for one in ranked), reverse=True)
    by_name = {one["name"]: one for one in ranked}
    assert len(by_name) == len(ranked) == len(CASES) + len(published_methods())
    assert by_name["real-axis-s8-p1"]["dt"] == pytest.approx(2 * 8**2 / 10, rel=1e-4)
    assert by_name["euler"]["dt"] == pytest.approx(2 / 10)
    assert by_name["rk4"]["gain"] == pytest.approx(1)
    assert (by_name["rk4"]["stored"], by_name["euler"]["stored"]) == (True, False)
    filtered = db.best([-10], order=2, stages="..4")
    assert {one["name"] for one in filtered} > {"disk-s4-p2", "heun", "rk4", "bs3", "rkl2-s4"}
    assert all(one["order"] >= 2 and one["stages"] <= 4 for one in filtered)


def test_best_needs_no_catalog(tmp_path):
    ranked = Catalog(tmp_path / "none.db").best("imaginary-axis")
    assert {one["name"] for one in ranked} > set(YARDSTICKS)
    (choice,) = [one for one in ranked if one["recommended"]]
    assert (choice["name"], choice["paper"]) == ("ndblsrk124", "Niegemann et al. 2012")
    assert all(one["verified"] and not one["stored"] for one in ranked)
    assert not list(tmp_path.iterdir())


def test_the_fewest_stages_near_the_best_gain_are_found_below_the_limit(tmp_path):
    # On the disk the gain at order 2 goes as (S − 1)/S: 10 is within 2% of 12, and 9 is not.
    db = Catalog(tmp_path / "c.db")
    for stages in (9, 10, 11, 12):
        db.store(designed("disk", stages))
    ranked = db.best("disk", order=2, stages="9..12", limit=1)
    assert [(one["stages"], one["recommended"]) for one in ranked[:2]] == [(12, False), (10, True)]
