"""`rkcat sweep` and `rkcat seed`."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import click

from catalog.cli.output import (
    Command,
    Record,
    Style,
    fail_with,
    open_catalog,
    progress_bar,
    table_options,
    tell,
)
from catalog.cli.records import describe_request, print_records
from catalog.errors import CatalogError


def _worker_options(command: Command) -> Command:
    jobs = click.option("-j", "--jobs", type=int, help="Local processes.  [default: one a core]")
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="A Dask scheduler, such as tcp://HOST:8786."
    )
    return jobs(scheduler(table_options(command)))


@click.command()
@click.argument("plans", metavar="PLAN.toml...", nargs=-1, required=True)
@_worker_options
def sweep(plans: tuple[str, ...], **options: Any) -> None:
    """Run the requests of a plan that the catalog cannot answer yet.

    The whole plan is checked first, and each result is stored as it arrives, so a sweep that was
    stopped can simply be run again. A plan gives any option of `optimize` a value or a list:

    \b
      [[design]]
      spectrum = ["disk", "eigenvalues.txt"]
      stages = [8, 16, 32]
      order = [2, 3]

    \b
    Example:
      rkcat sweep plan.toml --jobs 4
    """
    _run(open_catalog().sweep, plans, **options)


@click.command()
@click.argument("plans", metavar="[PLAN]...", nargs=-1)
@_worker_options
def seed(plans: tuple[str, ...], **options: Any) -> None:
    """Fill the catalog from the plans that come with rk-catalog.

    \b
    classical  Euler, Heun, RK4, and the SSP, low-storage and RKC methods
    starter    optimal methods for transport, diffusion and waves
    published  over a hundred methods from the literature, the classical ones among them
    ladder     the methods that `catalog.solve` runs for diffusion
    paper      every case in the paper

    Without a PLAN, classical and starter are run. A published method's name stores it alone.

    \b
    Example:
      rkcat seed classical
    """
    _run(open_catalog().seed, plans, **options)


def _run(
    action: Callable[..., Sequence[Record]],
    plans: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    style: Style,
) -> None:
    if jobs is None and scheduler is None:
        jobs = _usable_cores()
    if scheduler is not None:
        # Dask, Tornado and asyncio log tracebacks for troubles that are reported here in a line.
        logging.disable()
    try:
        with progress_bar("sweep") as bar:
            records = action(*plans, jobs=jobs, scheduler=scheduler, count=bar.count)
    except KeyboardInterrupt:
        raise CatalogError(
            "Interrupted. What had finished is stored; run the same command again for the rest."
        ) from None
    failed = [record for record in records if record["status"] == "failed"]
    # Scripts get every record, and people get the failures as sentences.
    print_records([one for one in records if style != "text" or one["status"] != "failed"], style)
    tally = Counter(record["status"] for record in records)
    tell(f"{tally['computed']} computed, {tally['cached']} already stored, {len(failed)} failed.")
    fail_with([f"{one.get('name') or describe_request(one)}: {one['error']}" for one in failed])


def _usable_cores() -> int:
    """A batch job may use fewer cores than its machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
