"""What the members of a family offer each other."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from catalog.common.values import FloatArray
from catalog.families.members import closing_stages
from catalog.families.scheme import Offer, Scheme, evaluated_stages
from catalog.methods.method import Method

# The result is a point of interpolation, unless the last stage is nearer to it in time than this.
LEAST_GAP = 1e-3


def paired_scheme(methods: Sequence[Method]) -> Scheme:
    """Paired members share their stage times, so each offers its own stage."""
    return Scheme(
        methods,
        (
            Offer(reader, owner, k, k, 1.0)
            for reader, owner in permutations(range(len(methods)), 2)
            for k in evaluated_stages(methods[reader])[1:]
        ),
    )


def marching_scheme(methods: Sequence[Method], order: int, conservative: bool) -> Scheme:
    """Bounded members interpolate in time, and offer their own stages of the closing."""
    shared = closing_stages(order, conservative)

    def offers(reader: int, owner: int) -> Iterator[Offer]:
        reading, owning = methods[reader], methods[owner]
        weights = _interpolation(reading, owning, shared, order, conservative)
        for k, l in np.argwhere(weights).tolist():
            if k > 0:
                yield Offer(reader, owner, k + 1, l + 1, weights[k, l])
        for back in range(shared):
            yield Offer(reader, owner, reading.stages - back, owning.stages - back, 1.0)

    pairs = permutations(range(len(methods)), 2)
    return Scheme(methods, (offer for pair in pairs for offer in offers(*pair)))


def _interpolation(
    reader: Method, owner: Method, shared: int, order: int, conservative: bool
) -> FloatArray:
    """At [k − 1, l − 1], the weight of the owner's Y_l at the time of the reader's Y_k.

    The line between the two stages around that time gives order 2. The next order needs one more
    condition for each pair of members, which a multiple of the second difference meets.
    """
    nodes = owner.c[: owner.stages - shared]
    if not conservative and nodes[-1] < 1 - LEAST_GAP:
        nodes = np.append(nodes, 1.0)
    line, bend = np.zeros((2, reader.stages, owner.stages + 1))
    for k in evaluated_stages(reader)[1 : reader.evaluations - shared]:
        time = reader.c[k - 1]
        # The stage before `after` is earlier than `time`, so the owner has computed `after`.
        after = min(int(np.searchsorted(nodes, time)), len(nodes) - 1)
        line[k - 1, after - 1 : after + 1] = _lagrange(nodes[after - 1 : after + 1], time)
        if after > 1:
            bend[k - 1, after - 2 : after + 1] = _lagrange(nodes[after - 2 : after + 1], time)
            bend[k - 1] -= line[k - 1]
    if order - conservative <= 2:
        return np.asarray(line)
    # The condition is b A c = 1/6, or b A A c = 1/24, where the last A and c are the owner's.
    A, b, _ = reader.butcher
    weights, second_order = b @ A if conservative else b, owner.series.of_stages(((),))
    missing = 1 / math.factorial(order) - weights @ line @ second_order
    return np.asarray(line + bend * missing / (weights @ bend @ second_order))


def _lagrange(nodes: FloatArray, time: float) -> list[float]:
    """The weights of the values at `nodes` in the polynomial through them."""
    return [math.prod((time - x) / (node - x) for x in nodes if x != node) for node in nodes]
