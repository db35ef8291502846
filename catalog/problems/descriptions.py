"""Which problem a spectrum belongs to, in words, and the unit of its CFL number."""

from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from catalog.common.limits import FREQUENCY_RANGE, check_accuracy
from catalog.common.options import demand
from catalog.common.text import round_down
from catalog.common.values import Json
from catalog.errors import InvalidRequest
from catalog.problems import setups
from catalog.problems.fourier import DEFAULT_CELLS, AdvectionDiffusion, Galerkin
from catalog.problems.generators import FAMILIES
from catalog.spectra.region import Accuracy
from catalog.spectra.spectrum import Spectrum

# With fewer cells, the eigenvalues of a finer mesh lie visibly outside the hull.
FEWEST_CELLS_FOR_CFL = 64


class Unit(NamedTuple):
    """The time that a step is a fixed multiple of, on every uniform mesh.

    size: its value on the spectrum's own mesh. legend: what the letters of `symbol` stand for.
    """

    symbol: str
    size: float
    legend: str


_SHAPES = {
    "disk": "The disk |λ + 1| ≤ 1, which is the spectrum of first-order upwind differences for "
    "advection with a/Δx = 1.",
    "real-axis": "The segment [−1, 0] of the real axis. Once scaled, it holds the spectrum of "
    "every symmetric discretization of diffusion, as in the heat equation.",
    "imaginary-axis": "The segment [−i, i] of the imaginary axis. Once scaled, it holds the "
    "spectrum of every discretization of waves without dissipation, such as central differences.",
}
_FROZEN = "with coefficients frozen at the fastest state"
_JACOBIAN = "linearized at the initial state"
# The equation, the flux and the setup that the eigenvalues are scaled for.
_PROBLEMS = {
    "dg-advection": ("Linear advection at speed 1", "upwind", setups.ADVECTION),
    "dg-advection-2d": ("Linear advection at (0.5, −0.1)", "upwind", setups.ADVECTION_2D),
    "dg-burgers": (f"Burgers' equation, {_FROZEN}, u = 3", "Godunov", setups.BURGERS),
    "dg-burgers-smooth": (
        f"Burgers' equation, {_JACOBIAN}, 2 + sin 2πx",
        "Godunov",
        setups.BURGERS_SMOOTH,
    ),
    "dg-burgers-riemann": (
        f"Burgers' equation, {_JACOBIAN}, a jump from 1.5 to 0.5",
        "Godunov",
        setups.BURGERS_RIEMANN,
    ),
    "dg-linearized-euler": (
        "The linearized Euler equations about a diagonal flow with u = v = c = 1, with the "
        "Fourier modes that finer meshes add",
        "HLL",
        setups.LINEARIZED_EULER_COARSE,
    ),
    "dg-linearized-euler-coarse": (
        "The linearized Euler equations about a diagonal flow with u = v = c = 1",
        "HLL",
        setups.LINEARIZED_EULER_COARSE,
    ),
    "dg-vortex": (
        f"The Euler equations for an isentropic vortex in a diagonal flow, {_FROZEN}",
        "HLLC",
        setups.VORTEX,
    ),
    "dg-vortex-coarse": (
        f"The Euler equations, {_JACOBIAN}, an isentropic vortex",
        "Rusanov",
        setups.VORTEX_COARSE,
    ),
    "dg-euler": (f"The Euler equations, {_JACOBIAN}, a density wave", "HLLC", setups.EULER),
    "dg-mhd": (f"Ideal magnetohydrodynamics, {_JACOBIAN}, an Alfvén wave", "Rusanov", setups.MHD),
    "dg-shallow-water": (
        f"The shallow water equations, {_JACOBIAN}, a raised surface over an uneven bottom",
        "Rusanov",
        setups.SHALLOW_WATER,
    ),
}
# The other built-ins belong to one coarse mesh or one state, so they give no CFL number.
_WITH_CFL = ("dg-advection", "dg-burgers", "dg-linearized-euler", "dg-vortex")
# The details of an imported spectrum are whatever its file said.
_MALFORMED = (ArithmeticError, LookupError, TypeError, ValueError)


def describe(spectrum: Spectrum) -> str | None:
    """Its owner's description, or else ours of a built-in or generated spectrum."""
    source = spectrum.source
    return source.description or _describe(source.kind, source.details)


def describe_builtin(name: str) -> str:
    if name in _SHAPES:
        return _SHAPES[name]
    equation, flux, setup = _PROBLEMS[name]
    scheme = setup.scheme
    power = "²" if scheme.dimensions == 2 else ""
    domain = "[{:g}, {:g}]".format(*scheme.interval).replace("-", "−")
    return (
        f"{equation}. Discontinuous Galerkin of degree {scheme.degree} on Lobatto nodes with the "
        f"{flux} flux, on {scheme.cells}{power} cells of {domain}{power}."
    )


def cfl_unit(spectrum: Spectrum) -> Unit | None:
    """None unless refining the mesh only scales the spectrum's hull."""
    source = spectrum.source
    with suppress(*_MALFORMED):
        if source.kind == "built-in" and source.details["name"] in _WITH_CFL:
            return _unit_of_builtin(source.details["name"])
        if source.kind == "generated":
            member = _member(source.details)
            unit = _unit_of(member) if isinstance(member, AdvectionDiffusion) else None
            return unit if unit and 0 < unit.size < np.inf else None
    return None


