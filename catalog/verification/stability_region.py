"""The paper's measure: the internal amplification over all z with |P(z)| ≤ 1."""

import numpy as np

from catalog.common.values import ComplexArray
from catalog.methods.method import Method
from catalog.verification.evaluation import amplification, stability_function

# Phases θ of P = exp(iθ) at which the boundary is sampled; conjugates cover the negative ones.
PHASES = np.pi * np.linspace(0.98, 0.02, 9)
MOST_ITERATIONS = 60
ON_BOUNDARY = 1e-4


def stability_boundary(method: Method) -> ComplexArray:
    """Points with |P| = 1, on every component of the stability region, islands included.

    P(z) = −1 where 1/z is an eigenvalue of A − 1bᵀ/2. From those roots, Aberth's iteration
    follows all the roots of P(z) = exp(iθ) as θ falls to 0.
    """
    A, b, _ = method.butcher
    if not (np.isfinite(A).all() and np.isfinite(b).all()):
        return np.zeros(0, dtype=np.complex128)
    inverses = np.linalg.eigvals(A - b / 2)
    inverses = inverses[np.argsort(-np.abs(inverses))[: method.degree]]
    roots = 1 / inverses[np.abs(inverses) > 1e-100].astype(np.complex128)
    # Roots that start equal, or as exact conjugates, could never part.
    roots *= 1 + 1e-9 * np.exp(1j * np.arange(1, len(roots) + 1))
    points = []
    with np.errstate(all="ignore"):
        for phase in PHASES:
            roots, converged = _aberth(method, roots, np.exp(1j * phase))
            points.append(roots[converged])
    return np.concatenate(points)


def stability_region_amplification(method: Method) -> float:
    """Σ |Q_k| is subharmonic, so its maximum is on the boundary, which passes through 0."""
    return float(amplification(method, np.append(stability_boundary(method), 0)).max())


def _aberth(
    method: Method, roots: ComplexArray, level: complex
) -> tuple[ComplexArray, np.typing.NDArray[np.bool_]]:
    roots, moving = roots.copy(), np.arange(len(roots))
    for _ in range(MOST_ITERATIONS):
        z = roots[moving]
        step = 1e-7 * (1 + np.abs(z) / method.degree)
        here, nearby = np.split(stability_function(method, np.r_[z, z + step]), 2)
        unsettled = ~(np.abs(here - level) < ON_BOUNDARY)
        moving, z = moving[unsettled], z[unsettled]
        if not len(moving):
            break
        newton = ((here - level) * step / (nearby - here))[unsettled]
        distances = z[:, None] - roots
        distances[np.arange(len(moving)), moving] = np.inf
        correction = newton / (1 - newton * (1 / distances).sum(axis=1))
        roots[moving] -= np.where(np.isfinite(correction), correction, 0)
    return roots, ~np.isin(np.arange(len(roots)), moving)
