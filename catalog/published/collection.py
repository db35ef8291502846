"""The published methods by name. Each has a file in tables/, which is read when it is needed."""

import re
import tomllib
from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NoReturn

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.errors import InvalidRequest
from catalog.methods.method import Method
from catalog.published.formulas import FORMULAS, TABLES, rock
from catalog.published.papers import Paper, papers
from catalog.published.schemes import SCHEMES, to_method

_MEMBER = re.compile(r"(.+)-s(\d{1,9})")


@dataclass(frozen=True, kw_only=True, eq=False)
class Published:
    """A method, with what its authors state of it. Whether that holds is for the verifier to say.

    papers: the method's own first; then those that gave its estimator, or its digits.
    purpose: what it was made for.
    scheme: the form in which it was published, a key of `SCHEMES`, or "formula".
    source: the project that the coefficients were taken from, if any.
    aliases: its name in each project that has the same stages and weights.
    note: what a user should know beyond the paper, such as a coefficient that we corrected.
    tolerance: what its order conditions hold to, if it has too few digits for the verifier's own.
    """

    name: str
    method: Method
    order: int
    papers: tuple[Paper, ...]
    purpose: str
    scheme: str
    aliases: Mapping[str, str]
    source: str | None = None
    note: str | None = None
    estimator_order: int | None = None
    tolerance: float | None = None

    @property
    def family(self) -> str:
        """Its name without a member's stages."""
        return self.name.rpartition("-s")[0] if self.scheme == "formula" else self.name

    @property
    def citation(self) -> str:
        return "; ".join(paper.citation for paper in self.papers)


def published_method(name: str, stages: int | None = None) -> Published:
    """The method of this name or alias, in any case, such as "tsit5" or "CKLLSRK54_3C".

    A family needs `stages`, or has them in its name, as "rkc2-s16" has.
    """
    if stages is None and (member := _MEMBER.fullmatch(name)):
        name, stages = member[1], int(member[2])
    name = _own_name(name) or _refuse(name)
    if _is_family(name):
        sizes = _sizes(name)
        if stages is None or stages < sizes[0]:
            raise InvalidRequest(
                f"{name} needs a number of stages, at least {sizes[0]}, as in {name}-s16."
            )
        check_limit(stages, MAX_STAGES, "stages", "Ask for fewer.")
        if stages not in sizes:
            nearest = sizes[bisect(sizes, stages) - 1 :][:2]
            raise InvalidRequest(
                f"{name} has no member of {stages} stages. Take {' or '.join(map(str, nearest))}."
            )
        return _load(name, stages)
    found = _load(name, None)
    if stages not in (None, found.method.stages):
        raise InvalidRequest(f"{name} has {found.method.stages} stages, not {stages}.")
    return found


def published_names() -> list[str]:
    """Of the single methods and of the families."""
    return list(_files())


def is_published(name: str) -> bool:
    member = _MEMBER.fullmatch(name)
    return _own_name(member[1] if member else name) is not None


def published_methods(order: int = 1) -> list[Published]:
    """Every single method of at least this order, and a few members of each such family."""
    return [
        _load(name, stages)
        for name in _files()
        if _facts(name)["order"] >= order
        for stages in _facts(name).get("members", [None])
    ]


def family_members(stages: int, order: int = 1) -> list[Published]:
    """Of each family of at least this order, the largest member that has at most `stages`."""
    return [
        _load(name, _sizes(name)[count - 1])
        for name in filter(_is_family, _files())
        if _facts(name)["order"] >= order and (count := bisect(_sizes(name), stages))
    ]


def identify(method_id: str, stages: int) -> Published | None:
    """The published method that has this table, whatever it is called and wherever it came from."""
    if method_id in _by_id():
        return _by_id()[method_id]
    return next((one for one in family_members(stages) if one.method.id == method_id), None)


def notes_on(method: Method) -> list[str]:
    """The note of the published method that has this table, if there is one."""
    published = identify(method.id, method.stages)
    return [published.note] if published and published.note else []


@cache
def _by_id() -> dict[str, Published]:
    return {one.method.id: one for one in published_methods()}


def _is_family(name: str) -> bool:
    return "members" in _facts(name)


def _sizes(family: str) -> Sequence[int]:
    """The stage counts for which it has a member, in rising order."""
    facts = _facts(family)
    return facts.get("sizes") or range(facts["order"], MAX_STAGES + 1)


def _own_name(name: str) -> str | None:
    if name.lower() in _files():
        return name.lower()
    known = {alias.lower(): own for own in _files() for alias in _facts(own)["aliases"].values()}
    return known.get(name.lower())


def _refuse(name: str) -> NoReturn:
    nearest = get_close_matches(name.lower(), _files(), cutoff=0.4) or ["rk4"]
    raise InvalidRequest(
        f"There is no published method {name!r}. Did you mean {' or '.join(nearest)}? "
        "After `rkcat seed published`, `rkcat list` shows them all."
    )


@cache
def _files() -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in TABLES.glob("*.toml")))


@cache
def _facts(name: str) -> dict[str, Any]:
    return tomllib.loads(_files()[name].read_text(encoding="utf-8"))


@lru_cache(maxsize=256)
def _load(name: str, stages: int | None) -> Published:
    facts = dict(_facts(name))
    facts["papers"] = tuple(papers()[key] for key in facts["papers"])
    if stages is not None:
        del facts["members"]
        sizes = facts.pop("sizes", ())
        formula = FORMULAS.get(name)
        method = to_method(formula(stages)) if formula else rock(facts["order"], sizes, stages)
        return Published(name=f"{name}-s{stages}", method=method, **facts)
    coefficients = {key: _exact(values) for key, values in facts.pop("coefficients").items()}
    embedded = coefficients.pop("embedded", None)
    method = to_method(SCHEMES[facts["scheme"]](**coefficients), embedded)
    return Published(name=name, method=method, **facts)


def _exact(values: Any) -> Any:
    if isinstance(values, list):
        return [_exact(value) for value in values]
    # Through Decimal, this is several times as fast as from the text.
    return Fraction(values if "/" in str(values) else Decimal(values))
