"""Upper bounds on the stable steps of thousands of tables at once.

A step that is unstable at one point of a region bounds a method's step there, and one pass tries
a step for every table. Which points are tried decides how tight the bounds are, and nothing else.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from catalog.common.values import ComplexArray, FloatArray, IndexArray
from catalog.methods.method import Method
from catalog.spectra.region import Region
from catalog.verification.evaluation import CHUNK, growth
from catalog.verification.scan import resolving_grid
from catalog.verification.stable_step import LARGEST_GROWTH, longest_step

# Many tables are tried at a few points of the region, and a few at many.
POINTS_IN_ALL, FEWEST_POINTS, MOST_POINTS = 10_000, 6, 128
HALVINGS = 14
# Of more tables than this, a sample is narrowed first. Its best then rule out most in one pass.
SAMPLE = 400


class Screen:
    """tables: each method's entries, with the columns k, l, α and β. costs: its step at gain 1.

    bounds: for each table, a gain that it does not exceed.
    """

    def __init__(self, tables: Sequence[FloatArray], costs: FloatArray, region: Region) -> None:
        self.tables, self.costs, self.region = tables, costs, region
        self.stages = np.array([table[-1, 0] - 1 for table in tables], dtype=int)
        radius = region.spectrum.radius
        self.bounds = np.array([longest_step(s, radius) for s in self.stages.tolist()]) / costs
        self._weak_points: list[complex] = []

    def narrow(self, chosen: IndexArray, floor: float, count: int) -> None:
        """Bisect the bounds of `chosen` above `floor`, while each may be among the `count` best."""
        reached = np.full(len(self.tables), floor)
        sample = chosen[:: 1 + len(chosen) // SAMPLE]
        for part in (sample, chosen) if len(sample) < len(chosen) else (chosen,):
            for _ in range(HALVINGS):
                level = np.sort(reached[chosen])[-count:][0]
                open_ = part[self.bounds[part] > level]
                halfway = np.sqrt(reached[open_] * self.bounds[open_])
                trials = np.where(reached[open_] < level, level, halfway)
                passed = self._attempt(open_, trials)
                reached[open_[passed]] = trials[passed]

    def surviving(self, chosen: IndexArray, gain: float) -> IndexArray:
        """Those of `chosen` that may exceed this gain."""
        chosen = np.compress(self.bounds[chosen] > gain, chosen)
        if not gain:
            return chosen
        return np.compress(self._attempt(chosen, np.full(len(chosen), gain)), chosen)

    def learn(self, method: Method, dt: float) -> None:
        """Remember where a method fails just past its step `dt`, since its like fail there too."""
        beyond, points = 1.001 * dt, self.region.points
        if curve := self.region.boundary:
            points = curve(resolving_grid(method, curve, beyond)[0])
        if (worst := points[growth(method, beyond * points).argmax()]) not in self._weak_points:
            self._weak_points.append(worst)

    def _attempt(self, chosen: IndexArray, gains: FloatArray) -> NDArray[np.bool_]:
        """Whether each is stable with this gain at the points tried. If not, the gain bounds it."""
        passed = np.ones(len(chosen), dtype=bool)
        count = min(max(POINTS_IN_ALL // max(len(chosen), 1), FEWEST_POINTS), MOST_POINTS)
        points = np.r_[self._spread(count), self._weak_points[-count:]]
        parts = 1 + self.stages[chosen].sum() * len(points) // CHUNK
        for part in filter(len, np.array_split(np.arange(len(chosen)), parts)):
            z: ComplexArray = points * (gains[part] * self.costs[chosen[part]])[:, None]
            values = _stability_functions([self.tables[i] for i in chosen[part]], z)
            passed[part] = (np.abs(values) <= LARGEST_GROWTH).all(axis=1)
        self.bounds[chosen[~passed]] = gains[~passed]
        return passed

    def _spread(self, count: int) -> ComplexArray:
        if curve := self.region.boundary:
            # Closer together near the origin, where |P| is close to 1 for every method.
            return curve(np.linspace(0, 1, count + 1)[1:] ** 2)
        by_angle = self.region.points[np.argsort(np.angle(self.region.points))]
        sectors = np.array_split(by_angle, min(count, len(by_angle)))
        return np.array([sector[np.abs(sector).argmax()] for sector in sectors])


def _stability_functions(tables: Sequence[FloatArray], z: ComplexArray) -> ComplexArray:
    """P of each table at its own row of z. Stage k of all the tables is formed at once."""
    entries = np.concatenate(tables)
    lengths = list(map(len, tables))
    owners = np.repeat(np.arange(len(tables)), lengths)
    k, l = entries[:, :2].astype(np.int16).T
    ends = np.cumsum(k[np.cumsum(lengths) - 1])
    offsets = np.r_[0, ends[:-1]][owners] - 1
    by_stage = np.argsort(k, kind="stable")
    targets, sources = (offsets + k)[by_stage], (offsets + l)[by_stage]
    owners, alpha, beta = owners[by_stage], entries[by_stage, 2:3], entries[by_stage, 3:]
    is_first = np.diff(targets, prepend=-1) != 0
    values = np.ones((ends[-1], z.shape[1]), dtype=complex)
    cuts = np.cumsum(np.bincount(k))[1:].tolist()
    with np.errstate(over="ignore", invalid="ignore"):
        for row in map(slice, cuts, cuts[1:]):
            terms = z[owners[row]] * beta[row]
            terms += alpha[row]
            terms *= values[sources[row]]
            firsts = is_first[row].nonzero()[0]
            values[targets[row][firsts]] = np.add.reduceat(terms, firsts)
    return np.asarray(values[ends - 1])
