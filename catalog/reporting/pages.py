"""The templates of the site, and what they may call."""

from functools import cache
from typing import Any

import jinja2

from catalog.common.text import round_down
from catalog.design import meaning
from catalog.design.fields import FIELDS
from catalog.design.literature import worth
from catalog.design.provenance import package_version
from catalog.problems.descriptions import describe
from catalog.reporting import origins
from catalog.verification.result import DEFAULT_DIGITS, EXCESS_TOLERANCE, ORDER_TOLERANCE


def render(template: str, **context: Any) -> str:
    return _environment().get_template(f"{template}.html.jinja").render(context)


def _cell(value: Any, number_format: str = ".6g") -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return format(value, number_format) if isinstance(value, float) else str(value)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("catalog.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"cell": _cell, "round_down": round_down}
    environment.globals |= {
        "fields": FIELDS,
        "version": package_version("rk-catalog"),
        "digits": DEFAULT_DIGITS,
        "order_tolerance": ORDER_TOLERANCE,
        "excess_tolerance": EXCESS_TOLERANCE,
        "describe": describe,
        "meaning": meaning,
        "origins": origins,
        "worth": worth,
    }
    return environment
