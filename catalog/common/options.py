"""Checks of options."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, cast

from catalog.common.messages import Option
from catalog.errors import InvalidRequest


def flag(name: str) -> str:
    return Option(name).flag


def demand(name: str, value: object, holds: bool, wanted: str) -> None:
    if not holds:
        raise InvalidRequest.saying(
            "{option} must be {wanted}, not {value!r}.",
            option=Option(name),
            wanted=wanted,
            value=value,
        )


def demand_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        listed, hint = ", ".join(choices), suggestion(value, choices)
        raise InvalidRequest.saying(
            "{option} must be one of {listed}, not {value!r:.60}.{hint}",
            option=Option(name),
            listed=listed,
            value=value,
            hint=hint,
        )


def check_known(names: Iterable[str], known: Collection[str]) -> None:
    if unknown := sorted(set(names) - set(known)):
        hint = suggestion(unknown[0], known) or f" Known: {', '.join(known) or 'none'}."
        raise InvalidRequest(f"Unknown option {unknown[0]!r:.60}.{hint}")


def suggestion(mistyped: object, known: Iterable[str]) -> str:
    """A sentence to append, with the nearest of `known`; empty if none is near."""
    close = get_close_matches(str(mistyped)[:100].lower(), list(known), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def convert(name: str, annotation: object, value: Any) -> Any:
    """`value` as the plain int, float, bool or str that `annotation` asks for."""
    is_flag = isinstance(value, bool)
    if annotation in (int, int | None):
        demand(name, value, isinstance(value, Integral) and not is_flag, "a whole number")
        return int(value)
    if annotation in (float, float | None):
        is_number = isinstance(value, Real) and not is_flag
        demand(
            name,
            value,
            is_number and abs(cast(float, value)) < 1e300,
            "a finite number below 1e300",
        )
        return float(value) + 0.0
    demand(
        name, value, type(value) is annotation, "true or false" if annotation is bool else "text"
    )
    return value
