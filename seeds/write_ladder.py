"""Design the methods that the adaptive solver runs, and pack them into the package.

    python seeds/write_ladder.py

Run it after a change to the bounded form or to the verifier. It takes ten minutes. It also writes
the plan `ladder`, which stores the methods for the real axis in a catalog.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

import catalog
from catalog.design.adoption import adopt
from catalog.forms.form_table import LARGEST_SOUND_STAGE
from catalog.methods.series import density, rooted_trees
from catalog.published.collection import published_method
from catalog.solver.table import fusing, rays, shipped
from catalog.solver.table.outlines import outlined_spectrum
from catalog.verification.result import VERIFIER_VERSION

PLAN = Path(__file__).with_name("ladder.toml")
HEAD = "# The methods that `catalog.solve` uses on the real axis. Written by write_ladder.py.\n"
# Lets rough data die out, and widens the region between the points where |P| peaks.
DAMPING = 0.05
# For each order, the fewest and the most stages on the real axis.
REAL_STAGES = {2: (3, 512), 3: (4, 256), 4: (5, 256), 5: (10, 64)}
ELLIPSE_STAGES = {
    2: (4, 6, 9, 14, 21, 32, 48, 72, 108, 162),
    3: (4, 5, 6, 8, 10, 13, 17, 22, 28, 36, 48, 64, 96, 140),
    4: (6, 7, 8, 10, 13, 17, 22, 28, 36, 48, 64),
    5: (10, 13, 17, 24),
}
OTHER_STAGES = {2: (7, 15), 3: (5, 9, 17), 4: (6, 10, 18), 5: (12, 20)}
TRIANGLE_STAGES = {2: (26, 40, 64, 104, 170), 3: (26, 40, 64, 104), 4: (26, 40), 5: ()}
OTHER_HEIGHTS = {
    # A little above the round slopes that equations have, since the reach ends abruptly there.
    "triangle": (0.25, 0.55, 1.1, 2),
    "oval": (0.35, 0.5, 0.71, 1),
    "dome": (0.5, 1, 2),
    "rectangle": (0.016, 0.031, 0.062, 0.12, 0.25, 0.5, 1, 4),
}
# A region is searched along this many rays for each that is stored.
FINER = 4
# Modes on the edge of a stored region still decay, also at the peaks that the search steps over.
LEAST_DAMPING = 0.02
# Where nothing is stiff, these pairs are more accurate for their stages than bounded methods.
PUBLISHED = {"bs5": 5, "rdpk3spfsal510": 5}


def real_stages(order: int) -> list[int]:
    fewest, most = REAL_STAGES[order]
    counts = [fewest]
    while counts[-1] < most:
        counts.append(min(max(round(1.15 * counts[-1]), counts[-1] + 1), most))
    return counts


def requests() -> Iterator[tuple[str, int, int]]:
    """The shape, the order and the stages of each method."""
    for order in REAL_STAGES:
        yield from (("real-axis", order, stages) for stages in real_stages(order))
        for place, stages in enumerate(ELLIPSE_STAGES[order]):
            # Neighbouring stage counts take turns with the heights, which are powers of 2^(1/4).
            spacing = 2 if order in (3, 4) else 4
            for power in range(-36 + place % 2 * spacing // 2, 5, spacing):
                # A flatter ellipse is as good as real, and on a higher one more stages gain little.
                if (
                    0.25
                    < (height := 2 ** (power / 4)) * stages
                    < (18 if stages <= 17 else 4 if stages <= 64 else 2)
                ):
                    yield f"ellipse-{height:.2g}", order, stages
        # Only in a triangle do many stages keep paying.
        for stages in TRIANGLE_STAGES[order]:
            yield from ((f"triangle-{height}", order, stages) for height in (0.25, 0.55, 1.1))
        for stages in OTHER_STAGES[order]:
            yield "imaginary-axis", order, stages + (order == 4)
            for outline, heights in OTHER_HEIGHTS.items():
                yield from ((f"{outline}-{height}", order, stages) for height in heights)


def options(order: int) -> dict:
    return {"order": order, "form": "bounded", "anchored": order > 2, "damping": DAMPING}


def designs() -> Iterator[catalog.Design]:
    for name, order in PUBLISHED.items():
        pair = published_method(name).method
        yield adopt(pair, action="import", spectrum=outlined_spectrum("real-axis"), order=order)
    for shape, order, stages in requests():
        with suppress(catalog.DesignFailed):
            yield catalog.optimize(outlined_spectrum(shape), stages=stages, **options(order))


def stable_distances(design: catalog.Design, angles: np.ndarray) -> np.ndarray:
    """How far each ray runs from 0 before |P| passes 1, but at least to what counts as resolved."""

    def is_stable(z):
        return np.abs(design.polynomial(z)) <= 1 + 1e-12 + LEAST_DAMPING * np.maximum(z.real, -1)

    directions = 1j * np.sin(angles) - np.cos(angles)
    low, high = np.full((2, len(angles)), rays.RESOLVED)
    going = np.flatnonzero(is_stable(low * directions))
    # P has a peak in about every two units of √|z|, and ever more of them towards its far end.
    roots = np.arange(
        math.sqrt(rays.RESOLVED), 1.5 * design.stages, 0.1 * min(design.stages / 20, 1)
    )
    for block in np.array_split(roots**2, 1 + design.stages // 4):
        is_inside = is_stable(block[:, None] * directions[going])
        stays, first = is_inside.all(axis=0), is_inside.argmin(axis=0)
        high[going] = block[first]
        low[going] = np.where(stays, block[-1], np.where(first, block[first - 1], low[going]))
        going = going[stays]
    for _ in range(9):
        middle = (low + high) / 2
        low, high = np.where(is_stable(middle * directions), (middle, high), (low, middle))
    return low


def region(design: catalog.Design) -> np.ndarray:
    """The distances on `RAYS` of the largest polygon that lies within the stability region."""
    count = len(rays.RAYS)
    angles = np.interp(np.arange(FINER * (count - 1) + 1) / FINER, np.arange(count), rays.RAYS)
    with np.errstate(all="ignore"):
        distances = stable_distances(design, angles)
    # The unknowns are the true distances over the polygon's, in which its edges are linear.
    corners = distances[::FINER]
    edges = rays.closeness(rays.RAYS, np.diag(1 / corners), angles) * distances
    found = linprog(np.ones(count), -edges.T, -np.ones(len(angles)), bounds=(1, None))
    return corners / found.x


def error_constants(method: catalog.Method, order: int) -> tuple[float, float, float]:
    """Over dt^order u^(order): the estimate, the interpolant's largest error, and its defect."""
    series, theta, sizes = method.series, np.linspace(0, 1, 21), []
    for tree in rooted_trees(order):
        stages, slopes = (density(tree) * of(tree) for of in (series.of_stages, series.of_slopes))
        estimate, tangent, *dense = (
            sum(alpha * stages[l - 1] + beta * slopes[l - 1] for l, alpha, beta in weights)
            for weights in (method.estimator, fusing.end_tangent(method), *method.dense_sums)
        )
        between = theta * stages[-1] + sum(
            (theta**k - theta) * W for k, W in enumerate(dense, start=2)
        )
        sizes.append([estimate, tangent - slopes[-1], *(between - theta**order)])
    estimate, defect, *between = np.sqrt(np.mean(np.square(sizes), axis=0)) / math.factorial(order)
    return estimate, max(between), defect


