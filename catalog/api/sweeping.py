"""Running plans, the shipped ones among them."""

import os
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from catalog.api import saving
from catalog.api.designing import Batch, Outcome
from catalog.common.options import suggestion
from catalog.common.values import Json
from catalog.common.wording import READ_OPTIONS, Caller, current_caller, worded
from catalog.design.design import Design
from catalog.design.provenance import ORIGINS
from catalog.design.request import SWITCHES
from catalog.design.sources import is_file
from catalog.errors import InvalidRequest, NotFound, errors_located, errors_worded_for
from catalog.registry import designs, lookup
from catalog.registry.database import Database
from catalog.registry.packaged import shipped_folder
from catalog.sweeps.plan import Plan, PlanLike, read_plans
from catalog.sweeps.workers import open_workers

if TYPE_CHECKING:
    from catalog.published.collection import Published

# A callback that receives the number of finished requests, and the number of all.
Count: TypeAlias = Callable[[int, int], None]

_PLAN_OPTIONS = dict.fromkeys([*READ_OPTIONS, "spectrum", "name", "force"], False) | SWITCHES


def sweep(
    database: Database,
    plans: Sequence[PlanLike],
    jobs: int | None,
    scheduler: str | None,
    count: Count | None,
) -> list[Json]:
    if jobs is not None and scheduler is not None:
        raise InvalidRequest.saying("Give {--jobs} or {--scheduler}, not both.")
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InvalidRequest.saying("{--jobs} must be at least 1, not {jobs!r}.", jobs=jobs)
    caller = current_caller() or Caller({})
    with errors_worded_for(caller._replace(keywords={**caller.keywords, **_PLAN_OPTIONS})):
        return _run(database, read_plans(*plans), jobs, scheduler, count)


def _run(
    database: Database, plan: Plan, jobs: int | None, scheduler: str | None, count: Count | None
) -> list[Json]:
    published, batch = _published_methods(plan), Batch(database, plan.entries)
    # The longest jobs go first, so that no worker is left alone with one at the end.
    missing = sorted(batch.missing, key=lambda job: -job.request.stages)
    records: list[Json] = []
    with open_workers(min(jobs or 1, len(missing)), scheduler if missing else None) as workers:
        for record in chain(
            _store_published(database, published),
            map(_record, batch.answered()),
            map(_record, batch.compute(workers, missing)),
        ):
            records.append(record)
            if count is not None:
                count(len(records), len(published) + len(batch))
    return sorted(records, key=lambda one: (one["spectrum"] or "", one["order"], one["stages"]))


def seed_plan(plan: str | os.PathLike[str]) -> PlanLike:
    """The shipped plan of that name, else the file, else a plan for that one published method."""
    from catalog.published.collection import is_published, published_names

    shipped = {path.stem: path for path in sorted(shipped_folder("seeds").glob("*.toml"))}
    if is_file(plan) and plan not in shipped:
        return Path(plan)
    if (name := os.fspath(plan).removesuffix(".toml")) not in shipped:
        if is_published(name):
            return {"published": [{"method": name}]}
        raise NotFound(
            f"There is no plan or published method {name!r}. The plans: {', '.join(shipped)}."
            + suggestion(name, [*shipped, *published_names()])
        )
    return shipped[name]


def _published_methods(plan: Plan) -> list["Published"]:
    from catalog.published.collection import published_method, published_methods

    methods = []
    for entry in dict.fromkeys(plan.published):
        with errors_located(entry.where):
            if (entry.method, entry.stages) == ("all", None):
                methods += published_methods()
            else:
                methods.append(published_method(entry.method, entry.stages))
    return list({one.name: one for one in methods}.values())


def _store_published(database: Database, methods: list["Published"]) -> Iterator[Json]:
    from catalog.ranking.literature import adopt_published

    for published in methods:
        with database.reading() as tx:
            digest = designs.without_spectrum(tx, published.method)
            stored = None if digest is None else lookup.load(tx, digest)
        if stored is not None and stored.verified:
            if stored.provenance.get("action") not in ORIGINS["published"]:
                stored = saving.save_name(database, stored, published.name)
            yield _design_record(stored, "cached")
            continue
        database.check_writable()
        design = adopt_published(published)
        if (stored := saving.save_if_verified(database, design)) is not None:
            yield _design_record(stored, "computed")
        else:
            yield _design_record(design, "failed", "; ".join(design.verification.failures))


def _record(outcome: Outcome) -> Json:
    if outcome.design is not None:
        return _design_record(outcome.design, "cached" if outcome.cached else "computed")
    request = outcome.request
    return {
        "status": "failed",
        "error": str(worded(outcome.error)),
        "spectrum": outcome.spectrum.name,
        "spectrum_id": outcome.spectrum.id,
        "stages": request.stages,
        "order": request.order,
        "request": request.options(),
    }


def _design_record(design: Design, status: str, error: str | None = None) -> Json:
    return {"status": status, "error": error, **design.record()}
