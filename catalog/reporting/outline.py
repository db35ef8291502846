"""The curve |P(z)| = 1, as closed loops.

It consists of the roots of P(z) = exp(iθ). Following them as θ turns finds every island and every
one of a thousand narrow bays, which contouring on a grid would miss.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from catalog.common.values import ComplexArray, IndexArray
from catalog.polynomials.polynomial import StabilityPolynomial, root_product

# This many vertices on the upper half look smooth in print, and take about 100 kB of SVG.
VERTICES = 1024
# Steps of θ from 0 to π. With fewer, a root could jump to its neighbour's path.
FEWEST_STEPS = 16
MOST_STEPS = 128
# A bay that has fewer vertices than this on each side loses its height.
FEWEST_DRAWN_STEPS = 4
MOST_ITERATIONS = 60
ON_CURVE = 1e-6
# An island can be smaller than the spacing of doubles. There a root settles off the curve.
SETTLED = 1e-13
# A root this far out is really at infinity: the leading coefficient cancels but for round-off.
AT_INFINITY = 1e9


def stability_outline(polynomial: StabilityPolynomial) -> list[ComplexArray]:
    """Loops that run counterclockwise around {|P| ≤ 1}, each ending where it starts."""
    # Powers of 2, so that the drawn steps are among the followed ones and include θ = π/2.
    affordable = 2 ** int(np.log2(max(VERTICES / polynomial.degree, 1)))
    drawn = min(max(affordable, FEWEST_DRAWN_STEPS), MOST_STEPS)
    followed = max(drawn, FEWEST_STEPS)
    arcs = _follow_roots(polynomial, followed)[:, :: followed // drawn]
    # From θ = π to 2π a root retraces the mirror image of an arc, and then starts another.
    mirrored, at_start = _conjugates(arcs[:, -1]), _conjugates(arcs[:, 0])
    loops, unused = [], set(range(len(arcs)))
    while unused:
        arc, pieces = min(unused), []
        while arc in unused:
            unused.remove(arc)
            pieces += [arcs[arc, :-1], arcs[mirrored[arc], :0:-1].conj()]
            arc = int(at_start[mirrored[arc]])
        loops.append(np.concatenate([*pieces, pieces[0][:1]]))
    return loops


def _follow_roots(polynomial: StabilityPolynomial, steps: int) -> ComplexArray:
    """The roots of P = exp(iθ) for θ from 0 to π, with shape (roots, steps + 1)."""
    # Bays meet where P = ±1, and there a root moves like the square root of θ.
    phases = np.pi * np.sin(np.linspace(0, np.pi / 2, steps + 1)) ** 2
    both = polynomial.zeros, np.append(polynomial.pseudo_extrema, 0)
    count = max(1, min(len(roots[np.abs(roots) < AT_INFINITY]) for roots in both))
    zeros, ones = (roots[np.argsort(np.abs(roots))[:count]] for roots in both)
    # Perturb the starts, since the iteration cannot separate equal or conjugate roots.
    path = [ones * (1 + 1e-9 * np.exp(1j * np.arange(count)))]
    with np.errstate(all="ignore"):
        for phase in phases:
            path.append(_polish(zeros, path[-1], np.exp(1j * phase)))
    return np.array(path[1:]).T


def _polish(zeros: ComplexArray, start: ComplexArray, level: complex) -> ComplexArray:
    """Aberth's iteration for ∏(1 − z/ζ) = level."""
    roots, moving = start.copy(), np.arange(len(start))
    for _ in range(MOST_ITERATIONS):
        values = root_product(zeros, roots[moving])
        off_curve = np.abs(values - level) > ON_CURVE
        moving, values = moving[off_curve], values[off_curve]
        if not len(moving):
            break
        z = roots[moving, None]
        newton = (1 - level / values) / (1 / (z - zeros)).sum(axis=1)
        gaps = z - roots
        gaps[np.arange(len(moving)), moving] = np.inf
        step = newton / (1 - newton * (1 / gaps).sum(axis=1))
        step[~np.isfinite(step)] = 0
        roots[moving] -= step
        moving = moving[np.abs(step) > SETTLED * np.abs(roots[moving])]
    return roots


def _conjugates(roots: ComplexArray) -> IndexArray:
    """The index of each root's conjugate. It is a permutation even where roots coincide."""
    gaps = np.abs(roots[:, None] - roots.conj()) / (1 + np.abs(roots))
    return linear_sum_assignment(gaps)[1]
