from hypothesis import given
from hypothesis import strategies as st

from catalog.common.text import round_down, spreadsheet_text


@given(st.floats(1e-50, 1e50), st.integers(1, 8))
def test_a_shown_step_is_never_above_the_true_one(dt, digits):
    shown = float(f"{round_down(dt, digits):.{digits}g}")
    assert dt * (1 - 10.0 ** (1 - digits)) <= shown <= dt


def test_formulas_become_text():
    assert [spreadsheet_text(text) for text in ("=1+1", "@x", "a=b")] == ["'=1+1", "'@x", "a=b"]
