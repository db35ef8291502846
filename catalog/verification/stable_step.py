"""The largest step of a given method on a region, and its gain over RK4."""

from functools import lru_cache

import numpy as np

from catalog.common.values import ComplexArray, FloatArray, IndexArray
from catalog.errors import InvalidRequest, NoStableStep
from catalog.methods.method import Method
from catalog.published.classical import rk4
from catalog.spectra.curve import Curve
from catalog.spectra.region import Region
from catalog.verification.evaluation import error_bound, growth, stability_function
from catalog.verification.precise import PreciseMethod
from catalog.verification.result import DEFAULT_DIGITS, EXCESS_TOLERANCE
from catalog.verification.scan import RESOLUTION, climb_rows, resolving_grid
from catalog.verification.survey import Survey
from catalog.verification.wave_error import accurate_step

# Half the verifier's tolerance. The search may pass it by the slack; the rest is for round-off.
LARGEST_GROWTH = 1 + EXCESS_TOLERANCE / 2
SLACK = EXCESS_TOLERANCE / 10
PRECISION = 1e-12
MOST_RAYS = 32
SECTIONS = np.linspace(0, 1, 25)[1:]
# More points are tried at these relative distances from where a ray is predicted to be unstable.
CROWDED = np.outer([-1, 1], np.geomspace(1e-8, 1e-2, 4)).ravel()
# Following the worst rays inwards mostly ends within this many rounds; after it, bisection helps.
ROUNDS_ON_RAYS = 3
# A ray is followed outwards by this many strides at a time.
STRIDES = np.arange(9)
# P′(0) = 1, so a stride of this length in z is short.
FIRST_STRIDE = 0.05
# Round-off is sampled at this many points, and may be this many times as large elsewhere.
PROBES, SAFETY = 128, 3
# The shares by which a step is shortened, in turn, until the verifier accepts it.
RETREATS = np.r_[0, np.geomspace(1e-10, 0.1, 10), 1 - 0.5 ** np.arange(1, 40)]


def stable_step(method: Method, region: Region) -> float:
    """The largest dt such that every step up to it is stable on `region`. The verifier accepts it.

    A method such as Heun's is unstable on the imaginary axis at any step, but by less than the
    verifier's tolerance at tiny ones. Its step on a region that touches the axis is such a one.
    Raises `NoStableStep` if not even those are stable.
    """
    dt = _Search(method, np.complex128).on(region)
    round_off = _round_off(method, region, dt)
    if dt and LARGEST_GROWTH + SLACK + SAFETY * round_off <= 1 + EXCESS_TOLERANCE:
        return dt
    if round_off > EXCESS_TOLERANCE / 2:
        dt = _Search(method, np.clongdouble).on(region)
    precise = PreciseMethod(method, DEFAULT_DIGITS)
    for step in (dt * (1 - RETREATS)).tolist() if dt else ():
        if Survey(method, precise, region, step).excess(0.0) <= EXCESS_TOLERANCE:
            return float(step)
    raise NoStableStep(
        "The search found no stable step for this method, however short. Check that the α of "
        "each row sum to 1."
    )


def largest_step(method: Method, region: Region) -> float:
    """`stable_step`, or the largest one below it that has the accuracy which `region` demands."""
    if dt := accurate_step(method, region, stable_step(method, region)):
        return dt
    raise NoStableStep.saying("No step of this method is accurate enough.", "Raise {--tolerance}.")


def longest_step(degree: int, radius: float) -> float:
    """By Markov's inequality, no consistent polynomial is stable along a ray longer than 2S²."""
    return 2.001 * max(degree, 1) ** 2 / radius


def gain(method: Method, region: Region, dt: float) -> float:
    """dt per evaluation of F, over that of classical RK4 at its largest step on `region`."""
    if not method.evaluations:
        raise InvalidRequest("The method never evaluates F.")
    return dt / method.evaluations / rk4_rate(region)


@lru_cache(maxsize=1)
def rk4_rate(region: Region) -> float:
    """The step per evaluation of F that has a gain of 1."""
    return largest_step(rk4(), region) / 4


def _round_off(method: Method, region: Region, dt: float) -> float:
    """The error of |P| in doubles, on the region."""
    spread = np.linspace(0, 1, PROBES)
    probes = region.points
    if len(probes):
        probes = probes[(spread * (len(probes) - 1)).astype(int)]
    if region.boundary:
        probes = np.r_[probes, region.boundary(spread)]
    steps = dt * np.linspace(1 - 1e-9, 1, len(probes))  # so that a repeated point rounds anew
    if np.finfo(np.longdouble).eps == np.finfo(float).eps:
        return float(error_bound(method, steps * probes).max())
    wide = growth(method, steps * probes.astype(np.clongdouble))
    return float(np.abs(growth(method, steps * probes) - wide).max())


