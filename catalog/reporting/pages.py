"""The templates of the site, and what they may call."""

import re
from functools import cache
from typing import Any

import jinja2

from catalog.common.text import round_down
from catalog.common.wording import Caller, speaking_to, worded
from catalog.design import meaning
from catalog.design.design import Design
from catalog.design.fields import FIELDS
from catalog.design.provenance import package_version
from catalog.families.family import Family
from catalog.families.verdict import GROWTH_TOLERANCE, MOST_STEP_NORM
from catalog.problems.descriptions import describe
from catalog.published.searching import PHRASES, STOP_WORDS
from catalog.ranking.gains import LEAST_USEFUL_GAIN
from catalog.reporting import origins, standings
from catalog.spectra.spectrum import Spectrum
from catalog.verification.result import DEFAULT_DIGITS, EXCESS_TOLERANCE, ORDER_TOLERANCE


def render(template: str, **context: Any) -> str:
    return _environment().get_template(f"{template}.jinja").render(context)


def _cell(value: Any, number_format: str = ".6g") -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return format(value, number_format) if isinstance(value, float) else str(value)


def _notes_for_a_reader(subject: Design | Family | Spectrum) -> list[str]:
    """The notes without their advice on options and commands, which a reader cannot take."""
    with speaking_to(Caller({}, frozenset())):
        sentences = [re.split(r"(?<=\.) ", worded(note)) for note in subject.notes]
    return [
        " ".join([first, *(s for s in rest if not re.search("`|--", s))])
        for first, *rest in sentences
    ]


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
        "growth_tolerance": GROWTH_TOLERANCE,
        "most_step_norm": MOST_STEP_NORM,
        "describe": describe,
        "meaning": meaning,
        "origins": origins,
        "notes_of": _notes_for_a_reader,
        "levels": standings.LEVELS,
        "least_useful_gain": LEAST_USEFUL_GAIN,
        "search_rules": {"stopWords": STOP_WORDS.pattern, "phrases": PHRASES},
    }
    return environment
