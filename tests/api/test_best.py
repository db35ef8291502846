import numpy as np
import pytest

from tests.support import designed


def recommended(db, spectrum, **options):
    return [record for record in db.best(spectrum, **options) if record["recommended"]]


@pytest.mark.slow
def test_a_method_that_round_off_ruins_is_not_recommended(db):
    db.store(designed("real-axis", 40, form="lebedev"))
    db.store(designed("real-axis", 20))
    (choice,) = recommended(db, "real-axis", order=np.int64(2))
    assert choice["stages"] == 20


@pytest.mark.slow
def test_of_two_forms_the_one_with_less_round_off_is_recommended(db):
    for form in ("lebedev", "chain", "perk"):
        db.store(designed("dg-advection", 12, form=form))
    assert [choice["form"] for choice in recommended(db, "dg-advection")] == ["chain"]


def test_a_step_that_only_the_tolerance_allows_is_not_recommended(db):
    assert recommended(db, "imaginary-axis", stages="..2") == []
