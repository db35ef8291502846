"""What a few products with the Jacobian tell about its spectrum."""

import math
from collections.abc import Callable

import numpy as np

from catalog.common.values import ComplexArray, FloatArray
from catalog.integration.adaptive.arrays import Array, Space

# A remainder this many times the noise of a difference quotient is no new direction.
BREAKDOWN = 10.0
# An operator whose norm passes its largest Ritz value by more than this is far from normal.
NEARLY_NORMAL = 1.35
# A Ritz value whose imaginary part is below this share of the radius counts as real.
NEARLY_REAL = 0.03
# A few steps find about 95% of a height.
HEIGHT_MARGIN = 1.05
DIRECTIONS = np.exp(1j * np.linspace(0, np.pi, 13)[1:])


class Krylov:
    """Arnoldi's iteration over the reals, one product at a time."""

    def __init__(self, space: Space, product: Callable[[Array], Array], start: Array) -> None:
        self._space, self._product = space, product
        self._basis = [start / space.norm(start)]
        self._columns: list[list[float]] = []
        self.is_exhausted, self.is_finite = False, True

    def extend_to(self, steps: int) -> "Krylov":
        space = self._space
        while len(self._columns) < steps and self.is_finite and not self.is_exhausted:
            vector, column = self._product(self._basis[-1]), []
            size = space.norm(vector)
            if not math.isfinite(size):
                self.is_finite = False
                break
            for other in self._basis:
                column.append(space.dot(other, vector))
                vector = space.combine([(1.0, vector), (-column[-1], other)], vector)
            remainder = space.norm(vector)
            self._columns.append([*column, remainder])
            is_noise = remainder <= BREAKDOWN * math.sqrt(space.epsilon) * size
            self.is_exhausted = is_noise or self.steps == space.size * (1 + space.is_complex)
            if not self.is_exhausted:
                self._basis.append(vector / remainder)
        return self

    @property
    def steps(self) -> int:
        return len(self._columns)

    @property
    def stiffness(self) -> float:
        """‖J v‖ for the start v."""
        return math.hypot(*self._columns[0]) if self._columns else math.inf

    @property
    def hessenberg(self) -> FloatArray:
        matrix = np.zeros((self.steps + 1, self.steps))
        for j, column in enumerate(self._columns):
            matrix[: len(column), j] = column
        return matrix[:-1]

    @property
    def norm(self) -> float:
        return float(np.linalg.norm(self.hessenberg, 2)) if self.is_finite else math.inf

    @property
    def ritz_values(self) -> ComplexArray:
        return np.linalg.eigvals(self.hessenberg).astype(np.complex128)

    @property
    def radius(self) -> float:
        return float(np.abs(self.ritz_values).max())

    @property
    def is_real(self) -> bool:
        return bool(self.ritz_values.imag.max() <= NEARLY_REAL * self.radius)

    @property
    def is_nearly_normal(self) -> bool:
        return self.norm <= NEARLY_NORMAL * self.radius

    def outermost(self) -> ComplexArray:
        """Points near the hull of the spectrum, as far as so few steps have come.

        The numerical range gets there sooner than the Ritz values. But it is far too wide for an
        operator that is not normal, and error control makes it safe to trust them then.
        """
        if self.is_exhausted or self.is_real or not self.is_nearly_normal:
            return self.ritz_values
        H = self.hessenberg
        turned = H / DIRECTIONS[:, None, None]
        vectors = np.linalg.eigh(turned + turned.conj().mT).eigenvectors[:, :, -1]
        return np.asarray(np.einsum("ki,ij,kj->k", vectors.conj(), H, vectors))

    def hidden_height(self) -> float:
        """The largest Im λ, if the operator is normal, however small that is beside the radius.

        Ritz values stay real while Im λ is below about ρ / steps. But for a normal J = A + B, with
        A symmetric and B skew, ‖Jx‖² − x·J²x = 2 ‖Bx‖².
        """
        H = self.hessenberg
        if self.is_exhausted or len(H) < 2 or not self.is_nearly_normal:
            return 0.0
        squares = (H.T @ H - (H @ H + H.T @ H.T) / 2)[:-1, :-1] / 2
        return HEIGHT_MARGIN * math.sqrt(max(np.linalg.eigvalsh(squares)[-1], 0))

    def dominant_vector(self) -> Array:
        values, vectors = np.linalg.eig(self.hessenberg)
        weights = vectors[:, np.abs(values).argmax()]
        return self._space.combine(
            zip((weights.real + weights.imag).tolist(), self._basis, strict=False)
        )
