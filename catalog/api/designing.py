"""From entries to stored designs: what `optimize` and `sweep` share."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from sqlalchemy import Connection

from catalog.api import resolving, saving
from catalog.common.options import demand
from catalog.common.values import Json, Progress
from catalog.common.wording import worded
from catalog.design import pipeline
from catalog.design.design import Design
from catalog.design.provenance import Stopwatch
from catalog.design.request import Request
from catalog.design.sources import SpectrumLike
from catalog.errors import (
    CatalogError,
    DesignFailed,
    InputError,
    InvalidRequest,
    StorageError,
    errors_located,
)
from catalog.registry import lookup, names, runs
from catalog.registry.database import Database
from catalog.spectra.spectrum import Spectrum
from catalog.sweeps.jobs import Failure, Job, Result, compute
from catalog.sweeps.plan import Entry, name_with_stages
from catalog.sweeps.workers import InProcess, Workers, results

Identity: TypeAlias = tuple[str, bool]


class Outcome(NamedTuple):
    """How one request ended: with a design, perhaps `cached` in the catalog, or with an error."""

    spectrum: Spectrum
    request: Request
    design: Design | None = None
    error: CatalogError | None = None
    cached: bool = False


class Batch:
    """Distinct requests, all of them checked, and split into the answered and the missing.

    Making one reads files and the catalog, and writes nothing.
    """

    def __init__(self, database: Database, entries: Sequence[Entry]) -> None:
        self._database = database
        self._jobs: dict[Identity, Job] = {}
        self._names: dict[Identity, list[str]] = defaultdict(list)
        self._spectra: dict[object, Spectrum] = {}
        places: dict[Identity, str] = {}
        forced = set()
        for entry in entries:
            with errors_located(entry.where):
                key = self._add(entry)
            places.setdefault(key, entry.where)
            if entry.force:
                forced.add(key)
        with database.reading() as tx:
            self._answers = _answers(
                tx, [job for key, job in self._jobs.items() if key not in forced]
            )
            for key, digest in list(self._answers.items()):
                if self._jobs[key].request.curve and _has_faulty_curve(lookup.load(tx, digest)):
                    del self._answers[key]
        self.missing = [job for key, job in self._jobs.items() if key not in self._answers]
        for job in self.missing:
            with errors_located(places[job.identity]):
                pipeline.check(job.spectrum, job.request)
        if self.missing:
            database.check_writable()
        self._namesakes = Counter(map(_plain_name, self._jobs.values()))

    def __len__(self) -> int:
        return len(self._jobs)

    def answered(self) -> Iterator[Outcome]:
        for key, job in self._jobs.items():
            if (digest := self._answers.get(key)) is not None:
                with self._database.reading() as tx:
                    design = lookup.load(tx, digest, at_hand=job.spectrum)
                for name in self._names[key]:
                    design = saving.save_name(self._database, design, name)
                yield Outcome(job.spectrum, job.request, design, cached=True)

    def compute(self, workers: Workers, jobs: Iterable[Job]) -> Iterator[Outcome]:
        """Compute `jobs`, which are among the missing, and store each result as it arrives."""
        for wave in self._waves(jobs):
            for ended in results(workers, map(self._with_start, wave)):
                yield from self._store_all(ended)

    def _add(self, entry: Entry) -> Identity:
        if entry.name is not None:
            names.check_name(entry.name)
        spectrum, request = pipeline.prepare(self._spectrum_of(entry), **entry.options)
        job = Job(
            spectrum, request, request.key(spectrum.digest), any_form="form" not in entry.options
        )
        self._jobs.setdefault(key := job.identity, job)
        if entry.name is not None and entry.name not in self._names[key]:
            self._names[key].append(entry.name)
        return key

    def _spectrum_of(self, entry: Entry) -> Spectrum:
        """Each spectrum is read once, however many entries name it."""
        source = entry.spectrum if isinstance(entry.spectrum, str) else id(entry.spectrum)
        key = (source, entry.folder, repr(sorted(entry.read_options.items())))
        if key not in self._spectra:
            self._spectra[key] = resolving.spectrum(
                self._database, entry.spectrum, entry.folder, **entry.read_options
            )
        return self._spectra[key]

    def _waves(self, jobs: Iterable[Job]) -> list[list[Job]]:
        """Group the jobs so that each runs after its starting point, whatever the timing."""
        missing = {job.key: job for job in self.missing}
        waves = defaultdict(list)
        for job in jobs:
            depth, earlier = 0, job
            while (key := next(_start_keys(earlier), None)) in missing:
                depth, earlier = depth + 1, missing[key]
            waves[depth].append(job)
        return [waves[depth] for depth in sorted(waves)]

    def _with_start(self, job: Job) -> Job:
        if not (keys := list(_start_keys(job))):
            return job
        with self._database.reading() as tx:
            found = runs.answers(tx, keys)
            starts = (lookup.load(tx, found[k], at_hand=job.spectrum) for k in keys if k in found)
            return replace(job, start=next(starts, None))

    def _store_all(self, ended: list[tuple[Job, Result]]) -> list[Outcome]:
        """Try to store every result even if the catalog fails, so that each is saved to a file."""
        outcomes, errors = [], []
        for job, result in ended:
            try:
                outcomes.append(self._store(job, result))
            except StorageError as error:
                errors.append(worded(error))
        if errors:
            raise StorageError(" ".join(dict.fromkeys(errors)))
        return outcomes

    def _store(self, job: Job, result: Result) -> Outcome:
        database = self._database
        if isinstance(result, Failure):
            # Bad input is not logged as a failed run, even if it was only noticed during the work.
            if not isinstance(result.error, InputError):
                saving.save_failure(database, *result, job.spectrum, job.request)
            return Outcome(job.spectrum, job.request, error=result.error)
        wanted = self._names[job.identity]
        # If several requests have the same plain name, none gets it. Otherwise their names would
        # depend on which finished first.
        alone = self._namesakes[_plain_name(job)] == 1
        design = saving.save(database, result, wanted[0] if wanted else None, plain_first=alone)
        for name in wanted[1:]:
            saving.save_name(database, design, name)
        return Outcome(job.spectrum, job.request, design)


def optimize_each(
    database: Database,
    spectrum: SpectrumLike,
    stages: Sequence[int | None],
    options: Json,
    progress: Progress,
) -> list[Outcome]:
    """One outcome for each distinct stage count, in the order given."""
    demand("stages", stages, isinstance(stages, Iterable), "a list of stage counts")
    stages, entries = list(stages), []
    for count in stages:
        name = name_with_stages(options.get("name"), count, several=len(stages) > 1)
        entries.append(Entry.of(spectrum, {**options, "stages": count, "name": name}))
    batch = Batch(database, entries)

    def compute_here(job: Job) -> Result:
        return compute(job, lambda phase: progress(f"{job.request.stages} stages: {phase}"))

    outcomes = [*batch.answered(), *batch.compute(InProcess(compute_here), batch.missing)]
    for error in (outcome.error for outcome in outcomes if outcome.error):
        error.args = (worded(error),)
    return sorted(outcomes, key=lambda outcome: stages.index(outcome.request.stages))


def build_from(database: Database, design: Design, name: str | None, **options: Any) -> Design:
    if name is not None:
        names.check_name(name)
    request = pipeline.rebuild_request(design, **options)
    database.check_writable()
    stopwatch = Stopwatch()
    try:
        built = pipeline.build(design, **options)
    except DesignFailed as error:
        provenance = stopwatch.provenance("build", design.spectrum, built_from=design.id)
        saving.save_failure(database, error, provenance, design.spectrum, request)
        raise
    if design.spectrum is None:
        built = replace(built, name=f"{design.name}-{request.form}")
    return saving.save(database, built, name)


def _has_faulty_curve(design: Design) -> bool:
    """Release 0.1 closed some curves the wrong way, and called the result verified."""
    return bool(design.region and design.region.outline and design.region.outline.fault)


def _answers(tx: Connection, jobs: list[Job]) -> dict[Identity, str]:
    """The stored design for each job that has one."""
    named = runs.answers(tx, [job.key for job in jobs if not job.any_form])
    found = {(key, False): design for key, design in named.items()}
    choices = {job.identity: _keys(job.request, job.spectrum) for job in jobs if job.any_form}
    default = runs.answers(tx, list(chain(*choices.values())), as_default=True)
    for identity, keys in choices.items():
        # If there are both, --force has replaced a chain of schema 0001 by the bounded form.
        if stored := [default[key] for key in keys if key in default]:
            found[identity] = stored[-1]
    return found


def _keys(request: Request, spectrum: Spectrum) -> list[str]:
    """The keys of a request, and of the same request in the bounded form."""
    return [one.key(spectrum.digest) for one in (request, request.bounded_twin()) if one]


def _plain_name(job: Job) -> tuple[object, ...]:
    return job.spectrum.digest, job.request.stages, job.request.order


def _start_keys(job: Job) -> Iterator[str]:
    """The requests of half the stages whose answer Ipopt can start from, the nearest first."""
    request = job.request
    if request.solver != "ipopt" or request.stages % 2:
        return
    shared = {key: getattr(request, key) for key in ("order", "region", "alpha", "curve")}
    variants = [
        request.options() | {"dt": request.dt and request.dt / 2},
        *(
            shared | {"solver": solver, "linear": linear}
            for solver in ("ipopt", "convex")
            for linear in (True, False)
        ),
    ]
    for options in variants:
        try:
            half = Request.from_options(**options | {"stages": request.stages // 2})
        except InvalidRequest:
            continue
        yield from _keys(half, job.spectrum)
