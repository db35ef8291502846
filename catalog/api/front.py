"""The Catalog class. Each method is a few lines on a module that does the work."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, Unpack

from catalog.api import multirate, querying, resolving, saving, sweeping, upkeep
from catalog.api.designing import Outcome, build_from, optimize_each
from catalog.api.sweeping import Count
from catalog.common.calls import public_methods
from catalog.common.values import Json, Progress, silent
from catalog.design import adoption, sources
from catalog.design.design import Design
from catalog.design.keywords import (
    AccuracyKeywords,
    BuildKeywords,
    FamilyKeywords,
    OptimizeKeywords,
    ReadKeywords,
    StudyKeywords,
)
from catalog.design.sources import SpectrumLike
from catalog.errors import DesignFailed, InvalidRequest, VerificationFailed
from catalog.families.family import Family
from catalog.families.family_keywords import OptimizeFamilyKeywords
from catalog.families.family_request import refuse_for_a_family
from catalog.problems.descriptions import accuracy_on
from catalog.registry import families, listing, names, runs, spectra, verifications
from catalog.registry.database import Database, Upgrade
from catalog.registry.listing import FilterKeywords
from catalog.solver.solve_keywords import SolveKeywords
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum
from catalog.sweeps.plan import PlanLike
from catalog.verification.result import DEFAULT_DIGITS, Verification

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from catalog.problems.study import Study
    from catalog.registry.checking import Problem
    from catalog.registry.merging import Merge
    from catalog.solver.solution import Result

Place = str | os.PathLike[str]
# A design, or a family where one is named. With Any, code that knows which needs no cast.
DesignOrFamily = Design | Any


@public_methods
class Catalog:
    """Designs, spectra and runs in a SQLite file or a PostgreSQL database.

    place: a path or a postgresql:// URL; by default `$RKCAT_DB`, else catalog.db.

    The first write creates the catalog, and until then it reads as empty. Any number of processes
    and threads may use it at once.

    A `method` is a name or the start of an id; `get`, `describe`, `verify`, `export`, `plot` and
    `remove` also take a family's. A `spectrum` is a stored name, a built-in name, a
    file, or anything else that `catalog.load_spectrum` takes. Listings are lists of the records
    that `--json` prints, except that `methods` is a DataFrame.
    """

    def __init__(self, place: Place | None = None) -> None:
        self._database = Database(place)

    def __repr__(self) -> str:
        return f"Catalog({str(self)!r})"

    def __str__(self) -> str:
        """The path, or the URL without its password and options."""
        return str(self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def exists(self) -> bool:
        return self._database.exists()

    # Making methods

    def optimize(
        self,
        spectrum: SpectrumLike,
        *,
        stages: int | None = None,
        name: str | None = None,
        force: bool = False,
        progress: Progress = silent,
        **options: Unpack[OptimizeKeywords],
    ) -> Design:
        """As `catalog.optimize`, but the result is stored, or comes from the catalog.

        force: compute the request even if the catalog has its result.

        A failure is logged as a run and then raised.
        """
        if isinstance(stages, list | tuple | range):
            raise InvalidRequest("optimize takes one stage count. For several, call optimize_each.")
        given = {"name": name, "force": force, **options}
        (outcome,) = optimize_each(self._database, spectrum, [stages], given, progress)
        if outcome.design is None:
            raise outcome.error or DesignFailed()
        return outcome.design

    def optimize_each(
        self,
        spectrum: SpectrumLike,
        *,
        stages: Sequence[int],
        name: str | None = None,
        force: bool = False,
        progress: Progress = silent,
        **options: Unpack[OptimizeKeywords],
    ) -> list[Outcome]:
        """`optimize` for several stage counts. All are checked first; a failure stops no other.

        Each outcome has a `design` or an `error`. A `name` becomes NAME-s8, NAME-s16, …
        """
        given = {"name": name, "force": force, **options}
        return optimize_each(self._database, spectrum, stages, given, progress)

    def optimize_family(
        self,
        spectrum: SpectrumLike,
        *more: SpectrumLike,
        name: str | None = None,
        progress: Progress = silent,
        **options: Unpack[OptimizeFamilyKeywords],
    ) -> Family:
        """As `catalog.optimize_family`, but the result is stored. It is stored only once."""
        return multirate.optimize(self._database, [spectrum, *more], name, dict(options), progress)

    def build(
        self, method: str, *, form: str, name: str | None = None, **options: Unpack[BuildKeywords]
    ) -> Design:
        """Store another method for the same polynomial, as `catalog.build` makes it."""
        return build_from(self._database, self._design(method), name, form=form, **options)

    def sweep(
        self,
        *plans: PlanLike,
        jobs: int | None = None,
        scheduler: str | None = None,
        count: Count | None = None,
    ) -> list[Json]:
        """Check the plans, which are TOML files or dicts, and compute what the catalog lacks.

        jobs: local processes. More than 1 needs `if __name__ == "__main__":` in a script.
        scheduler: the address of a Dask scheduler, in place of `jobs`.
        count: called with the number of requests that have ended, and of all.

        Returns a record for each request, whose `status` is "computed", "cached" or "failed".
        """
        return sweeping.sweep(self._database, plans, jobs, scheduler, count)

    def seed(
        self,
        *plans: Place,
        jobs: int | None = None,
        scheduler: str | None = None,
        count: Count | None = None,
    ) -> list[Json]:
        """`sweep` the shipped plans of `rkcat seed`; by default "classical" and "starter"."""
        found = map(sweeping.seed_plan, plans or ["classical", "starter"])
        return self.sweep(*found, jobs=jobs, scheduler=scheduler, count=count)

    def import_method(
        self,
        source: Any,
        *,
        name: str | None = None,
        spectrum: SpectrumLike | None = None,
        format: str | None = None,
        region: str | None = None,
        dt: float | None = None,
        order: int | None = None,
        tolerance: float | None = None,
    ) -> list[DesignOrFamily]:
        """Verify the methods in a file, a folder or a NodePy object, and store those that pass.

        The options are those of `rkcat import`. A method that fails is logged as a failed run, and
        returned without a name.
        """
        from catalog.exchange.imports.importing import import_method

        if name is not None:
            names.check_name(name)
        self._database.check_writable()
        found = import_method(
            source,
            spectrum=self._optional(spectrum),
            format=format,
            region=region,
            dt=dt,
            order=order,
            tolerance=tolerance,
        )
        return saving.save_imports(self._database, found, name)

    def store(self, design: Design | Family, name: str | None = None) -> DesignOrFamily:
        """Store a verified design or family that was made elsewhere. It is stored only once."""
        if name is not None:
            names.check_name(name)
        if not design.verified:
            failures = "; ".join(design.verification.failures)
            raise VerificationFailed(f"Only a verified method can be stored: {failures}.")
        if isinstance(design, Family):
            return saving.save_family(self._database, design, name)
        return saving.save(self._database, design, name)

    def verify(
        self,
        method: str,
        *,
        spectrum: SpectrumLike | None = None,
        dt: float | None = None,
        digits: int = DEFAULT_DIGITS,
        **waves: Unpack[AccuracyKeywords],
    ) -> Verification | Any:
        """Verify a method again, and add the result, which may be a failure, to its history.

        Only a verification on the design's own spectrum, step and accuracy changes what `methods`
        says. `frequency` and `tolerance` demand accuracy, as in `optimize`.
        """
        design, other = self.get(method), self._optional(spectrum)
        if isinstance(design, Family):
            refuse_for_a_family(spectrum=spectrum, dt=dt, **waves)
            return multirate.verify(self._database, design, digits)
        self._database.check_writable()
        verification = adoption.reverify(design, spectrum=other, dt=dt, digits=digits, waves=waves)
        saving.save_verification(self._database, design, verification, other)
        return verification

    # Finding methods

    def get(self, method: str) -> DesignOrFamily:
        """The stored design or family, whole. An id that several designs share means the oldest."""
        return multirate.load(self._database, method) or self._design(method)

    def methods(
        self,
        *,
        spectrum: SpectrumLike | None = None,
        sort: str | None = None,
        **filters: Unpack[FilterKeywords],
    ) -> pd.DataFrame:
        """A row for each stored design.

        stages, evaluations, order, linear_order, registers: a number, a list, a range or text such
            as "16..64".
        origin: "designed", "published" or "imported".
        search: words such as a name, an author, a spectrum or a purpose. The best match is first.
        sort: columns, such as "stages" or "order,-gain"; a minus reverses.
        """
        return querying.frame(self.records(spectrum=spectrum, sort=sort, **filters))

    def records(
        self,
        *,
        spectrum: SpectrumLike | None = None,
        sort: str | None = None,
        **filters: Unpack[FilterKeywords],
    ) -> list[Json]:
        """The rows of `methods`, without pandas."""
        return querying.records(self._database, spectrum, sort, **filters)

    def families(
        self, *, spectrum: SpectrumLike | None = None, **filters: Unpack[FilterKeywords]
    ) -> list[Json]:
        """A record for each stored family, oldest first. `stages` are its largest member's."""
        return multirate.records(self._database, spectrum, **filters)

    def designs(
        self,
        *methods: str,
        spectrum: SpectrumLike | None = None,
        sort: str | None = None,
        **filters: Unpack[FilterKeywords],
    ) -> Iterator[Design]:
        """These designs, or else all that `methods` would list. Each is read in its turn."""
        if methods and (filters or sort or spectrum is not None):
            raise InvalidRequest("Give methods or filters, not both.")
        listed = [] if methods else self.records(spectrum=spectrum, sort=sort, **filters)
        wanted = methods or [record["name"] for record in listed]
        return querying.designs(self._database, wanted)

    def describe(self, method: str) -> Json:
        """What `show` prints: the record, with notes, request, provenance and verifications."""
        return querying.describe(self._database, method)

    def verifications(self, method: str) -> list[Json]:
        """Every verification of a design or a family, oldest first."""
        with self._database.reading() as tx:
            if family := families.find(tx, method):
                return list(families.describe(tx, family)["verifications"])
            return verifications.records(tx, resolving.design(self._database, tx, method).design)

    def best(
        self,
        spectrum: SpectrumLike,
        *,
        order: int | None = None,
        stages: listing.Selection | None = None,
        registers: int | None = None,
        euler_dt: float | None = None,
        limit: int | None = 20,
        **waves: Unpack[AccuracyKeywords],
    ) -> list[Json]:
        """The `limit` best stored or published methods on `spectrum`, by gain.

        order: the least order on nonlinear problems. registers: the most that a step may hold.
        euler_dt: rank the SSP methods alone, by the step that is both stable and SSP. A limiter
            after each stage is then valid where the record has `takes_limiter`.
        frequency, tolerance: rank by the step that is both stable and accurate, as in `optimize`.

        The best published method and the classical ones are added if they rank lower.

        In each record `dt` is the largest step below which all steps are stable on the spectrum's
        hull. `recommended` marks the fewest stages within 2% of the best gain. Nothing is written.
        """
        from catalog.api.best import best

        target = self.spectrum(spectrum)
        region = Region(target, accuracy=accuracy_on(target, **waves))
        return best(self._database, region, order, stages, registers, limit, euler_dt)

    def runs(self, *, failed: bool = False) -> list[Json]:
        """Every attempt to make or import a method, or only the failed ones, oldest first."""
        with self._database.reading() as tx:
            return runs.records(tx, failed=failed)

    # Using methods

    def solve(
        self,
        f: Callable[[float, Any], Any],
        t_span: tuple[float, float],
        u0: Any,
        **options: Unpack[SolveKeywords],
    ) -> Result:
        """As `catalog.solve`, with this catalog's spectra. The methods that ran are stored."""
        from catalog.api.solving import store_methods
        from catalog.solver.solution import run_to_end

        for key in ("spectrum", "shape"):
            if isinstance(name := options.get(key), str):
                options[key] = self.spectrum(name)
        result, driver = run_to_end(f, t_span, u0, options)
        store_methods(self._database, driver.used.values())
        return result

    def solver(
        self,
        spectrum: SpectrumLike,
        *,
        format: str,
        name: str | None = None,
        order: int | None = None,
        max_stages: int | None = None,
        output: Place | None = None,
        force: bool = False,
        progress: Progress = silent,
        **options: Unpack[ReadKeywords],
    ) -> str | None:
        """Return an adaptive solver in "c" or "fortran" as text, or write it to `output`.

        It serves every multiple of `spectrum`. Its methods are those of `solve`, so nothing is
        designed, and there is no `progress` to report. The options are those of `rkcat solver`.
        """
        from catalog.api.solving import solver

        shape = resolving.spectrum(self._database, spectrum, **options)
        return solver(shape, format, name, order, max_stages, output, force)

    def export(
        self,
        *methods: str,
        format: str,
        output: Place | None = None,
        table: str | None = None,
        spectrum: SpectrumLike | None = None,
        force: bool = False,
    ) -> str | None:
        """As `catalog.export`, for stored methods."""
        from catalog.exchange.exports.exporting import export

        designs = list(querying.methods(self._database, methods))
        other = self._optional(spectrum)
        return export(designs, format, output=output, table=table, spectrum=other, force=force)

    def converge(self, method: str, problem: str, **options: Unpack[StudyKeywords]) -> Study:
        """A convergence study, with the options of `rkcat converge`."""
        from catalog.integration.studies import study

        return study(self._design(method), problem, **options)

    def plot(
        self,
        *methods: str,
        kind: str = "region",
        spectrum: SpectrumLike | None = None,
        output: Place | None = None,
    ) -> Figure:
        """A Matplotlib figure of the methods, which is also saved if `output` is given.

        spectrum: show each at its stable step there; without methods, all that were made for it.
        """
        from catalog.reporting.figures import plot

        other = self._optional(spectrum)
        designs = querying.methods(self._database, methods)
        if not methods and other is not None and kind != "spectrum":
            designs = self.designs(spectrum=other)
        return plot(list(designs), kind, spectrum=other, output=output)

    def report(self, folder: Place, *, progress: Progress = silent) -> Json:
        """Write the whole catalog as a static web site, and return a summary."""
        from catalog.reporting.site import write_site

        self._database.require()
        stored = querying.stored_spectra(self._database)
        aliases = {record["name"]: record["aliases"] for record in self.records()}
        named = (multirate.load(self._database, record["name"]) for record in self.families())
        return write_site(
            self.designs(),
            folder,
            spectra=stored,
            families=filter(None, named),
            aliases=aliases,
            progress=progress,
        )

    # Spectra

    def spectrum(
        self, source: SpectrumLike, *, name: str | None = None, **read_options: Unpack[ReadKeywords]
    ) -> Spectrum:
        """The stored spectrum of that name, else the built-in, else the file. Stores nothing."""
        return resolving.spectrum(self._database, source, name=name, **read_options)

    def spectra(self) -> list[Json]:
        """A record for each name of a stored spectrum."""
        with self._database.reading() as tx:
            return spectra.records(tx)

    def add_spectrum(
        self,
        *parts: SpectrumLike,
        name: str,
        description: str | None = None,
        **read_options: Unpack[ReadKeywords],
    ) -> Spectrum:
        """Store a spectrum, or the union of several. A name that is taken is refused."""
        self._check_new_name(name)
        added = resolving.union(self._database, parts, dict(read_options))
        return self._keep(added, name, description)

    def generate_spectrum(
        self,
        family: str,
        *,
        name: str,
        description: str | None = None,
        **options: Unpack[FamilyKeywords],
    ) -> Spectrum:
        """Store a member of one of the families of `rkcat spectrum generate`."""
        self._check_new_name(name)
        return self._keep(sources.generate_spectrum(family, **options), name, description)

    def describe_spectrum(self, name: str, description: str) -> Spectrum:
        """Say which problem a stored spectrum belongs to. An empty description removes it."""
        self._database.require()
        with self._database.writing() as tx:
            spectra.demand_stored(tx, name)
            described = spectra.load(tx, name).described(description)
            spectra.describe(tx, name, described.source.description)
        return described

    def export_spectrum(
        self,
        spectrum: SpectrumLike,
        *,
        output: Place | None = None,
        format: str | None = None,
        force: bool = False,
    ) -> str | None:
        """Return the eigenvalues as text, or write them to `output`."""
        return sources.write_spectrum(self.spectrum(spectrum), output, format, force=force)

    def remove_spectrum(self, name: str) -> None:
        """Delete a stored spectrum that no method was made for."""
        self._database.require()
        with self._database.writing() as tx:
            spectra.remove(tx, name)

    # Upkeep

    def remove(self, *methods: str) -> list[str]:
        """Delete designs with their names and verifications, all or none; return their names.

        Their runs stay, marked as removed, and answer no request.
        """
        return upkeep.remove(self._database, methods)

    def upgrade(self) -> Upgrade:
        """Bring the schema up to date, after a backup if it is a SQLite file; or create it."""
        return self._database.upgrade()

    def check(self) -> list[Problem]:
        """Recompute every hash and follow every reference. A sound catalog has no problems.

        Verifications that are out of date are no damage, and get a warning.
        """
        return upkeep.check(self._database)

    def copy(self, target: Place | Catalog) -> Merge:
        """Merge this catalog into `target`, bit for bit. Doing it twice changes nothing."""
        if isinstance(target, Catalog):
            return upkeep.copy(self._database, target._database)
        with Catalog(target) as other:
            return self.copy(other)

    def _design(self, method: str) -> Design:
        return next(querying.designs(self._database, [method]))

    def _optional(self, spectrum: SpectrumLike | None) -> Spectrum | None:
        return None if spectrum is None else self.spectrum(spectrum)

    def _check_new_name(self, name: str) -> None:
        names.check_name(name)
        self._database.check_writable()

    def _keep(self, spectrum: Spectrum, name: str, description: str | None) -> Spectrum:
        if description is not None:
            spectrum = spectrum.described(description)
        # Tried on a snapshot first, so that a refusal creates no catalog.
        with self._database.reading() as tx:
            spectra.check_name_is_free(tx, spectrum, name)
        with self._database.writing() as tx:
            spectra.add(tx, spectrum, name)
            if description is not None:
                spectra.describe(tx, name, spectrum.source.description)
            return replace(spectrum, name=name).described(spectra.description_of(tx, name))
