"""The numerical range W(A) = {x*Ax : |x| = 1}, enclosed by a polygon.

It contains the eigenvalues, and unlike them it bounds every polynomial of A:
‖P(A)‖ ≤ (1 + √2) max |P| on W(A) (Crouzeix and Palencia, 2017).
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg import eigvalsh
from scipy.sparse.linalg import LinearOperator, eigsh

from catalog.common.values import ComplexArray

# How far a convex set reaches in the direction of a complex number of modulus 1.
Support: TypeAlias = Callable[[complex], float]

# Sides on the upper half. They overshoot an ellipse by 1/cos(π/64) − 1, or 0.12%.
SIDES = 32
# Up to this size, LAPACK finds a largest eigenvalue sooner than Lanczos does.
DIRECT_ROWS = 300
LANCZOS_TOLERANCE = 1e-3


def extent(matrix: Any, direction: complex) -> float:
    """The `Support` of W(A) and its conjugate, for a dense or sparse A."""
    directions = {direction, direction.conjugate()} if np.iscomplexobj(matrix) else {direction}
    turned = (matrix * d.conjugate() for d in directions)
    return max(_largest_eigenvalue((part + part.conj().T) / 2) for part in turned)


def enclosing_polygon(support: Support) -> ComplexArray:
    """The vertices of a polygon around that part of a convex set which has Re ≤ 0 ≤ Im."""
    width, height = max(support(-1 + 0j), 0.0), max(support(1j), 0.0)
    polygon = np.array([0, 1j * height, -width + 1j * height, -width])
    if not width or not height:
        return polygon
    # Directions are spread evenly after scaling to a square, or a thin set would come out fat.
    for angle in np.linspace(0, np.pi, SIDES + 1)[:-1]:
        normal = complex(np.cos(angle) * height, np.sin(angle) * width / 2)
        normal /= abs(normal)
        polygon = _cut(polygon, normal, max(support(normal), 0.0))
    return polygon


def _cut(polygon: ComplexArray, normal: complex, distance: float) -> ComplexArray:
    """The part of a convex polygon that reaches no further than `distance` along `normal`."""
    excess = (polygon * normal.conjugate()).real - distance
    vertices = []
    for k in range(len(polygon)):
        if min(excess[k - 1], excess[k]) < 0 < max(excess[k - 1], excess[k]):
            share = excess[k - 1] / (excess[k - 1] - excess[k])
            vertices.append((1 - share) * polygon[k - 1] + share * polygon[k])
        if excess[k] <= 0:
            vertices.append(polygon[k])
    return np.array(vertices)


def _largest_eigenvalue(hermitian: Any) -> float:
    rows = hermitian.shape[0]
    if rows <= DIRECT_ROWS:
        dense = hermitian if isinstance(hermitian, np.ndarray) else hermitian.toarray()
        return float(eigvalsh(dense)[-1])
    norm = float(abs(hermitian).sum(axis=0).max())
    if not norm:
        return 0.0
    # ARPACK's tolerance is relative to the eigenvalue, so keep that away from 0.
    shifted = LinearOperator((rows, rows), lambda x: hermitian @ x / norm + 2 * x, dtype=complex)
    start = np.random.default_rng(0).standard_normal(rows)
    (value,), vectors = eigsh(shifted, 1, which="LA", v0=start, ncv=40, tol=LANCZOS_TOLERANCE)
    # A Ritz value lies below the eigenvalue that it approaches, by less than its residual.
    residual = np.linalg.norm(shifted @ vectors[:, 0] - value * vectors[:, 0])
    return float((value + residual - 2) * norm)
