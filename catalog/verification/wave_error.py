"""The error of linear waves: |P(z) − exp(z)|/|z|, which is that of one radian, for z = dt λ."""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray, IndexArray
from catalog.methods.method import Method
from catalog.spectra.region import Region
from catalog.verification.evaluation import HUGE, increment
from catalog.verification.result import WAVE_ROUND_OFF
from catalog.verification.scan import climb_rows

# Slower waves than this share of the fastest would only show how well a row's α sum to 1.
SLOWEST_WAVE = 0.01
# The shares of the longest step that are tried. A design is accurate just below its stable step.
SHARES = np.r_[1, 1 - np.geomspace(1e-8, 0.02, 20), np.geomspace(0.96, 1e-16, 900)]
SECTIONS, ZOOMS = np.linspace(0, 1, 33), 6


def wave_errors(method: Method, z: ComplexArray) -> FloatArray:
    with np.errstate(all="ignore"):
        misses = increment(method, z).reshape(z.shape) - np.expm1(z)
        return np.asarray(np.fmin(np.abs(misses / z), HUGE), dtype=float)


def worst_waves(
    method: Method,
    region: Region,
    dt: float,
    precision: type[np.generic] = np.complex128,
    harmless: float = 0.0,
) -> ComplexArray:
    """The eigenvalues among the region's waves at which the error peaks, the highest first.

    harmless: peaks that cannot pass this error are not refined.
    """

    def height(_: object, positions: FloatArray) -> FloatArray:
        return wave_errors(method, np.multiply(dt, region.waves(positions), dtype=precision))

    # The ripples of an optimal polynomial crowd towards the fastest wave.
    angles = np.linspace(SLOWEST_WAVE, np.pi / 2, 8 * method.degree + 40)
    # The error mostly peaks at the fastest wave. A sample just before it spares refining there.
    grid = np.unique(
        np.r_[np.sin(angles), 1 - 1e-8, region.waves.positions].clip(SLOWEST_WAVE).round(12)
    )
    peaks, _ = climb_rows(
        height,
        grid[None],
        height(None, grid)[None],
        lambda tops, doubt: tops + doubt > max(harmless, tops.max()),
    )
    return region.waves(peaks)


def accurate_step(method: Method, region: Region, longest: float) -> float:
    """The largest step up to `longest` that has the region's accuracy; 0 if there is none."""
    if region.accuracy is None or not longest:
        return longest
    allowed = region.accuracy.tolerance + WAVE_ROUND_OFF / 2
    watched, retreat = region.waves.vertices[-1:], 0.0
    while retreat < 1 and (dt := _last_accurate(method, watched, longest, allowed)):
        peaks = worst_waves(method, region, dt, harmless=allowed + WAVE_ROUND_OFF / 4)
        if wave_errors(method, dt * peaks[:1])[0] <= allowed:
            return dt
        # A peak moves with the step, so each round retreats further than the last.
        watched, retreat = np.r_[watched, peaks[:1]], max(2 * retreat, 1e-9)
        longest = dt * (1 - retreat)
    return 0.0


def may_be_accurate(method: Method, region: Region, shortest: float, longest: float) -> bool:
    """False if the fastest wave alone shows that no step between these two is accurate."""
    if region.accuracy is None or not shortest:
        return True
    z = np.geomspace(shortest, longest, len(SHARES)) * region.waves.vertices[-1]
    return bool(wave_errors(method, z).min() <= region.accuracy.tolerance + WAVE_ROUND_OFF)


def _last_accurate(method: Method, waves: ComplexArray, longest: float, allowed: float) -> float:
    def passes(steps: FloatArray) -> IndexArray:
        return np.flatnonzero(wave_errors(method, np.outer(steps, waves)).max(axis=1) <= allowed)

    steps = longest * SHARES
    for _ in range(ZOOMS):
        if not len(passed := passes(steps)):
            return 0.0
        if passed[0] == 0:
            return float(steps[0])
        best, too_long = steps[passed[0]], steps[passed[0] - 1]
        steps = best + (too_long - best) * SECTIONS[::-1]
    return float(best)
