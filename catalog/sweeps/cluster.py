"""Workers of a Dask cluster. They need rk-catalog, but neither the catalog nor the plan's files."""

import textwrap
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from copy import copy
from pkgutil import resolve_name
from ssl import SSLError
from types import ModuleType
from typing import Any

from catalog.common.extras import import_extra
from catalog.errors import CatalogError, DesignFailed, InvalidRequest
from catalog.spectra.spectrum import Spectrum
from catalog.sweeps.jobs import Failure, Job, Result, compute_in_sweep

CONNECT_WAIT_SECONDS = 10


class Cluster:
    # Enough to keep a large cluster busy, and to make an adaptive one grow.
    capacity = 1000

    def __init__(self, client: Any) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._spectra: dict[Spectrum, Any] = {}

    def submit(self, job: Job) -> Future[Result]:
        if self._client.status != "running":
            raise _lost_scheduler()
        if job.spectrum not in self._spectra:
            # Send the data once, as a task. Scattered data would be lost with its worker.
            self._spectra[job.spectrum] = self._client.submit(copy, job.spectrum, pure=False)
        spectrum = self._spectra[job.spectrum]
        future: Future[Result] = self._executor.submit(_compute, spectrum, _Parcel(job))
        return future

    def recover(self, job: Job, future: Future[Result]) -> Failure:
        """Report the job as failed, since Dask has tried it on other workers already."""
        if future.cancelled() or self._client.status != "running":
            raise _lost_scheduler()
        reason = _root_cause(future.exception())
        return Failure.of(job, DesignFailed(f"The cluster could not run it: {reason}."))


@contextmanager
def cluster(address: str) -> Iterator[Cluster]:
    distributed = import_extra("distributed", extra="dask", purpose="A cluster")
    with _connect(distributed, address) as client:
        _check_scheduler(client)
        yield Cluster(client)


def _connect(distributed: ModuleType, address: str) -> Any:
    try:
        return distributed.Client(address, timeout=CONNECT_WAIT_SECONDS, set_as_default=False)
    except (TypeError, RuntimeError, SSLError, FileNotFoundError) as error:
        raise CatalogError(_describe_security(address, error)) from error
    except ValueError as error:
        raise InvalidRequest.saying(
            "{--scheduler} must be an address such as tcp://HOST:8786, not {address!r}.",
            address=address,
        ) from error
    except OSError as error:
        if isinstance(error.__cause__, SSLError):
            raise CatalogError(_describe_security(address, error)) from error
        raise CatalogError(f"No Dask scheduler answers at {address}.") from error


def _describe_security(address: str, error: Exception) -> str:
    reason = _root_cause(error)
    if "ssl_context" in reason:
        reason = "no certificates are set"
    return (
        f"Cannot connect to the Dask scheduler at {address}: {reason}. A tls:// address needs "
        "distributed.comm.tls.ca-file, .client.cert and .client.key in Dask's configuration."
    )


def _check_scheduler(client: Any) -> None:
    """The scheduler unpacks every task, so it imports this module as the workers do."""
    try:
        client.run_on_scheduler(resolve_name, f"{__name__}:CONNECT_WAIT_SECONDS")
    except (ImportError, AttributeError) as error:
        raise CatalogError(
            f"The Dask scheduler cannot import rk-catalog ({_root_cause(error)}). Install the same "
            "release on the scheduler and on every worker."
        ) from error
    except OSError as error:
        raise _lost_scheduler() from error


def _root_cause(error: BaseException | None) -> str:
    """Dask wraps an error in others, whose long messages hide it."""
    while error is not None and error.__cause__ is not None:
        error = error.__cause__
    return textwrap.shorten(f"{type(error).__name__}: {error}", 400).rstrip(".")


class _Parcel:
    """Dask takes apart the dataclasses among a task's arguments, but leaves this alone."""

    def __init__(self, job: Job) -> None:
        self.rest = {name: value for name, value in vars(job).items() if name != "spectrum"}


def _compute(spectrum: Spectrum, parcel: _Parcel) -> Result:
    return compute_in_sweep(Job(spectrum, **parcel.rest))


def _lost_scheduler() -> CatalogError:
    return CatalogError(
        "The Dask scheduler was lost. What had arrived is stored; run the plan again for the rest."
    )
