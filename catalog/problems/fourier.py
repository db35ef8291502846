"""Spectra of u_t + a·∇u = ν Δu on a uniform periodic mesh, by Fourier analysis.

On a Cartesian mesh the operator is a Kronecker sum, so each eigenvalue in 2D is the sum of one
from each direction.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from catalog.common.limits import MAX_EIGENVALUES, check_limit
from catalog.common.messages import Message, Option
from catalog.common.values import ComplexArray, FloatArray
from catalog.errors import InvalidRequest
from catalog.problems.nodes import Nodes, gauss, lobatto

DEFAULT_CELLS = {1: 512, 2: 64}
MAX_DEGREE = 64
MAX_DIFFERENCE_ORDER = 16
NODES: dict[str, Callable[[int], Nodes]] = {"lobatto": lobatto, "gauss": gauss}


@dataclass(frozen=True, kw_only=True)
class AdvectionDiffusion:
    """The equation and its mesh.

    speed, cell_size: one value, or one for each direction.
    cells: in each direction. That many wave numbers are sampled.
    """

    dimensions: int = 1
    speed: tuple[float, ...] = (1.0,)
    viscosity: float = 0.0
    cell_size: tuple[float, ...] = (1.0,)
    cells: int | None = None

    def eigenvalues(self) -> ComplexArray:
        _demand(self.dimensions in DEFAULT_CELLS, "dimensions", "must be 1 or 2")
        for name, values in (("speed", self.speed), ("cell_size", self.cell_size)):
            _demand(len(values) in (1, self.dimensions), name, "needs one value a dimension")
        _demand(min(self.cell_size) > 0, "cell_size", "must be positive")
        _demand(self.viscosity >= 0, "viscosity", "must be at least 0")
        cells = DEFAULT_CELLS[self.dimensions] if self.cells is None else self.cells
        _demand(cells >= 2, "cells", "must be at least 2")
        count = (cells * self.unknowns_per_cell()) ** self.dimensions
        check_limit(count, MAX_EIGENVALUES, "eigenvalues", Message("Ask for fewer {--cells}."))

        angles = 2 * np.pi * np.arange(cells) / cells
        speeds, sizes = (np.resize(v, self.dimensions) for v in (self.speed, self.cell_size))
        with np.errstate(all="ignore"):
            rates = np.c_[np.abs(speeds) / sizes, self.viscosity / sizes / sizes]
        _demand(bool((rates < 1e100).all()), "cell_size", "is too small for doubles")
        # Mirroring the mesh changes the sign of the speed and leaves the spectrum as it is.
        axes = [self.symbol(angles, advection, diffusion) for advection, diffusion in rates]
        eigenvalues = reduce(np.add.outer, axes).ravel()
        # On two cells, central differences vanish altogether, and only round-off is left.
        return np.asarray(eigenvalues * (np.abs(eigenvalues).max() > 1e-13 * rates.max()))

    def unknowns_per_cell(self) -> int:
        return 1

    def symbol(self, angles: FloatArray, advection: float, diffusion: float) -> ComplexArray:
        """The eigenvalues in 1D at these phase shifts a cell, for |a|/h and ν/h²."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Galerkin(AdvectionDiffusion):
    """Collocated discontinuous Galerkin, with the first method of Bassi and Rebay for diffusion.

    upwinding: 1 for the upwind flux, 0 for the central one, or anything between.
    """

    degree: int = 3
    nodes: str = "lobatto"
    upwinding: float = 1.0

    def unknowns_per_cell(self) -> int:
        _demand(0 <= self.degree <= MAX_DEGREE, "degree", f"must be from 0 to {MAX_DEGREE}")
        return self.degree + 1

    def symbol(self, angles: FloatArray, advection: float, diffusion: float) -> ComplexArray:
        _demand(self.nodes in NODES, "nodes", f"must be {' or '.join(NODES)}")
        _demand(0 <= self.upwinding <= 1, "upwinding", "must be from 0 to 1")
        # Degree 0 is the finite volume method, whose one node is the midpoint.
        nodes = NODES[self.nodes](self.degree) if self.degree else gauss(0)

        def eigenvalues(angles: FloatArray) -> ComplexArray:
            gradient = _derivative(nodes, angles, upwinding=0)
            transport = _derivative(nodes, angles, self.upwinding)
            operator = diffusion * gradient @ gradient - advection * transport
            return np.linalg.eigvals(operator).astype(np.complex128)

        # In batches, since a matrix for every wave number would take far more memory.
        batches = np.array_split(angles, 1 + len(angles) // 256)
        return np.concatenate([eigenvalues(batch) for batch in batches]).ravel()


@dataclass(frozen=True, kw_only=True)
class UpwindDifferences(AdvectionDiffusion):
    """Upwind-biased differences of `order`, and central ones of the next even order for Δ."""

    order: int = 1

    def symbol(self, angles: FloatArray, advection: float, diffusion: float) -> ComplexArray:
        limit = MAX_DIFFERENCE_ORDER
        _demand(1 <= self.order <= limit, "order", f"must be from 1 to {limit}")
        half_width = (self.order + 1) // 2
        first = _difference(self.offsets(), 1, angles)
        second = _difference(np.arange(-half_width, half_width + 1.0), 2, angles)
        return diffusion * second.real - advection * first

    def offsets(self) -> FloatArray:
        return np.arange(self.order + 1.0) - (self.order // 2 + 1)


@dataclass(frozen=True, kw_only=True)
class CentralDifferences(UpwindDifferences):
    """Central differences of an even `order`."""

    order: int = 2

    def offsets(self) -> FloatArray:
        _demand(self.order % 2 == 0, "order", "must be even for central differences")
        return np.arange(self.order + 1.0) - self.order // 2


def _derivative(nodes: Nodes, angles: FloatArray, upwinding: float) -> ComplexArray:
    """The weak derivative on a cell of size 1, one matrix for each phase shift."""
    left, right = nodes.basis_at(-1), nodes.basis_at(1)
    shift = np.exp(1j * angles)[:, None]
    # The value on the right face, from this cell's unknowns and from the next one's.
    face = (1 + upwinding) / 2 * right + (1 - upwinding) / 2 * shift * left
    surface = (right - left / shift)[:, :, None] * face[:, None, :]
    return np.asarray(2 * (surface - nodes.derivative.T * nodes.weights) / nodes.weights[:, None])


def _difference(offsets: FloatArray, derivative: int, angles: FloatArray) -> ComplexArray:
    """The symbol of the most accurate difference formula on these offsets."""
    slopes = Nodes(offsets, np.ones_like(offsets)).derivative
    weights = np.linalg.matrix_power(slopes, derivative)[np.flatnonzero(offsets == 0)[0]]
    # The weights sum to 0, so exp − 1 may replace exp. That keeps long waves accurate.
    return np.asarray(
        sum(w * np.expm1(1j * k * angles) for w, k in zip(weights, offsets, strict=True))
    )


def _demand(holds: bool, name: str, requirement: str) -> None:
    if not holds:
        raise InvalidRequest.saying("{option} {rule}.", option=Option(name), rule=requirement)