def accuracy_on(
    spectrum: Spectrum,
    frequency: float | None = None,
    tolerance: float | None = None,
    points_per_wavelength: float | None = None,
) -> Accuracy | None:
    """What these options demand, checked. None if none of them is given."""
    check_accuracy(frequency, tolerance, points_per_wavelength, spectrum.radius)
    if points_per_wavelength is not None:
        turns = 2 * np.pi * _points_passed(spectrum)
        fewest, most = (turns / share / spectrum.radius for share in FREQUENCY_RANGE[::-1])
        wanted = f"from {max(1.005 * fewest, 2):.3g} to {round_down(most, 2):g} on this spectrum"
        is_possible = fewest <= points_per_wavelength <= most
        demand("points_per_wavelength", points_per_wavelength, is_possible, wanted)
        frequency = turns / points_per_wavelength
    return Accuracy(float(frequency), float(tolerance)) if frequency and tolerance else None


def _points_passed(spectrum: Spectrum) -> float:
    """How many points of the mesh the fastest wave passes in unit time, in all directions."""
    source = spectrum.source
    with suppress(*_MALFORMED):
        if source.kind == "built-in":
            name = source.details["name"]
            return (_PROBLEMS[name][2].scheme.degree + 1) / _unit_of_builtin(name).size
        member = _member(source.details) if source.kind == "generated" else None
        if isinstance(member, AdvectionDiffusion) and any(member.speed):
            cells = np.resize(np.abs(np.divide(member.speed, member.cell_size)), member.dimensions)
            return member.unknowns_per_cell() * float(cells.sum())
    raise InvalidRequest.saying(
        "{--points-per-wavelength} needs a cell size and a speed, which this spectrum lacks.",
        "Give {--frequency}, which is 2π times the speed over the shortest wavelength.",
    )


def _describe(kind: str, details: Json) -> str | None:
    with suppress(*_MALFORMED):
        if kind == "built-in":
            return describe_builtin(details["name"])
        if kind == "generated":
            return _describe_generated(details)
        if kind == "union":
            parts = [_describe(part["kind"], part) for part in details["parts"]]
            return " ".join([f"The union of {len(parts)} spectra.", *filter(None, parts)])
    return None


def _member(details: Json) -> object:
    family = FAMILIES[details["family"]]
    return family(**{name: details[name] for name in family.__dataclass_fields__})


def _describe_generated(details: Json) -> str:
    member = _member(details)
    if not isinstance(member, AdvectionDiffusion):
        return (
            f"The {details['family']} that reaches from −{details['width']:g} to 0, and up to "
            f"±{details['height']:g}i."
        )
    terms = [f"advection at speed {_vector(member.speed)}"] if any(member.speed) else []
    terms += [f"diffusion with ν = {member.viscosity:g}"] if member.viscosity else []
    if isinstance(member, Galerkin):
        fluxes = {1.0: "the upwind flux", 0.0: "the central flux"}
        flux = fluxes.get(member.upwinding, f"a flux with upwinding {member.upwinding:g}")
        scheme = (
            f"Discontinuous Galerkin of degree {member.degree} on {str(member.nodes).title()} "
            f"nodes with {flux}"
        )
    else:
        scheme = f"{details['family'].title()} finite differences of order {details['order']}"
    return (
        f"Linear {' and '.join(terms)}, in {member.dimensions}D. {scheme}, on {_cells(member)}"
        f"{'²' * (member.dimensions == 2)} periodic cells of size {_vector(member.cell_size)}."
    )


def _vector(values: tuple[float, ...]) -> str:
    text = ", ".join(f"{value:g}" for value in values).replace("-", "−")
    return text if len(values) == 1 else f"({text})"


def _cells(member: AdvectionDiffusion) -> int:
    return member.cells or DEFAULT_CELLS[member.dimensions]


def _unit_of(member: AdvectionDiffusion) -> Unit | None:
    speeds, sizes = (
        np.resize(np.abs(v), member.dimensions) for v in (member.speed, member.cell_size)
    )
    # With both terms, the shape changes with the cell size.
    if _cells(member) < FEWEST_CELLS_FOR_CFL or (speeds.any() and member.viscosity):
        return None
    if len(set(sizes)) > 1 or not sizes.all():
        return None
    size = float(sizes[0])
    if member.viscosity:
        return Unit("Δx²/ν", size**2 / member.viscosity, "Δx is the cell size and ν the viscosity")
    return _advective(size, float(speeds.sum()), member.dimensions)


@cache
def _unit_of_builtin(name: str) -> Unit:
    setup = _PROBLEMS[name][2]
    scheme, state = setup.scheme, setup.state()
    states = state.reshape(len(state), -1)
    waves = (scheme.equation.speeds(states, axis) for axis in range(scheme.dimensions))
    speed = sum(np.maximum(-slowest, fastest) for slowest, fastest in waves)
    return _advective(scheme.cell_size, float(np.max(speed)), scheme.dimensions)


def _advective(cell_size: float, speed: float, dimensions: int) -> Unit:
    meaning = (
        "the largest wave speed" if dimensions == 1 else "the largest wave speeds in x and y, added"
    )
    return Unit("Δx/a", cell_size / speed, f"Δx is the cell size and a {meaning}")
