"""Handing jobs to workers, and taking results as they arrive."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import Protocol

from catalog.sweeps.jobs import Failure, Job, Result, compute_in_sweep


class Workers(Protocol):
    """capacity: how many jobs may be in flight at once."""

    capacity: int

    def submit(self, job: Job) -> Future[Result]: ...

    def recover(self, job: Job, future: Future[Result]) -> Failure | None:
        """After a worker was lost with `job`: why the job failed, or None to submit it again."""


class InProcess:
    """Computes each job in the calling process, as soon as it is submitted."""

    capacity = 1

    def __init__(self, compute: Callable[[Job], Result] = compute_in_sweep) -> None:
        self._compute = compute

    def submit(self, job: Job) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(self._compute(job))
        return future

    def recover(self, job: Job, future: Future[Result]) -> None:
        """There is no worker to lose."""


def open_workers(processes: int, scheduler: str | None) -> AbstractContextManager[Workers]:
    if scheduler is not None:
        from catalog.sweeps.cluster import cluster

        return cluster(scheduler)
    if processes > 1:
        from catalog.sweeps.processes import LocalProcesses

        return LocalProcesses(processes)
    return nullcontext(InProcess())


def results(workers: Workers, jobs: Iterable[Job]) -> Iterator[list[tuple[Job, Result]]]:
    """Yield the results in batches, as jobs end. `jobs` is read only as workers come free."""
    waiting = iter(jobs)
    in_flight: dict[Future[Result], Job] = {}
    while True:
        for job in islice(waiting, workers.capacity - len(in_flight)):
            in_flight[workers.submit(job)] = job
        if not in_flight:
            return
        done = wait(in_flight, return_when=FIRST_COMPLETED).done
        # A lost job may end the sweep, so the finished ones are handed over first.
        if finished := [future for future in done if not _was_lost(future)]:
            yield [(in_flight.pop(future), future.result()) for future in finished]
        for future in done.difference(finished):
            job = in_flight.pop(future)
            if (failure := workers.recover(job, future)) is None:
                in_flight[workers.submit(job)] = job
            else:
                yield [(job, failure)]


def _was_lost(future: Future[Result]) -> bool:
    """A job's own errors come back as a `Failure`, so an exception is the worker's."""
    return future.cancelled() or future.exception() is not None
