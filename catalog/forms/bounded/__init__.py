"""The bounded form: the optimal polynomial on stages that stay about as large as the solution.

A chain's stages are partial products of P, and can magnify stiff modes ten thousand times. Here
they follow the region's orthogonal polynomials, as RKC's follow Chebyshev's; see `recurrence`.
`mixing` then gives the order on nonlinear problems, and `estimator` adds the error estimate.
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from catalog.common.values import ComplexArray
from catalog.errors import NoSuchMethod
from catalog.forms import chain
from catalog.forms.bounded.bounds import LARGEST_STAGE, MOST_REGISTERS, Measures, measure
from catalog.forms.bounded.estimator import estimator_for
from catalog.forms.bounded.mixing import mix
from catalog.forms.bounded.recurrence import Memory, Table, follow, stage_targets
from catalog.forms.construction import Built, Task
from catalog.forms.form_table import FORMS
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.polynomials.sampling import spread_positions
from catalog.published.classical import rk4
from catalog.spectra.region import Region
from catalog.spectra.spectrum import Spectrum

# Shortest first. The first is exact on ellipses and segments, and the last takes 14 registers.
MEMORIES = (Memory(2, 1), Memory(2, 2), Memory(3, 3), Memory(4, 4), Memory(5, 4))
# Where among the stages `mix` may have its anchors. The first suits the real axis best.
ANCHORS = ((0.41,), (0.33,), (0.5,), (0.2,), (0.7,))
FIFTH_ORDER_ANCHORS = (
    (0.2, 0.45, 0.7),
    (0, 0.34, 0.56, 0.78),
    (0, 0.33, 0.66),
    (0.2, 0.5),
    (0.33, 0.66),
)
# The weight of the error norm in `mix`, for a spectrum on the real axis and on the imaginary axis.
# It is lower on the real axis, where following a forced solution matters most.
NORM_WEIGHTS = (0.5, 1.5)
# So few stages leave the order conditions little room, and make random starts cheap.
FEW_STAGES, RESTARTS = 12, 4
# A recurrence that amplifies round-off by no more than this times S is long enough.
LITTLE_AMPLIFICATION = 4.0
# Otherwise the next longer one is taken, if it lowers the amplification by this factor.
MIN_GAIN_TO_LENGTHEN = 2.0
SAMPLES_PER_STAGE = 3
# The samples miss the highest peaks by a few percent.
CLEARLY_WITHIN = 0.96


def build(polynomial: StabilityPolynomial, task: Task) -> Built:
    """The first method that keeps the bounds, or else the one that comes nearest."""
    order, z = task.request.nonlinear_order, _samples(polynomial, task)
    # The result is a stage too. Off a region of points, P alone can break the bound.
    enough = max(CLEARLY_WITHIN, 1.001 * np.abs(polynomial(z)).max() / LARGEST_STAGE)
    trials = []
    for method in _methods(polynomial, task, z):
        trials.append((measure(method, polynomial, z).share, method))
        if trials[-1][0] <= enough:
            break
    if not trials:
        raise NoSuchMethod(
            f"No method of order {order} was found for this polynomial. Try more stages."
        )
    method = min(trials, key=lambda trial: trial[0])[1]
    if order > 1:
        method = Method(method.entries, estimator_for(method, order, z))
    return Built(method, measure(method, polynomial, task.samples(polynomial)).notes())


def _samples(polynomial: StabilityPolynomial, task: Task) -> ComplexArray:
    """On the scaled hull, or without one on the hull of the points at which P = 1."""
    if task.region is not None and task.dt is not None:
        hull = task.region.hull.scaled(task.dt)
    else:
        ones = np.append(polynomial.pseudo_extrema, -1)
        hull = Region(Spectrum(np.minimum(ones.real, 0) + 1j * ones.imag)).hull
    return hull(spread_positions(hull, SAMPLES_PER_STAGE * polynomial.degree + 16)[1:])


def _tables(polynomial: StabilityPolynomial, z: ComplexArray, task: Task) -> Iterator[Table | None]:
    """Mixing is dear, so recurrences that break the bounds even without it come last."""
    stages, order = polynomial.degree, task.request.nonlinear_order
    anchors = _anchors(stages, order, task.request.anchored)
    targets, wanted = stage_targets(z, stages), polynomial(z) - 1
    memories = [one for one in MEMORIES if one.slopes <= stages]
    height = np.abs(z.imag).max() / np.abs(z).max()
    norm_weight = float(np.interp(height, (0, 1), NORM_WEIGHTS))

    @cache
    def unmixed(memory: Memory) -> tuple[Measures, Table]:
        table = follow(z, targets, memory, wanted, task.request.order)
        return measure(table.method(), polynomial, z), table

    def mixed(memory: Memory, restart: int = 0) -> Iterator[Table | None]:
        table = unmixed(memory)[1]
        most = max((MOST_REGISTERS - table.method().registers) // 2, 1)
        affordable = (places for places in anchors if len(places) <= most)
        return (mix(table, z, order, places, norm_weight, restart) for places in affordable)

    def is_sound(memory: Memory, longer: Memory) -> bool:
        own = unmixed(memory)[0]
        return own.share <= CLEARLY_WITHIN and (
            own.amplification <= LITTLE_AMPLIFICATION * stages
            or own.amplification <= MIN_GAIN_TO_LENGTHEN * unmixed(longer)[0].amplification
        )

    sound = []
    for memory, longer in pairwise([*memories, memories[-1]]):
        if is_sound(memory, longer):
            sound.append(memory)
            yield from mixed(memory)
            yield from [unmixed(memory)[1]] * (order <= 2)
    best = min(memories, key=lambda memory: unmixed(memory)[0].share)
    yield from [unmixed(best)[1]] * (order <= 2)
    if best not in sound:
        yield from mixed(best)
    for restart in range(1, 1 + RESTARTS * (stages <= FEW_STAGES or order == 5)):
        for memory in sound[:2] if order == 5 and sound else [best]:
            yield from mixed(memory, restart)


def _anchors(stages: int, order: int, is_preferred: bool) -> list[tuple[int, ...]]:
    """An anchor takes two registers, and makes a step that is far too long fail sooner."""
    if order <= 2:
        return [()] * (order - 1)
    shares = ANCHORS if order < 5 else FIFTH_ORDER_ANCHORS
    places = dict.fromkeys(tuple(1 + int(x * (stages - 1)) for x in one) for one in shares)
    if order == 5:
        return list(places)
    return [*places, ()] if is_preferred else [(), *places]


def _methods(polynomial: StabilityPolynomial, task: Task, z: ComplexArray) -> Iterator[Method]:
    order = task.request.nonlinear_order
    if polynomial.degree > order:
        tables = _tables(polynomial, z, task)
        yield from (table.method() for table in tables if table is not None)
    elif order == 4:
        yield rk4()
    # A chain of few stages is often bounded as it is. Above all, it has the order.
    if order <= FORMS["chain"].nonlinear_order:
        yield chain.build(polynomial, task).method
