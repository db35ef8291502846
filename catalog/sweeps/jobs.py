"""A job, which a worker can compute with nothing else at hand, and what comes back."""

import threading
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from catalog.common.values import Json, Progress, silent
from catalog.design import pipeline
from catalog.design.design import Design
from catalog.design.provenance import Stopwatch
from catalog.design.request import Request
from catalog.errors import CatalogError, DesignFailed
from catalog.spectra.spectrum import Spectrum

# The BLAS thread count belongs to the process, and Dask workers have threads.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True, eq=False)
class Job:
    """key: the request's key as the client computed it. The rest is as for `pipeline.run`."""

    spectrum: Spectrum
    request: Request
    key: str
    start: Design | None = None
    any_form: bool = False

    @property
    def identity(self) -> tuple[str, bool]:
        """The key, and whether any form will do: a chain and the default form share a key."""
        return self.key, self.any_form


class Failure(NamedTuple):
    error: CatalogError
    provenance: Json

    @classmethod
    def of(cls, job: Job, error: CatalogError, stopwatch: Stopwatch | None = None) -> "Failure":
        return cls(error, (stopwatch or Stopwatch()).provenance("optimize", job.spectrum))


Result: TypeAlias = Design | Failure


def compute(job: Job, progress: Progress = silent) -> Result:
    stopwatch = Stopwatch()
    try:
        return pipeline.run(
            job.spectrum, job.request, start=job.start, any_form=job.any_form, progress=progress
        )
    except CatalogError as error:
        return Failure.of(job, error, stopwatch)


def compute_in_sweep(job: Job) -> Result:
    """Like `compute`, but return any error as a failure, so that the other jobs go on."""
    if job.request.key(job.spectrum.digest) != job.key:
        stale = DesignFailed("The worker has another release of rk-catalog than the client.")
        return Failure.of(job, stale)
    with _ONE_AT_A_TIME:
        stopwatch = Stopwatch()
        try:
            return compute(job)
        except Exception as error:
            return Failure.of(job, DesignFailed(f"Unexpected {error!r}."), stopwatch)