class _Search:
    """Where a growing region first leaves the stability region, in one precision."""

    def __init__(self, method: Method, precision: type[np.generic]) -> None:
        self.method, self.precision = method, precision

    def on(self, region: Region) -> float:
        longest = longest_step(self.method.degree, region.spectrum.radius)
        on_hull = self._inside(region.hull, 0.0, longest)
        if region.kind == "hull" or not on_hull:
            return on_hull
        targets = region.points
        if curve := region.boundary:
            targets = np.r_[targets, curve(resolving_grid(self.method, curve, on_hull)[0])]
        dt = self._along_rays(_longest_in_each_direction(targets), on_hull, longest)
        return dt if curve is None else self._inside(curve, on_hull, dt)

    def _growth(self, steps: FloatArray | float, eigenvalues: ComplexArray) -> FloatArray:
        z = steps * eigenvalues.astype(self.precision)
        return growth(self.method, z).astype(float).reshape(z.shape)

    def _inside(self, curve: Curve, stable: float, longest: float) -> float:
        """Lower the step to where the worst peaks leave the stability region, until none is left.

        On a thin region the peaks slide along the boundary, and each round gains little. Every
        other round then halves the bracket, so the search always ends.
        """
        bound = self._first_exit(curve(np.linspace(0, 1, MOST_RAYS)[1:]), stable, longest)
        trial, rounds = bound, 0
        while bound - stable > PRECISION * bound:
            if len(rays := self._unstable_peaks(curve, trial)):
                bound = self._first_exit(rays, stable, trial)
            else:
                stable = trial
            rounds += 1
            trial = (stable + bound) / 2 if rounds >= ROUNDS_ON_RAYS and rounds % 2 else bound
        return stable

    def _unstable_peaks(self, curve: Curve, dt: float) -> ComplexArray:
        """The highest, and the one nearest to the origin."""
        grid, sampled = resolving_grid(self.method, curve, dt)
        if self.precision is not np.complex128:
            sampled = self._growth(dt, curve(grid))
        at, tops = climb_rows(
            lambda _, at: self._growth(dt, curve(at)),
            grid[None],
            sampled[None],
            lambda tops, doubt: tops + doubt > max(LARGEST_GROWTH + SLACK, tops.max()),
        )
        if tops[0] <= LARGEST_GROWTH + SLACK:
            return curve([])
        above = at[tops > LARGEST_GROWTH]
        return curve(np.r_[above.min(), above[:MOST_RAYS]])

    def _first_exit(self, rays: ComplexArray, stable: float, unstable: float) -> float:
        """The last step before one at which some of `rays` is unstable, between the two given."""
        shortest, sections = PRECISION / np.abs(rays).max(), SECTIONS
        while unstable - stable > PRECISION * unstable and unstable > shortest:
            steps = stable + (unstable - stable) * np.r_[0, sections]
            moduli = self._growth(steps[:, None], rays)
            beyond = moduli > LARGEST_GROWTH
            first = 1 + np.append(beyond[1:-1].any(axis=1), True).argmax()
            stable, unstable, sections = steps[first - 1], steps[first], SECTIONS
            if beyond[first].any():
                rays = rays[beyond[first]]
                before, after = moduli[first - 1 : first + 1, beyond[first]]
                share = ((LARGEST_GROWTH - before) / np.maximum(after - before, 1e-16)).min()
                sections = np.sort(np.r_[SECTIONS, np.clip(share + CROWDED, 0, 1)])
        return float(stable)

    def _along_rays(self, rays: ComplexArray, stable: float, longest: float) -> float:
        """Raise a step that is stable on the hull until the first of `rays` becomes unstable.

        Each ray advances in strides that resolve P along it, and the peaks between are refined.
        """
        going, unstable = rays, longest
        # The step on the hull is mostly limited by an eigenvalue, and then no search is needed.
        if self._growth(stable * (1 + 1e-10), rays).max() > LARGEST_GROWTH:
            return stable
        reached, strides = np.full(len(rays), stable), FIRST_STRIDE / np.abs(rays)
        while len(going):
            steps = np.minimum(reached[:, None] + strides[:, None] * STRIDES, unstable)
            z = steps * going.astype(self.precision)[:, None]
            values = stability_function(self.method, z).reshape(z.shape)
            heights = np.fmin(np.abs(values), 2).astype(float)
            unstable = self._first_unstable_peak(going, steps, heights, unstable)
            change = np.fmin(np.abs(np.diff(values)).max(axis=1), 2).astype(float)
            # Round-off that swamps P cannot be resolved, and must not stall the ray.
            resolved = (change <= RESOLUTION) | (strides * np.abs(going) < FIRST_STRIDE / 100)
            reached = np.where(resolved, steps[:, -1], reached)
            strides *= np.where(resolved, RESOLUTION / 2 / np.maximum(change, RESOLUTION / 8), 0.25)
            short = reached < unstable
            going, reached, strides = going[short], reached[short], strides[short]
        leaving = rays[self._growth(unstable, rays) > LARGEST_GROWTH]
        return self._first_exit(leaving, stable, unstable) if len(leaving) else unstable

    def _first_unstable_peak(
        self, rays: ComplexArray, steps: FloatArray, heights: FloatArray, unstable: float
    ) -> float:
        def height(rows: IndexArray, at: FloatArray) -> FloatArray:
            return self._growth(at, rays[rows])

        limit = LARGEST_GROWTH + SLACK
        at, tops = climb_rows(
            height, steps, heights, lambda tops, doubt: (tops <= limit) & (tops + doubt > limit)
        )
        return float(at[tops > limit].min(initial=unstable))


def _longest_in_each_direction(points: ComplexArray) -> ComplexArray:
    by_length = points[np.argsort(-np.abs(points))]
    by_length = by_length[by_length != 0]
    return np.asarray(by_length[np.unique(np.angle(by_length), return_index=True)[1]])
