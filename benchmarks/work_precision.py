"""The evaluations of F that `catalog.solve` and its peers need for errors of 1e-2, 1e-4 and 1e-6.

    python -m benchmarks.work_precision [reference] [rerun] [seen] [kept-aside] [picture]

Each solver runs with rtol = atol, in half decades from 1e-2, and every call of F counts. The count
for an error is interpolated in logarithms. The error is the largest, over the largest value.

"reference" takes the ten peers' counts from peer_counts.csv, and "rerun" counts again for the six
that pip can install. Those six also run on the further problems of equations.py.
"""

import math
import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

import catalog
from benchmarks import equations
from benchmarks.measure import print_table
from benchmarks.peers import PEERS, ours, stored_counts
from benchmarks.reference_problems import REFERENCE

ERRORS = (1e-2, 1e-4, 1e-6)
MOST_EVALUATIONS = 100_000
PROBLEMS = REFERENCE | equations.SEEN | equations.KEPT_ASIDE
PICTURED = {
    "bruss2d": "Brusselator in 2D",
    "advdiff_1": "Advection and diffusion",
    "allen_cahn": "Allen-Cahn, hardly stiff",
    "allen_cahn_1d": "Allen-Cahn, very stiff",
}


class TooMany(Exception):
    pass


@cache
def solved(name: str) -> tuple[equations.Equation, np.ndarray]:
    """The problem and its solution, by a peer at a tight tolerance."""
    problem = PROBLEMS[name]()
    with np.errstate(all="ignore"):
        # The shock tube's F has kinks, on which a high order gains nothing.
        peer, tolerance = ("RK45", 1e-11) if name == "sod" else ("DOP853", 1e-12)
        return problem, PEERS[peer](problem.F, problem, tolerance)


def runs(
    solver: Callable, name: str, most: float = MOST_EVALUATIONS, decades: float = 0.5
) -> list[tuple[int, float]]:
    """The count and the error at each tolerance. A run that fails has an infinite error."""
    (problem, exact), found, calls = solved(name), [], 0

    def f(t, u):
        nonlocal calls
        if (calls := calls + 1) > most:
            raise TooMany
        return problem.F(t, u)

    with suppress(TooMany), np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        for tolerance in 10 ** -np.arange(2, 11.5, decades):
            calls, error = 0, math.inf
            with suppress(catalog.IntegrationFailed):
                error = np.abs(solver(f, problem, tolerance) - exact).max() / np.abs(exact).max()
            found.append((calls, float(error) if np.isfinite(error) else math.inf))
            if error < min(ERRORS):
                break
    return found


def needed(found: list[tuple[int, float]]) -> np.ndarray:
    def least(goal: float) -> float:
        counts = [count for count, error in found if error <= goal]
        for (few, large), (many, small) in pairwise(found):
            if math.inf > large > goal >= small > 0:
                counts.append(few * (many / few) ** (math.log(large / goal, large / small)))
        return min(counts, default=math.inf)

    return np.array([least(goal) for goal in ERRORS])


def counts_of_peers(name: str, most: float = MOST_EVALUATIONS) -> dict[str, np.ndarray]:
    return {peer: needed(runs(solver, name, most)) for peer, solver in PEERS.items()}


def strongest_peers(name: str) -> dict[str, np.ndarray]:
    """CVODE's counts, and the least of all. A peer stops once it is far behind."""
    cvode, *others = PEERS
    best = first = needed(runs(PEERS[cvode], name))
    for peer in others:
        best = np.minimum(
            best, needed(runs(PEERS[peer], name, min(2 * best[-1], MOST_EVALUATIONS)))
        )
    return {cvode: first, "the best": best}


def geometric_means(ratios: Iterable[np.ndarray]) -> list[float]:
    """Over the problems where the peer reaches the error."""
    columns = np.array(list(ratios)).T
    return [float(np.exp(np.log(column[np.isfinite(column)]).mean())) for column in columns]


def compare(title: str, names: Iterable[str], peers_of: Callable) -> None:
    ratios: dict[str, list[np.ndarray]] = {}

    def rows():
        for name in names:
            counts, peers = needed(runs(ours, name)), peers_of(name)
            best = np.min(list(peers.values()), axis=0)
            for peer, theirs in (peers | {"the best": best}).items():
                ratios.setdefault(peer, []).append(theirs / counts)
            yield name, *(f"{n:.0f}: {b / n:.2f}" for n, b in zip(counts, best, strict=True))

    header = [f"{goal:g}: our count, and the best peer's over it" for goal in ERRORS]
    print_table(title, ["problem", *header], rows())
    means = ((peer, *geometric_means(one)) for peer, one in ratios.items())
    print_table("Geometric means of a peer's count over ours", ["peer", *map(str, ERRORS)], means)


def picture(path: Path = Path(__file__).parents[1] / "docs/images/work-precision.png") -> None:
    from matplotlib.figure import Figure

    from catalog.reporting.style import looks

    figure = Figure((7.5, 6), layout="constrained")
    for ax, (name, title) in zip(figure.subplots(2, 2).flat, PICTURED.items(), strict=True):
        curves = {"catalog.solve": needed(runs(ours, name))}
        for peer in ("CVODE-GMRES20", "RKC", "ROCK4", "RK45"):
            curves[peer] = stored_counts()[name][peer]
        for (label, counts), look in zip(curves.items(), looks(), strict=False):
            style = {"color": look.colour, "marker": look.marker, "linestyle": look.dashes}
            ax.loglog(counts, ERRORS, label=label, **style)
        ax.set(title=title, xlabel="Evaluations of F", ylabel="Error", yticks=ERRORS)
        ax.tick_params(which="minor", labelbottom=False, left=False)
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
    )
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parts = sys.argv[1:] or ["reference", "seen", "kept-aside"]
    if "reference" in parts:
        compare("Reference problems", REFERENCE, stored_counts().get)
    if "rerun" in parts:
        compare("Reference problems, with the peers run here", REFERENCE, counts_of_peers)
    for part, problems in (("seen", equations.SEEN), ("kept-aside", equations.KEPT_ASIDE)):
        if part in parts:
            compare(f"Further problems, {part}", problems, strongest_peers)
    if "picture" in parts:
        picture()
