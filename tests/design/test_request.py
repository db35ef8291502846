import json
from dataclasses import dataclass

import numpy as np
import pytest

import catalog
from catalog import InputError, Request
from catalog.cli.records import describe_request
from catalog.exchange.imports.importing import import_method
from catalog.registry.codec import to_request
from catalog.registry.names import design_names
from catalog.reporting.gain import gain_point
from tests.support import designed


def test_equal_requests_have_equal_keys():
    plain = Request(stages=16).key("a")
    assert Request(stages=np.int64(16), damping=0, linear=True).key("a") == plain
    assert len({plain, Request(stages=16).key("b"), Request(stages=16, order=1).key("a")}) == 3


def test_an_option_that_is_added_later_enters_a_key_only_when_it_is_set():
    @dataclass(frozen=True, kw_only=True)
    class Later(Request):
        novelty: float = 1.0

    assert Later(stages=8).key("a") == Request(stages=8).key("a")
    assert Later(stages=8, novelty=2).key("a") != Request(stages=8).key("a")


def test_an_unknown_option_is_passed_over_in_a_row_and_in_a_file(tmp_path):
    design = designed("disk", 4)
    document = json.loads(catalog.export(design, "json"))
    document["request"]["novelty"] = 2
    (tmp_path / "later.json").write_text(json.dumps(document))
    (imported,) = import_method(tmp_path / "later.json")
    assert imported.request == to_request(json.dumps(document["request"])) == design.request


def test_names_plots_and_failures_tell_a_request_apart_by_the_same_traits():
    options = {"form": "lebedev", "grouping": False, "damping": 0.05}
    design = designed("disk", 4, **options)
    assert design.request.differences() == {"stages": 4, **options}
    name = next(design_names(design, "disk", plain_first=False))
    assert name == "disk-s4-p2-damped-lebedev-ungrouped"
    failure = describe_request(design.record() | {"request": design.request.options()})
    for text in (gain_point(design).series, failure):
        assert text.endswith("2, damped 0.05, lebedev, ungrouped")


def test_options_survive_json():
    request = Request(stages=8, curve=[(0, 0), (-1, 1), (-2, 0)], solver="ipopt", epsilon=0.02)
    assert request.region == "curve"
    assert Request.from_options(**json.loads(json.dumps(request.options()))) == request


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stages": 1}, "at least the order"),
        ({"stages": 1025}, "limit of 1,024"),
        ({"stages": 8.5}, "whole number"),
        ({"stages": True}, "whole number"),
        ({"order": 6}, "from 1 to 5, or to 8 with linear=True"),
        ({"order": 5}, "at least 10 stages"),
        ({"damping": 1}, "below 1"),
        ({"damping": float("nan")}, "finite"),
        ({"region": "square"}, "one of hull"),
        ({"linear": "yes"}, "true or false"),
        ({"alpha": 0.2}, "only with region='alpha'"),
        ({"dt": 0.1, "solver": "ipopt"}, "only with feasibility=True"),
        ({"family_stages": 9}, "only with form='perk'"),
        ({"form": "lebedev", "order": 3}, "linear=True"),
        ({"solver": "ipopt", "order": 4}, "solver='convex'"),
        ({"stage": 8}, "Unknown option 'stage'"),
    ],
)
def test_impossible_options_say_what_to_change(options, message):
    with pytest.raises(InputError, match=message):
        Request.from_options(**({"stages": 8} | options))
