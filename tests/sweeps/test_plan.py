import json
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from catalog import Catalog, InputError, Request
from catalog.api.designing import Batch
from catalog.common.wording import READ_OPTIONS
from catalog.errors import LimitExceeded
from catalog.problems.builtin import BUILTIN_NAMES
from catalog.registry.database import Database
from catalog.sweeps.plan import MAX_PLAN_BYTES, read_plans
from tests.support import ROOT

GOOD = '[[design]]\nspectrum = "disk"\nstages = 4\n'


@pytest.fixture
def plan(tmp_path):
    def write(content):
        path = tmp_path / "plan.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def test_a_plan_is_the_product_of_its_lists(plan):
    text = (
        '[[design]]\nspectrum = ["disk", "e.txt"]\nstages = [8, 16]\nmax-iterations = 5\nname = "x"'
    )
    entries = read_plans(plan(text)).entries
    assert [(entry.spectrum, entry.name, entry.options) for entry in entries] == [
        (spectrum, f"x-s{stages}", {"stages": stages, "max_iterations": 5})
        for spectrum in ("disk", "e.txt")
        for stages in (8, 16)
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "asks for nothing"),
        (b"\xff\xfe\0", "not a plan in TOML"),
        ("[[design]\n", "line 1"),
        ("x = " + "[" * 5000, "not a plan in TOML"),
        ("#" * (MAX_PLAN_BYTES + 1), "the limit for a plan"),
        ('[design]\nspectrum = "disk"', "double brackets"),
        ("[[desing]]\nstages = 4", "'desing' is not"),
        (GOOD + "[[design]]\nstages = 4", r"\[\[design\]\] 2: It needs a name or a file"),
        (GOOD + "stage = 4", "Unknown option 'stage'"),
        (GOOD + "order = [2, 9]", "order= must be"),
        (GOOD + "order = []", "a list of one or more"),
        (GOOD + "order = [[2]]", "a list of one or more"),
        (GOOD + "order = 0x" + "f" * 5000, "must be text, a number"),
        (GOOD + "damping = nan", "finite"),
        (GOOD + 'force = "yes"', "true or false"),
        (GOOD + 'name = "Bad/Name"', "cannot be a name"),
        (GOOD + 'curve = "nowhere"', "nowhere"),
        (GOOD + '[[design]]\nspectrum = "nowhere.txt"\nstages = 4', "nowhere.txt"),
        (GOOD + '[[classical]]\nmethod = "rk5"', r"\[\[classical\]\] 1: .*rk5"),
        (GOOD + '[[classical]]\nmethod = "rk4"\norder = 4', "It takes a method"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_a_bad_plan_is_refused_whole_before_any_work(plan, tmp_path, text, complaint):
    with pytest.raises(InputError, match=complaint) as caught:
        Catalog(tmp_path / "c.db").sweep(plan(text))
    assert "plan.toml" in str(caught.value)
    assert not (tmp_path / "c.db").exists()


def test_too_many_requests_are_refused_without_expanding_them(plan):
    many = list(range(1, 1001))
    path = plan(GOOD + f"digits = {many}\nmax_iterations = {many}\nalpha = {many}")
    tracemalloc.start()
    try:
        with pytest.raises(LimitExceeded, match="1,000,000,000 requests"):
            read_plans(path)
        assert tracemalloc.get_traced_memory()[1] < 2 * MAX_PLAN_BYTES
    finally:
        tracemalloc.stop()


def test_the_shipped_plans_are_valid_and_need_no_file():
    whole = read_plans(*(ROOT / "seeds").glob("*.toml"))
    assert {entry.spectrum for entry in whole.entries} <= set(BUILTIN_NAMES)
    assert len(whole.published) >= 10


KEYS = sorted({*Request(stages=2).options(), *READ_OPTIONS, "spectrum", "name", "force"})
SCALARS = st.one_of(
    st.integers(-2, 9).map(str),
    st.integers().map(str),
    st.floats().map(repr),
    st.sampled_from(["true", "false", "1979-05-27", "07:32:00", "{a = 1}", '"\\u0000"']),
    st.sampled_from(["disk", "e.txt", "", ".", "x" * 5000, "perk", "points"]).map(json.dumps),
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3).map(",".join).map("[{}]".format),
    max_leaves=3,
)
FUZZ = settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])


def check_as_a_sweep_would(path):
    """Either the plan is good, or the refusal is an `InputError` of one line."""
    Path(path.parent, "e.txt").write_text("-1\n-1+1i\n")
    try:
        Batch(Database(path.parent / "c.db"), read_plans(path).entries)
    except InputError as error:
        assert "\n" not in str(error)  # noqa: PT017


@pytest.mark.slow
@FUZZ
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2))
def test_any_value_of_any_option_is_taken_or_refused(plan, options):
    options = {"spectrum": '"e.txt"', "stages": "4"} | options
    lines = [f"{key} = {value}" for key, value in options.items()]
    check_as_a_sweep_would(plan("\n".join(["[[design]]", *lines])))


@pytest.mark.slow
@FUZZ
@given(st.integers(0, len(GOOD)), st.integers(0, 4), st.binary(max_size=4))
def test_any_damage_to_the_text_is_taken_or_refused(plan, position, cut, inserted):
    check_as_a_sweep_would(
        plan(GOOD[:position].encode() + inserted + GOOD[position + cut :].encode())
    )
