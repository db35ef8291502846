"""Which of a design's remarks still hold when its method or its step is replaced.

A remark's kind says what it speaks of:

    solver       how far the step is from the optimum, on the spectrum that the solver was given
    form         the same, where the form restricted the polynomial
    polynomial   the polynomial itself

A remark without a kind speaks of one table. Those in earlier releases' catalogs have none.
"""

from collections.abc import Iterable

from catalog.common.messages import as_message

NOT_SSP_ELSEWHERE = (
    "On this spectrum the step is checked for stability alone. To stay SSP, also keep it below the "
    "SSP coefficient times your forward Euler step."
)


def for_another_method(remarks: Iterable[str], *, same_form: bool) -> tuple[str, ...]:
    """With the same polynomial and step. `same_form`: and the same form and order."""
    lasting = ("solver", "polynomial", "form") if same_form else ("solver", "polynomial")
    return tuple(remark for remark in remarks if as_message(remark).kind in lasting)


def for_another_step(remarks: Iterable[str]) -> tuple[str, ...]:
    """With the same table, on another spectrum or region."""
    return tuple(remark for remark in remarks if as_message(remark).kind not in ("solver", "form"))
