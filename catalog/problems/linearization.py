"""A DGSEM's Jacobian, and its eigenvalues with frozen coefficients."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from catalog.common.values import COMPLEX_STEP, ComplexArray, FloatArray, IndexArray
from catalog.problems.dgsem import DGSEM
from catalog.problems.equations import Field


def jacobian(scheme: DGSEM, u: Field) -> FloatArray:
    """∂F/∂u as a dense matrix, in the order of `u.ravel()`."""
    return _columns(scheme, u, np.arange(u.size)).T


def frozen_eigenvalues(scheme: DGSEM, state: ArrayLike, angles: ArrayLike) -> ComplexArray:
    """The eigenvalues of the Fourier modes about a constant `state`, of shape (variables,).

    angles: shape (modes, dimensions), the change in phase from one cell to the next.
    """
    # A cell is coupled to its neighbours alone, so three cells a direction show every block.
    stencil = replace(scheme, cells=3, interval=(0, 3 * scheme.cell_size), source=None, inflow=None)
    u = np.multiply.outer(state, np.ones(stencil.grid_shape))
    offsets = np.indices((3,) * scheme.dimensions).reshape(scheme.dimensions, -1) - 1
    cells = offsets.shape[1]
    of_middle_cell = np.arange(cells // 2, u.size, cells)
    blocks = _columns(stencil, u, of_middle_cell).reshape(len(of_middle_cell), -1, cells)
    phases = np.exp(-1j * np.asarray(angles) @ offsets)
    symbols = np.tensordot(phases, blocks, (1, 2))
    return np.linalg.eigvals(symbols).astype(np.complex128).ravel()


def frozen_envelope(scheme: DGSEM, u: Field) -> ComplexArray:
    """Eigenvalues whose hull holds the frozen-coefficient spectra of all the states in `u`.

    It takes the state with the fastest waves and, in 2D, the modes that have the same phase in both
    directions. That suffices for the setups here, whose fastest flow runs along the diagonal.
    """
    states = u.reshape(len(u), -1)
    speed = np.zeros(states.shape[1])
    for axis in range(scheme.dimensions):
        slowest, fastest = scheme.equation.speeds(states, axis)
        speed += np.maximum(-slowest, fastest)
    angles = np.outer(2 * np.pi * np.fft.rfftfreq(scheme.cells), np.ones(scheme.dimensions))
    return frozen_eigenvalues(scheme, states[:, speed.argmax()], angles)


def _columns(scheme: DGSEM, u: Field, indices: IndexArray) -> FloatArray:
    """The Jacobian's columns at `indices`, one to a row."""
    columns = np.empty((len(indices), u.size))
    for column, index in zip(columns, indices, strict=True):
        perturbed = u.astype(np.complex128)
        perturbed.flat[index] += 1j * COMPLEX_STEP
        column[:] = scheme(0, perturbed).imag.ravel() / COMPLEX_STEP
    return columns
