"""The spectra that go by a name. docs/background/problems.md describes each.

This module loads no SciPy.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from threadpoolctl import threadpool_limits

from catalog.common.values import ComplexArray
from catalog.errors import NotFound
from catalog.problems import setups
from catalog.problems.linearization import frozen_eigenvalues, frozen_envelope, jacobian
from catalog.spectra.cleaning import clean
from catalog.spectra.spectrum import Cleaning, Source, Spectrum

# The inscribed polygon lies within 8e-8 of the circle, well inside the solvers' tolerance.
DISK_POINTS = 4096
# The smallest point is 1.5e-5 on the real axis, clear of what counts as noise.
AXIS_POINTS = 400

JACOBIAN_CAUTION = (
    "These are the eigenvalues of a non-normal Jacobian at one state, as in the paper. A method "
    "designed on them can blow up well below its step."
)


def _disk() -> ComplexArray:
    angles = np.linspace(0, np.pi, DISK_POINTS + 1)[1:-1]
    return np.append(np.expm1(1j * angles), -2)


def _chebyshev_half() -> ComplexArray:
    """The positive Chebyshev extreme points of [−1, 1]."""
    return np.sin(np.linspace(0, np.pi / 2, AXIS_POINTS + 1)[1:]).astype(np.complex128)


def _every_mode(setup: setups.Setup) -> ComplexArray:
    """The Jacobian's eigenvalues, for a linear equation on a periodic mesh."""
    cells, dimensions = setup.scheme.cells, setup.scheme.dimensions
    # The other half of the modes give the conjugates.
    modes = np.indices((cells // 2 + 1, cells)[:dimensions]).reshape(dimensions, -1).T
    return frozen_eigenvalues(setup.scheme, np.zeros(len(setup.state())), 2 * np.pi * modes / cells)


def _envelope(setup: setups.Setup, cells: int | None = None) -> ComplexArray:
    """The frozen-coefficient envelope, scaled to a mesh of `cells` if that is given."""
    scale = 1 if cells is None else cells / setup.scheme.cells
    return scale * frozen_envelope(setup.scheme, setup.state())


def _of_jacobian(setup: setups.Setup) -> ComplexArray:
    return np.linalg.eigvals(jacobian(setup.scheme, setup.state())).astype(np.complex128)


_NONLINEAR_SETUPS = {
    "dg-burgers-smooth": setups.BURGERS_SMOOTH,
    "dg-burgers-riemann": setups.BURGERS_RIEMANN,
    "dg-shallow-water": setups.SHALLOW_WATER,
    "dg-mhd": setups.MHD,
    "dg-euler": setups.EULER,
    "dg-vortex-coarse": setups.VORTEX_COARSE,
}
_EIGENVALUES: dict[str, Callable[[], ComplexArray]] = {
    "disk": _disk,
    "real-axis": lambda: -(_chebyshev_half() ** 2),
    "imaginary-axis": lambda: 1j * _chebyshev_half(),
    "dg-advection": partial(_every_mode, setups.ADVECTION),
    "dg-linearized-euler": partial(
        _envelope, setups.LINEARIZED_EULER, setups.LINEARIZED_EULER_COARSE.scheme.cells
    ),
    "dg-burgers": partial(_envelope, setups.BURGERS),
    "dg-vortex": partial(_envelope, setups.VORTEX),
    "dg-advection-2d": partial(_every_mode, setups.ADVECTION_2D),
    "dg-linearized-euler-coarse": partial(_every_mode, setups.LINEARIZED_EULER_COARSE),
    **{name: partial(_of_jacobian, setup) for name, setup in _NONLINEAR_SETUPS.items()},
}
BUILTIN_NAMES = tuple(_EIGENVALUES)


@cache
def builtin_spectrum(name: str) -> Spectrum:
    """The built-in spectrum of that name, computed once per process."""
    if name not in _EIGENVALUES:
        raise NotFound(
            f"No built-in spectrum is named {name!r}. Known: {', '.join(BUILTIN_NAMES)}."
        )
    # Threads change the last bits of eigenvalues, and with them the spectrum's id.
    with threadpool_limits(limits=1):
        eigenvalues = _EIGENVALUES[name]()
    is_nonlinear = name in _NONLINEAR_SETUPS
    cleaned = clean(eigenvalues, drop_unstable=is_nonlinear)
    cautions = (JACOBIAN_CAUTION,) if is_nonlinear else ()
    # The user is told of growing modes that were dropped, but not of our own round-off.
    has_news = cleaned.cleaning.dropped_unstable > 0
    return Spectrum(
        cleaned.eigenvalues,
        name,
        Source("built-in", details={"name": name}, cautions=cautions),
        cleaned.cleaning if has_news else Cleaning(given=len(eigenvalues)),
    )
