"""The discontinuous Galerkin spectral element method on a uniform Cartesian mesh."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from catalog.common.values import FloatArray, IndexArray
from catalog.problems.equations import Equation, Field
from catalog.problems.fluxes import TwoPointFlux
from catalog.problems.nodes import Nodes, lobatto


@dataclass(frozen=True, kw_only=True)
class DGSEM:
    """The right-hand side F(t, u) of a conservation law, collocated on Lobatto nodes.

    A state has the shape (variables, nodes, cells) in 1D and (variables, nodes, nodes, cells,
    cells) in 2D. With the cells last, a derivative is a few long matrix products.

    interval: the domain, in each direction. It is periodic unless `inflow` is given.
    source: s(t, x) or s(t, x, y), added to the right-hand side.
    volume_flux: for flux differencing, between a node and each other node on its line.
    nonconservative: the integral of a non-conservative product across a face.
    inflow: the value before the first cell, for a scalar equation. The far end is then an outflow.
    """

    equation: Equation
    flux: TwoPointFlux
    degree: int
    cells: int
    interval: tuple[float, float]
    dimensions: int = 1
    source: Callable[..., Field] | None = None
    volume_flux: TwoPointFlux | None = None
    nonconservative: TwoPointFlux | None = None
    inflow: float | None = None

    def __call__(self, t: float, u: Field) -> Field:
        slope = self._slope_along(u, 0)
        for axis in range(1, self.dimensions):
            slope += self._slope_along(u, axis)
        if self.source is not None:
            slope += self.source(t, *self.coordinates)
        return slope

    @cached_property
    def cell_size(self) -> float:
        return (self.interval[1] - self.interval[0]) / self.cells

    @cached_property
    def grid_shape(self) -> tuple[int, ...]:
        """The shape of one variable."""
        return (self.degree + 1,) * self.dimensions + (self.cells,) * self.dimensions

    @cached_property
    def coordinates(self) -> tuple[FloatArray, ...]:
        """x, or x and y, of the nodes. Each broadcasts to `grid_shape`."""
        in_cells = (self._nodes.points[:, None] + 1) / 2 + np.arange(self.cells)
        line = self.interval[0] + self.cell_size * in_cells
        if self.dimensions == 1:
            return (line,)
        return line[:, None, :, None], line[None, :, None, :]

    def mean(self, values: Field) -> float:
        """The mean of one variable over the domain, by the nodes' quadrature."""
        weights = reduce(np.multiply.outer, [self._nodes.weights / 2] * self.dimensions)
        return float(np.tensordot(weights, values, self.dimensions).mean())

    @cached_property
    def _nodes(self) -> Nodes:
        return lobatto(self.degree)

    @cached_property
    def _weak_derivative(self) -> FloatArray:
        weights = self._nodes.weights
        return 2 / self.cell_size * self._nodes.derivative.T * weights / weights[:, None]

    @cached_property
    def _lift(self) -> float:
        """What a unit flux through a face adds to the slope of the node on it."""
        return float(2 / (self.cell_size * self._nodes.weights[0]))

    @cached_property
    def _neighbours(self) -> tuple[IndexArray, IndexArray]:
        """The cell before and the cell after each of the cells + 1 faces on a line."""
        faces = np.arange(self.cells + 1)
        return (faces - 1) % self.cells, faces % self.cells

    def _slope_along(self, u: Field, axis: int) -> Field:
        """−∂f/∂x in one direction."""
        # One shape serves every direction: its nodes are on axis 2 and its cells on axis 4.
        nodes, cells = self.degree + 1, self.cells
        across = self.dimensions - 1 - axis
        lines = u.reshape(len(u), nodes**axis, nodes, -1, cells, cells**across)
        slope = self._volume_term(lines.reshape(*lines.shape[:3], -1), axis).reshape(lines.shape)

        before, after = self._neighbours
        left, right = lines[:, :, -1].take(before, axis=-2), lines[:, :, 0].take(after, axis=-2)
        if self.inflow is not None:
            left[..., 0, :], right[..., -1, :] = self.inflow, left[..., -1, :]
        entering = leaving = self._lift * self.flux(self.equation, left, right, axis)
        if self.nonconservative is not None:
            share = self._lift / 2 * self.nonconservative(self.equation, left, right, axis)
            entering, leaving = entering - share, leaving + share
        slope[:, :, 0] += entering[..., :-1, :]
        slope[:, :, -1] -= leaving[..., 1:, :]
        return slope.reshape(u.shape)

    def _volume_term(self, lines: Field, axis: int) -> Field:
        """For a state whose last axis but one runs over the nodes of this direction."""
        if self.volume_flux is None:
            return self._weak_derivative @ self.equation.flux(lines, axis)
        pairs = self.volume_flux(self.equation, lines[..., None, :], lines[..., None, :, :], axis)
        # Summation by parts makes this −2D, but for the two corners that the faces supply.
        split = self._weak_derivative - 2 / self.cell_size * self._nodes.derivative
        return np.asarray(np.einsum("ij,...ijc->...ic", split, pairs))
