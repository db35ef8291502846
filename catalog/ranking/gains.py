"""Which of many methods takes the largest step per evaluation of F on a region."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from catalog.common.values import FloatArray
from catalog.errors import NoStableStep
from catalog.methods.method import Method
from catalog.ranking.screening import Screen
from catalog.spectra.region import Region
from catalog.verification.stable_step import rk4_rate, stable_step
from catalog.verification.wave_error import accurate_step, may_be_accurate

# More stages are not worth their round-off for less than this share of the gain.
NEAR_BEST = 0.02
# Below this gain a step is mostly the verifier's tolerance at work, as for Heun's method on the
# imaginary axis, and of no use.
LEAST_USEFUL_GAIN = 0.01
# Gains that differ by less than this share are equal, as those of one polynomial's forms are.
TIE = 1e-6


@dataclass(frozen=True)
class Ranked:
    """index: the method's place in the input. dt: its step.

    binding_limit: what ends that step: "stability", "accuracy" or "ssp".
    """

    index: int
    dt: float
    gain: float
    binding_limit: str


def rank(
    methods: Iterable[Method | FloatArray],
    region: Region,
    *,
    limit: int | None = None,
    least_gain: float = 0.0,
    longest: Sequence[float] | None = None,
) -> list[Ranked]:
    """The methods by falling gain on `region`; with a `limit`, only that many of the best.

    Methods below `least_gain` are left out. `longest` has a step for each up to which it is SSP.
    If the region demands accuracy, each step has it, and so has that of RK4 in the gain.

    A limit saves most of the work: cheap bounds then rule out all but the contenders. The others
    need never become a `Method`, so the array of its entries may stand for one.
    """
    tables = [np.array(one.entries) if isinstance(one, Method) else one for one in methods]
    evaluations = [len(set(table[table[:, 3] != 0, 1].tolist())) for table in tables]
    costs = rk4_rate(region) * np.maximum(evaluations, 1)
    screen, pending = Screen(tables, costs, region), np.arange(len(tables))
    caps = np.full(len(tables), np.inf) if longest is None else np.array(longest)
    screen.bounds = np.minimum(screen.bounds, caps / costs)
    batch = limit = len(tables) if limit is None else limit
    ranked: list[Ranked] = []
    to_beat = least_gain
    while len(pending := screen.surviving(pending, to_beat)):
        if is_screened := len(pending) > batch:
            screen.narrow(pending, to_beat or LEAST_USEFUL_GAIN**2, limit)
        pending = pending[np.argsort(-screen.bounds[pending], kind="stable")]
        for i in pending[:batch].tolist():
            if screen.bounds[i] <= to_beat:
                break
            method = Method(tables[i].tolist())
            # Accuracy is the cheaper test, and rules out most methods where it is demanded.
            if not may_be_accurate(method, region, to_beat * costs[i], screen.bounds[i] * costs[i]):
                continue
            if (stable := _step(method, region)) and is_screened:
                screen.learn(method, stable)
            steps = {"stability": stable, "ssp": float(caps[i])}
            steps["accuracy"] = dt = accurate_step(method, region, min(steps.values()))
            if dt >= least_gain * costs[i]:
                ranked.append(
                    Ranked(i, dt, float(dt / costs[i]), min(steps, key=steps.__getitem__))
                )
            ranked = sorted(ranked, key=lambda entry: (-entry.gain, entry.index))[:limit]
            to_beat = ranked[-1].gain * (1 - TIE) if len(ranked) == limit else least_gain
        pending = pending[batch:]
        # Where bounds tell little, this keeps them from costing more than they save.
        batch *= 2
    return ranked


def fewest_stages(stages_and_gains: Iterable[tuple[int, float]]) -> int | None:
    """The index of the fewest stages whose gain is within 2% of the best; None without any."""
    entries = list(stages_and_gains)
    enough = (1 - NEAR_BEST) * max((gain for _, gain in entries), default=0)
    near = [(stages, -gain, i) for i, (stages, gain) in enumerate(entries) if gain >= enough]
    return min(near)[-1] if near else None


def _step(method: Method, region: Region) -> float:
    try:
        return stable_step(method, region)
    except NoStableStep:
        return 0.0
