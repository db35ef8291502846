"""The user's own problem for the joint check: a matrix, or F and a state."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from catalog.common.values import IndexArray
from catalog.errors import InvalidRequest
from catalog.families.assignment import PartialRightHandSide, evaluate
from catalog.families.cells import Cells
from catalog.families.joint import RUN_STEPS, Small, by_a_run, by_eigenvalues
from catalog.families.marching import Stepper
from catalog.families.timetable import Timetable
from catalog.families.verdict import JointCheck
from catalog.spectra.differences import Differences

# All eigenvalues of a step take a second or two at this size.
MOST_DENSE_UNKNOWNS = 1000


class Jacobian:
    """like: a state. on_cells: gives the function from a state v to J v on those cells."""

    def __init__(
        self, what: str, mesh: Cells, like: Any, on_cells: Callable[[IndexArray], Any]
    ) -> None:
        self._what, self._mesh, self._like, self._on_cells = what, mesh, like, on_cells

    def check(self, table: Timetable, levels: IndexArray, dt: float) -> JointCheck:
        unknowns = self._like.size
        problem = f"{self._what} of {unknowns:,} unknowns"
        if unknowns <= MOST_DENSE_UNKNOWNS:
            small = self._small._replace(levels=levels.repeat(unknowns // len(levels)))
            return JointCheck(problem, *by_eigenvalues(table, [small], dt))
        members = range(len(table.results))
        cells = [np.flatnonzero(levels == level) for level in members]
        products = [self._on_cells(own) if len(own) else lambda v: 0.0 for own in cells]
        stepper = Stepper(table, cells, [self._mesh.reads(levels, level) for level in members])
        growth = by_a_run(stepper, lambda v, level: products[level](v), self._like, dt)
        return JointCheck(f"{RUN_STEPS} steps from noise on {problem}", growth)

    @cached_property
    def _small(self) -> Small:
        product, units = self._on_cells(np.arange(len(self._mesh))), np.eye(self._like.size)
        matrix = np.array([product(unit.reshape(self._like.shape)).ravel() for unit in units]).T
        return Small(matrix, np.zeros(len(matrix), dtype=np.intp)).without_growth()


def checked_matrix(matrix: Any, cells: int) -> Any:
    """A sparse matrix in which each cell has as many rows, one cell's after the other's."""
    shape = np.shape(matrix)
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0] or shape[0] % cells:
        raise InvalidRequest.saying(
            "For {cells} cells, {--matrix} must be square, with as many rows for each cell. It "
            "has the shape {shape}.",
            cells=cells,
            shape=shape,
        )
    rows = csr_array(matrix)
    if not np.isfinite(rows.data).all():
        raise InvalidRequest.saying("{--matrix} has an entry that is not finite.")
    return (rows if rows.data.imag.any() else rows.real) * 1.0


def neighbours_in(matrix: Any, cells: int) -> Any:
    readers, read = np.array(matrix.nonzero()) // (matrix.shape[0] // cells)
    return csr_array((np.ones(len(read), dtype=bool), (readers, read)), shape=(cells, cells))


def of_matrix(matrix: Any, mesh: Cells) -> Jacobian:
    numbers = np.arange(matrix.shape[0]).reshape(len(mesh), -1)

    def on_cells(cells: IndexArray) -> Callable[[Any], Any]:
        rows = matrix[numbers[cells].ravel()]
        return lambda v: (rows @ v.ravel()).reshape(len(cells), -1)

    return Jacobian("a Jacobian", mesh, np.empty(numbers.shape, matrix.dtype), on_cells)


def of_function(f: PartialRightHandSide, t: float, u: Any, mesh: Cells) -> Jacobian:
    state = np.array(u, dtype=np.result_type(np.asarray(u), np.float64))
    if state.shape[:1] != (len(mesh),) or not np.isfinite(state).all():
        raise InvalidRequest(
            f"u must be finite, with a row for each of the {len(mesh)} cells. It has the shape "
            f"{state.shape}."
        )

    def on_cells(cells: IndexArray) -> Differences:
        def part(t: float, y: Any) -> Any:
            return evaluate(f, t, y, cells)

        slope = np.array(part(t, state.copy()))
        if not np.isfinite(slope).all():
            raise InvalidRequest("f is not finite at u.")
        return Differences(part, t, state, slope, np.abs(state).max() or 1.0)

    on_cells(np.arange(len(mesh)))  # a faulty f is refused before any designing
    return Jacobian("the Jacobian of F", mesh, state, on_cells)
