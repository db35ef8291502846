"""Reading a plan: TOML tables whose options, values or lists, are multiplied out."""

import math
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

from catalog.common.limits import MAX_PLAN_REQUESTS, check_limit
from catalog.common.values import Json
from catalog.common.wording import READ_OPTIONS
from catalog.design.request import Request
from catalog.design.sources import SpectrumLike
from catalog.errors import InvalidRequest, NotFound, errors_located

# Lists are multiplied out, so even the largest plan is a short file.
MAX_PLAN_BYTES = 2**20

# A TOML file, or what `tomllib` would make of one.
PlanLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Entry:
    """One call of `optimize`. Its options are checked, but no file has been read yet.

    where: the place in a plan, to put before an error.
    folder: what the paths of a spectrum and a curve are relative to.
    """

    spectrum: SpectrumLike
    options: Json
    read_options: Json
    name: str | None
    force: bool
    where: str
    folder: Path | None

    @classmethod
    def of(
        cls, spectrum: SpectrumLike, given: Json, where: str = "", folder: Path | None = None
    ) -> "Entry":
        options = {key: value for key, value in given.items() if value is not None}
        name, force = options.pop("name", None), options.pop("force", False)
        if not isinstance(force, bool):
            raise InvalidRequest.saying(
                "{--force} must be true or false, not {force!r}.", force=force
            )
        read_options = {key: options.pop(key) for key in READ_OPTIONS & set(options)}
        if isinstance(options.get("curve"), str | os.PathLike):
            options["curve"] = Path(folder or "", options["curve"])
            Request.from_options(**{**options, "curve": ()})
        else:
            Request.from_options(**options)
        return cls(spectrum, options, read_options, name, force, where, folder)


@dataclass(frozen=True)
class PublishedEntry:
    method: str
    stages: int | None
    where: str


@dataclass
class Plan:
    entries: list[Entry] = field(default_factory=list)
    published: list[PublishedEntry] = field(default_factory=list)


def read_plans(*plans: PlanLike) -> Plan:
    """Check and expand plans. Their size is checked before anything is expanded."""
    tables = [table for plan in plans for table in _tables(plan)]
    size = sum(math.prod(map(len, table.choices.values())) for table in tables)
    check_limit(min(size, 10**18), MAX_PLAN_REQUESTS, "requests", "Split the plan.")
    whole = Plan()
    for table in tables:
        with errors_located(table.where):
            if table.kind == "design":
                whole.entries += _design_entries(table)
            else:
                whole.published += _published_entries(table)
    return whole


def name_with_stages(name: Any, stages: Any, *, several: bool) -> Any:
    """One name for several stage counts becomes NAME-s8, NAME-s16, …"""
    return f"{name}-s{stages}" if several and isinstance(name, str) else name


@dataclass(frozen=True)
class _Table:
    kind: str
    choices: dict[str, list[Any]]
    where: str
    folder: Path | None

    def combinations(self) -> Iterator[Json]:
        for values in product(*self.choices.values()):
            yield dict(zip(self.choices, values, strict=True))


def _tables(plan: PlanLike) -> Iterator[_Table]:
    if isinstance(plan, Mapping):
        content, title, folder = plan, "The plan", None
    else:
        content, title, folder = _parse(Path(plan)), os.fspath(plan), Path(plan).parent
    if not any(content.values()):
        raise InvalidRequest(f"{title} asks for nothing. Start each group with [[design]].")
    for kind, tables in content.items():
        # [[classical]] is another name for [[published]].
        if kind not in ("design", "published", "classical"):
            raise InvalidRequest(f"{title}: {kind!r:.60} is not [[design]] or [[published]].")
        if not isinstance(tables, list) or not all(isinstance(one, Mapping) for one in tables):
            raise InvalidRequest(
                f"{title}: write [[{kind}]], with double brackets, on its own line."
            )
        for number, table in enumerate(tables, start=1):
            where = f"{title}, [[{kind}]] {number}"
            with errors_located(where):
                yield _Table(kind, _choices(table), where, folder)


def _parse(path: Path) -> Json:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_PLAN_BYTES + 1)
    except OSError as error:
        raise NotFound(f"Cannot read the plan {path}: {error.strerror}.") from error
    if len(data) > MAX_PLAN_BYTES:
        raise InvalidRequest(f"{path} is over {MAX_PLAN_BYTES:,} bytes, the limit for a plan.")
    try:
        return tomllib.loads(data.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InvalidRequest(f"{path} is not a plan in TOML: {error!s:.200}.") from error


def _choices(table: Mapping[str, Any]) -> dict[str, list[Any]]:
    choices: dict[str, list[Any]] = {}
    for given, value in table.items():
        key = str(given).replace("-", "_")
        values = list(value) if isinstance(value, list | tuple | range) else [value]
        if key in choices:
            raise InvalidRequest(f"{key!r:.60} is given twice.")
        if not values or not all(map(_is_plain, values)):
            raise InvalidRequest(
                f"{key!r:.60} must be text, a number, true or false, or a list of one or more."
            )
        choices[key] = values
    return choices


def _is_plain(value: object) -> bool:
    if isinstance(value, int):
        # TOML's own range. Python's reader accepts hexadecimal numbers too long to print.
        return abs(value) < 2**63
    if isinstance(value, str):
        return value.isprintable()
    return isinstance(value, float | os.PathLike)


def _design_entries(table: _Table) -> Iterator[Entry]:
    several = len(table.choices.get("stages", ())) > 1
    for options in table.combinations():
        spectrum = options.pop("spectrum", None)
        if not isinstance(spectrum, str | os.PathLike):
            raise InvalidRequest('It needs a name or a file, as in spectrum = "disk".')
        name = name_with_stages(options.get("name"), options.get("stages"), several=several)
        yield Entry.of(spectrum, {**options, "name": name}, table.where, table.folder)


def _published_entries(table: _Table) -> Iterator[PublishedEntry]:
    for options in table.combinations():
        method, stages = options.pop("method", None), options.pop("stages", None)
        if options or not isinstance(method, str) or type(stages) not in (int, type(None)):
            raise InvalidRequest(
                'It takes a method and, for a family, stages, as in method = "rkc2", stages = 8.'
            )
        yield PublishedEntry(method, stages, table.where)
