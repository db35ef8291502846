"""An estimate of a large operator's numerical range, from its products with a few vectors."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import norm
from scipy.optimize import minimize_scalar

from catalog.errors import InvalidSpectrum, OutOfMemory
from catalog.spectra.cleaning import clean
from catalog.spectra.growth import judge_growth
from catalog.spectra.numerical_range import enclosing_polygon, extent
from catalog.spectra.spectrum import Source, Spectrum

Product = Callable[[NDArray[Any]], NDArray[Any]]

# Each step costs one product and keeps one vector.
STEPS = 80
# The basis and the work vectors of the finite differences. F's own arrays are not counted.
VECTORS_HELD = STEPS + 15
# Added on every side, relative to ρ, for the modes that so few steps cannot tell from 0.
MARGIN = 1e-5
# A remainder this small, relative to the product, is round-off: the subspace is invariant.
BREAKDOWN = 1e-13
ISOLATED_MODES = (
    "The estimate can miss an isolated mode, such as a slow oscillator beside stiff diffusion, "
    "and the step is then too large. catalog.solve controls the error, and so notices such modes."
)


def arnoldi_estimate(
    product: Product,
    start: NDArray[Any],
    source: Source,
    *,
    margin: float = MARGIN,
    drop_unstable: bool = False,
) -> Spectrum:
    """A polygon that should enclose the operator's numerical range where Re ≤ 0.

    The range of the Hessenberg matrix lies inside the operator's, and approaches it like
    1/steps². So it is pushed outward, in each direction, by what it grew in the second half of the
    steps, which is about three times what is still missing.
    """
    with memory_explained(start.nbytes):
        hessenberg = _hessenberg(product, start)
    steps = len(hessenberg)
    ritz_values = np.linalg.eigvals(hessenberg).astype(complex)
    radius = float(np.abs(ritz_values).max())

    is_cut_off = steps == STEPS and radius > 0
    stretch = _stretch(extent(hessenberg, 1j) * steps / radius) if is_cut_off else 1.0

    def support(direction: complex) -> float:
        direction = complex(direction.real, stretch * direction.imag)
        pushed = _extent_of_steps(hessenberg, direction)
        if is_cut_off:
            earlier = _extent_of_steps(hessenberg[: STEPS // 2, : STEPS // 2], direction)
            pushed += abs(pushed - earlier)
        return pushed + margin * radius

    source, on_axis = judge_growth(
        ritz_values, extent(hessenberg, 1 + 0j), source, noise=margin, drop_unstable=drop_unstable
    )
    if is_cut_off:
        source = source.with_caution(ISOLATED_MODES)
    details = source.details | {"enclosure": "Arnoldi estimate", "arnoldi_steps": steps}
    source = replace(source, details=details, is_estimate=True, is_enclosure=True)
    return clean(np.r_[enclosing_polygon(support), on_axis], noise=0, source=source)


@contextmanager
def memory_explained(vector_bytes: int) -> Iterator[None]:
    try:
        yield
    except OutOfMemory:
        raise
    except MemoryError as error:
        raise OutOfMemory(
            f"There is not enough memory for the estimate, which needs about "
            f"{VECTORS_HELD * vector_bytes / 1e9:.2g} GB: {VECTORS_HELD} vectors of the problem's "
            "size. Use a smaller part of the mesh, with cells of the same size."
        ) from error


def random_vector(size: int) -> NDArray[np.float64]:
    """A start vector that holds every mode. Its seed is fixed, so a spectrum keeps its id."""
    return np.random.default_rng(0).standard_normal(size)


def _stretch(resolution: float) -> float:
    """A factor on the imaginary parts, for a range whose height is `resolution` × ρ/steps.

    Below a resolution of about 1, modes of equal real part show only their mean (Im λ)². The
    largest Im λ is 1.6 times its root on a 2D mesh, and 2.3 times on a 3D one. The decay is
    fitted to advection-diffusion; benchmarks/estimate.py checks it.
    """
    return 1.02 + 1.4 / (1 + 1.5 * resolution) ** 2


def _extent_of_steps(hessenberg: NDArray[Any], direction: complex) -> float:
    """The `Support` of W(H), widened by the imaginary parts that are too small to show in it.

    A polynomial of degree m cannot tell λ from its conjugate if Im λ is below about ρ/m, so W(H)
    is too flat where diffusion dominates. But for a normal A = S + iB, with Hermitian S and B,
    ‖Ax‖² − Re x*A²x = 2‖Bx‖² gives (Im λ)² however small. Non-normality inflates that figure, so
    it counts only up to what W(H) can hide.
    """
    plain = extent(hessenberg, direction)
    steps, size, height = len(hessenberg), norm(hessenberg, 2), extent(hessenberg, 1j)
    if steps == 1 or height <= 0 or direction.imag <= 0:
        return plain
    # W(H) has a height of about m b²/ρ if the true one is b. Solve for b; 3 is for safety.
    hidden = min(3 * np.sqrt(height * size / steps), size / steps)
    adjoint = hessenberg.conj().T
    real_part = ((hessenberg + adjoint) / 2)[:-1, :-1]
    squares = adjoint @ hessenberg - (hessenberg @ hessenberg + adjoint @ adjoint) / 2
    imag_squared = squares[:-1, :-1] / 2

    def bound(log_y: float) -> float:
        # |Im λ| ≤ ((Im λ)²/y + y)/2 for every y > 0, which makes this an eigenvalue problem.
        y = np.exp(log_y)
        form = direction.real * real_part + direction.imag * imag_squared / (2 * y)
        return float(np.linalg.eigvalsh(form)[-1] + direction.imag * y / 2)

    limits = (math.log(hidden / 1000), math.log(height + hidden))
    widened = minimize_scalar(bound, bounds=limits, method="bounded", options={"xatol": 0.02}).fun
    return float(np.clip(widened, plain, plain + direction.imag * hidden))


def _hessenberg(product: Product, start: NDArray[Any]) -> NDArray[Any]:
    """H = V*AV, for an orthonormal basis V of the Krylov space."""
    basis = np.empty((STEPS + 1, len(start)), dtype=start.dtype)
    hessenberg = np.zeros((STEPS + 1, STEPS), dtype=start.dtype)
    basis[0] = start / norm(start)
    for k in range(STEPS):
        vector = np.array(product(basis[k].copy()), dtype=start.dtype).ravel()
        if not np.isfinite(vector).all():
            raise InvalidSpectrum("a product of the operator with a vector is not finite.")
        size = norm(vector)
        for _ in range(2):
            overlaps = (basis[: k + 1] @ vector.conj()).conj()
            vector -= overlaps @ basis[: k + 1]
            hessenberg[: k + 1, k] += overlaps
        hessenberg[k + 1, k] = remainder = norm(vector)
        if remainder <= BREAKDOWN * size:
            break
        basis[k + 1] = vector / remainder
    return hessenberg[: k + 1, : k + 1]