def pack(designs: Iterable[catalog.Design]) -> None:
    methods, sums, terms, regions = [], [], [], []
    for design in sorted(designs, key=lambda design: (design.order, design.stages)):
        method, order = design.method, design.order
        swells = design.verification.largest_stage > LARGEST_SOUND_STAGE
        if swells or not design.verified or len(method.dense_sums) < max(order - 2, 1):
            continue
        estimate, between, _ = error_constants(method, order)
        # At order 2 the interpolant is exact on quadratics, so its error starts one order later.
        _, largest, defect = error_constants(method, max(order, 3))
        plan = fusing.fuse(method)
        last = method.estimator[-1]
        row = {
            "order": order,
            "stages": method.stages,
            "accuracy": max(estimate, between) ** (-1 / order),
            "unseen": max(1 - float(method.c.max()), 0.0),
            "last_weight": last.beta * (last.l > method.stages),
            "defect_ratio": defect / largest,
            "dense_sums": len(method.dense_sums),
            "first": len(sums),
            "end": len(sums) + len(plan),
            "id": method.id,
            "shape": design.spectrum.name,
            "dt": design.dt,
        }
        methods.append(tuple(row[name] for name in shipped.METHOD.names))
        regions.append(region(design))
        for one, keeps_slope in zip(plan, _kept_slopes(plan), strict=True):
            # In Python a sum grows in place, so the term that it overwrites comes first.
            own = sorted(one.states, key=lambda term: term.register != one.target)
            own += [(weight, shipped.SLOPES + register) for weight, register in one.slopes]
            sums.append((*one[:4], len(own), keeps_slope))
            terms += own
    np.savez_compressed(
        shipped.FILE,
        verifier_version=VERIFIER_VERSION,
        methods=np.array(methods, shipped.METHOD),
        sums=np.array(sums, shipped.SUM),
        weights=np.array([weight for weight, _ in terms]),
        sources=np.array([source for _, source in terms], np.int8),
        regions=np.floor(np.log(regions) / np.log(shipped.DISTANCE_BASE)).astype(np.int16),
    )


def _kept_slopes(plan: list[fusing.Sum]) -> list[bool]:
    """For each sum, whether the slope that it evaluates is needed after the next call of F."""
    kept, needed, in_this_pass = [], set(), set()
    for one in reversed(plan):
        in_this_pass |= {term.register for term in one.slopes}
        kept.append(one.slope in needed)
        if one.slope != fusing.NO_SLOPE:
            needed, in_this_pass = (needed | in_this_pass) - {one.slope}, set()
    return kept[::-1]


def plan_text() -> str:
    tables = [
        f'[[design]]\nspectrum = "real-axis"\norder = {order}\nform = "bounded"\n'
        f"anchored = {str(options(order)['anchored']).lower()}\ndamping = {DAMPING}\n"
        f"stages = {real_stages(order)}\n"
        for order in REAL_STAGES
    ]
    return "\n".join([HEAD, *tables])


if __name__ == "__main__":
    PLAN.write_text(plan_text(), encoding="utf-8")
    pack(designs())
