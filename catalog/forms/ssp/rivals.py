"""Finished tables, such as the published ones, as rivals of the best method so far."""

import math
from collections.abc import Iterator

from catalog.errors import NoStableStep
from catalog.forms.construction import Found, Task
from catalog.methods.factoring import polynomial_of
from catalog.methods.method import Method
from catalog.published.collection import Published, published_method, published_methods
from catalog.verification.ssp import table_coefficient
from catalog.verification.stable_step import largest_step
from catalog.verification.verify import verify

# The shares of a table's stable step that are tried, in turn, until it damps as it should.
RETREATS = (1, 0.999, 0.99, 0.95, 0.9, 0.8, 0.6)


def at_largest_step(method: Method, task: Task, euler_dt: float, to_beat: float) -> Found | None:
    """`method` at the largest step that is both stable and SSP, if that passes `to_beat`."""
    request, region = task.request, task.region
    assert region is not None
    if (longest := euler_dt * table_coefficient(method)) <= to_beat:
        return None
    try:
        longest = min(longest, largest_step(method, region))
    except NoStableStep:
        return None
    for dt in (share * longest for share in RETREATS if share * longest > to_beat):
        if verify(method, region, dt, order=request.order, damping=request.damping).verified:
            return Found(polynomial_of(method), dt, method=method)
    return None


def published_rivals(stages: int, order: int) -> Iterator[Published]:
    """The published methods of these stages and at least this order, without the pairs."""
    if order <= 2 <= stages:
        yield published_method("ssprk2", stages)
    if order <= 3 <= stages == math.isqrt(stages) ** 2:
        yield published_method("ssprk3", stages)
    for known in published_methods(order):
        if known.method.stages == stages and not known.method.estimator:
            yield known
