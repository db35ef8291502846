"""What the Hessenberg matrix of a few products with the Jacobian tells about its spectrum."""

import numpy as np

from catalog.common.values import ComplexArray
from catalog.solver.core.state import ROWS, Arnoldi
from catalog.solver.core.tuning import TUNING

# The normals of the lines that enclose a spectrum. The first are for its narrow part near 0.
DIRECTIONS = np.exp(1j * np.r_[0.03, 0.1, np.linspace(0, np.pi, 13)[1:]])[:, None, None]


class Look:
    def __init__(self, arnoldi: Arnoldi) -> None:
        m, self._is_exhausted = arnoldi.steps, arnoldi.is_exhausted
        self._H = np.triu(np.reshape(arnoldi.hessenberg, (-1, ROWS)).T[:m, :m], -1)
        self._values = np.linalg.eigvals(self._H).astype(np.complex128)
        self.radius = float(np.abs(self._values).max(initial=0))

    @property
    def is_real(self) -> bool:
        return bool(self._values.imag.max() <= TUNING.nearly_real * self.radius)

    @property
    def is_nearly_normal(self) -> bool:
        return bool(np.linalg.norm(self._H, 2) <= TUNING.nearly_normal * self.radius)

    def outline(self) -> tuple[ComplexArray, bool]:
        """Points near the hull of the spectrum, and whether they can be trusted.

        Ritz values stay real while Im λ is below about ρ / steps. But for a normal J = A + B, with
        A symmetric and B skew, ‖Jx‖² − x·J²x = 2 ‖Bx‖². So the pairs (x·Ax, ‖Bx‖²) fill the hull of
        the (Re λ, Im² λ). Where that difference can be clearly negative, J is not normal.
        """
        if self._is_exhausted or len(self._H) < 2 or not self.is_nearly_normal:
            return self._values, self._is_exhausted
        H = self._H / self.radius
        A, Q = (H + H.T)[:-1, :-1] / 2, (H.T @ H - (H @ H + H.T @ H.T) / 2)[:-1, :-1] / 2
        least, most = np.linalg.eigvalsh(Q)[[0, -1]]
        is_normal = bool(-least <= most / TUNING.very_far)
        # More height than this would have shown in the Ritz values.
        if self.is_real and (not is_normal or most > (2 / len(H)) ** 2):
            return self._values, False
        turned = DIRECTIONS.real * A / max(np.linalg.norm(A, 2), 1e-30)
        x = np.linalg.eigh(turned + DIRECTIONS.imag * Q / max(most, 1e-30)).eigenvectors[:, :, -1]
        real, square = (np.einsum("ki,ij,kj->k", x, M, x) for M in (A, Q))
        points = self.radius * (real + 1j * np.sqrt(np.maximum(square, 0)))
        if not self.is_real:
            # The numerical range gets to the hull sooner than the Ritz values, and keeps corners.
            turned = self._H / DIRECTIONS
            x = np.linalg.eigh(turned + turned.conj().mT).eigenvectors[:, :, -1]
            edge = np.einsum("ki,ij,kj->k", x.conj(), self._H, x)
            points = np.r_[edge, points[points.imag > edge.imag.max()]]
        # So few products do not resolve what lies near 0.
        points = np.r_[self._values, points]
        return points[np.abs(points) > self.radius / len(H)], is_normal
