"""Real polynomials q_0, q_1, … that are orthonormal on given points."""

import numpy as np

from catalog.common.values import ComplexArray, FloatArray


def orthonormal_polynomials(points: ComplexArray, degree: int) -> tuple[ComplexArray, FloatArray]:
    """Values q_k(x_m) at [k, m], and H with x q_k = Σ_j H[j, k] q_j, by Arnoldi's iteration.

    The inner product Re Σ_m conj(a_m) b_m keeps the coefficients real.
    """
    values = np.zeros((degree + 1, len(points)), dtype=np.complex128)
    as_real = values.view(np.float64)
    hessenberg = np.zeros((degree + 1, degree))
    values[0] = 1 / np.sqrt(len(points))
    for k in range(degree):
        new = (points * values[k]).view(np.float64)
        for _ in range(2):  # once loses orthogonality; twice is enough
            overlap = as_real[: k + 1] @ new
            new -= overlap @ as_real[: k + 1]
            hessenberg[: k + 1, k] += overlap
        hessenberg[k + 1, k] = np.linalg.norm(new)
        as_real[k + 1] = new / hessenberg[k + 1, k]
    return values, hessenberg


def taylor_series(hessenberg: FloatArray, constant: float, last_power: int) -> FloatArray:
    """The coefficient of x^j in q_k at [j, k], by the same recurrence. `constant` is q_0."""
    series = np.zeros((len(hessenberg), last_power + 1))
    series[0, 0] = constant
    for k, column in enumerate(hessenberg.T):
        series[k + 1, 1:] = series[k, :-1]
        series[k + 1] = (series[k + 1] - column[: k + 1] @ series[: k + 1]) / column[k + 1]
    return series.T
