"""Workers on this machine.

`ProcessPoolExecutor` will not do: one killed worker breaks it, and a worker that is killed while
it takes a job or hands back a result can make it wait for ever. Here each worker has a pipe of
its own, so its death is an end of file, and costs one job.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection

from catalog.common.messages import Message
from catalog.errors import DesignFailed
from catalog.sweeps.jobs import Failure, Job, Result, compute_in_sweep


class LocalProcesses:
    """Up to `capacity` processes, started as needed, and a thread that waits on each."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._threads = ThreadPoolExecutor(capacity)
        self._latest: dict[_Worker, Future[Result]] = {}
        self._lost_once: set[str] = set()

    def __enter__(self) -> "LocalProcesses":
        return self

    def __exit__(self, *exception: object) -> None:
        for worker in self._latest:
            worker.stop()
        self._threads.shutdown()

    def submit(self, job: Job) -> Future[Result]:
        worker = next(self._idle(), None) or _Worker()
        self._latest[worker] = future = self._threads.submit(worker.compute, job)
        return future

    def recover(self, job: Job, future: Future[Result]) -> Failure | None:
        if job.key not in self._lost_once:
            self._lost_once.add(job.key)
            return None
        message = Message(
            "Its worker died twice.",
            "If memory ran out, use fewer {--jobs}.",
            "In a script, call sweep under `if __name__ == '__main__':`.",
        )
        return Failure.of(job, DesignFailed(message))

    def _idle(self) -> Iterator["_Worker"]:
        for worker, future in self._latest.items():
            if future.done() and future.exception() is None:
                yield worker


class _Worker:
    def __init__(self) -> None:
        # A forked worker would inherit the client's BLAS threads and database connections.
        spawn = multiprocessing.get_context("spawn")
        self._pipe, far_end = spawn.Pipe()
        self._process = spawn.Process(target=_serve, args=(far_end,), daemon=True)
        with far_end, _interrupts_held():
            self._process.start()

    def compute(self, job: Job) -> Result:
        self._pipe.send(job)
        result: Result = self._pipe.recv()
        return result

    def stop(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(pipe: Connection) -> None:
    # Ctrl-C reaches the whole process group, and is for the client to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_client, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(compute_in_sweep(pipe.recv()))


def _exit_with_client() -> None:
    """End this worker when the client ends, even during a job: nobody would store its result."""
    if (client := multiprocessing.parent_process()) is not None:
        client.join()
        os._exit(0)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block SIGINT. A worker started meanwhile inherits that, and prints nothing on Ctrl-C."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    # Starting the resource tracker unblocks SIGINT, so start it before blocking the signal.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
