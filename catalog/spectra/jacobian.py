"""The Jacobian of a user's F, with increments that suit its precision and each variable's size."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import norm

from catalog.common.limits import MAX_MATRIX_ROWS, check_limit
from catalog.common.values import FloatArray
from catalog.errors import InvalidSpectrum
from catalog.spectra.arnoldi import Product, random_vector
from catalog.spectra.differences import Differences
from catalog.spectra.readers.from_arrays import as_numbers

# Tried in turn, relative to the state. The first suits doubles, the last an F that works in single
# precision, even if it returns doubles.
INCREMENTS = (1e-7, 1e-5, 1e-3)
# No other increment is tried once a difference quotient has a relative error below this.
SMALL_ERROR = 1e-6
# Small variables get an increment of their own, which costs a call of F, only above this error.
TOLERABLE_ERROR = 1e-3
# The variables are grouped by size. Each class is this much smaller than the one before.
CLASS_RATIO = 1e-4
LAST_CLASS = 3
# The state's values become the scales if that shrinks the scaled Jacobian by this factor.
BETTER_BALANCE = 4


class _Trial(NamedTuple):
    """The length of a product, and that of the gap between forward and backward differences."""

    length: float
    gap: float

    def error(self, typical: float = 0.0) -> float:
        is_usable = self.length > 0 and np.isfinite(self.length + self.gap)
        return self.gap / max(self.length, typical) if is_usable else np.inf


class Jacobian:
    """Products with ∂F/∂u by finite differences, in scaled variables and on real vectors.

    A complex state counts as its real and imaginary parts, since F need not be holomorphic.

    error: the relative disagreement between forward and backward differences.
    """

    def __init__(
        self, f: Callable[[float, Any], ArrayLike], time: float, state: ArrayLike, scales: ArrayLike
    ) -> None:
        self.f, self.time = f, time
        self.state = as_numbers(state)
        if self.state.dtype.kind in "iu":
            self.state = self.state.astype(float)
        check_limit(self.state.size, MAX_MATRIX_ROWS, "unknowns", "Use a coarser mesh.")
        if not self.state.size or not np.isfinite(self.state).all():
            raise InvalidSpectrum("the state must be finite, and not empty.")
        self.scales = _checked_scales(scales, self.state.shape)
        self.slope = self._call(time, self.state.copy()).copy()
        if not np.isfinite(self.slope).all():
            raise InvalidSpectrum("its value at the state is not finite.")
        if np.iscomplexobj(self.slope):
            self.state = self.state.astype(np.result_type(self.state, np.complex64))
        self.dtype = np.dtype(complex if np.iscomplexobj(self.state) else float)
        self.size = self.state.size * self.dtype.itemsize // 8
        self._probe = random_vector(self.size)
        with np.errstate(all="ignore"):
            self._choose_increments()

    def __call__(self, vector: FloatArray) -> FloatArray:
        return self._product(vector)

    def _choose_increments(self) -> None:
        """Use one increment for all variables, and a smaller one for small ones that need it."""
        values = np.abs(self.state / self.scales)
        largest = float(values.max()) or 1.0
        levels = np.log(values / largest) / np.log(CLASS_RATIO) if values.any() else values
        classes = np.minimum(levels, LAST_CLASS).astype(int)
        own = largest * CLASS_RATIO**classes
        product, trial = self._choose_increment(own, classes == 0, largest)
        sizes = np.full(self.state.shape, largest)
        for level in np.unique(classes[classes > 0]).tolist():
            members = classes == level
            choices = largest * CLASS_RATIO ** np.arange(level + 1)
            sizes[members] = self._choose_size(members, choices, own, product, trial.length)
        if classes.any():
            product = self._differences(sizes, by_class=True)
            trial = self._try(product, self._probe)
        self._product, self.error = product, trial.error()
        if not np.isfinite(self.error):
            raise InvalidSpectrum("it does not depend on the state, or is not finite next to it.")
        if not values.any():
            self._look_below_zero()
        elif values.all() and values.min() * BETTER_BALANCE**2 < largest:
            self._balance(values)

    def _choose_increment(
        self, sizes: FloatArray, members: NDArray[np.bool_], largest: float
    ) -> tuple[Product, _Trial]:
        trials = []
        # A state near 0 says nothing about the size of the variables.
        for unit in dict.fromkeys([1.0, max(1 / largest, 1.0)]):
            for self.increment in (unit * relative for relative in INCREMENTS):
                product = self._differences(sizes)
                trial = self._try(product, self._probe_of(members))
                if trial.error() < SMALL_ERROR:
                    return product, trial
                trials.append((self.increment, product, trial))
        self.increment, product, trial = min(trials, key=lambda one: one[-1].error())
        return product, trial

    def _choose_size(
        self,
        members: NDArray[np.bool_],
        choices: FloatArray,
        own: FloatArray,
        finest: Product,
        typical: float,
    ) -> float:
        """A large increment swamps a small variable, and a small one drowns in round-off."""
        probe = self._probe_of(members)

        def attempt(size: float) -> _Trial:
            return self._try(self._differences(np.where(members, size, own)), probe)

        coarse = attempt(choices[0])
        # An increment that is too large can saturate a term of F, which then looks smooth too.
        missed = norm(finest(probe), check_finite=False) - coarse.length
        if np.max([coarse.gap, missed]) <= TOLERABLE_ERROR * max(coarse.length, typical):
            return float(choices[0])
        smooth = (size for size in choices[:0:-1] if attempt(size).error(typical) < TOLERABLE_ERROR)
        return float(next(smooth, choices[0]))

    def _balance(self, values: FloatArray) -> None:
        """Mixed units make the numerical range wide. The state's values may tell the units."""
        before, given = np.abs(self(self._probe)).max(), self.scales
        self.scales = given * values
        product = self._differences(np.ones_like(values))
        if np.abs(product(self._probe)).max() * BETTER_BALANCE < before:
            self._product, self.error = product, self._try(product, self._probe).error()
        else:
            self.scales = given

    def _look_below_zero(self) -> None:
        """At a state of zeros the differences look only upwards. Check for a kink from below."""
        direction = np.abs(self._probe)
        step = self.increment / direction.max()
        with suppress(ArithmeticError, AssertionError, ValueError):
            below = self._call(self.time, self.state - step * self._shaped(direction))
            above = self(direction)
            gap = norm(self._flat(self.slope - below) / step - above)
            self.error = max(self.error, float(gap / max(norm(above), norm(self(self._probe)))))

    def _differences(self, sizes: FloatArray, *, by_class: bool = False) -> Product:
        """by_class: call F once for each size, so that each class keeps its own increment."""
        differences = Differences(
            self._call,
            self.time,
            self.state,
            self.slope,
            sizes * self.scales,
            increment=self.increment,
        )
        groups = [sizes == size for size in np.unique(sizes)] if by_class else [True]

        def product(vector: FloatArray) -> FloatArray:
            direction = self._shaped(vector)
            return self._flat(sum(differences(direction * members) for members in groups))

        return product

    def _try(self, product: Product, probe: FloatArray) -> _Trial:
        forward, backward = product(probe), -product(-probe)
        return _Trial(*(float(norm(v, check_finite=False)) for v in (forward, forward - backward)))

    def _probe_of(self, members: NDArray[np.bool_]) -> FloatArray:
        return (self._probe.view(self.dtype) * members.ravel()).view(np.float64)

    def _call(self, time: float, state: ArrayLike) -> NDArray[Any]:
        slope = np.asarray(self.f(time, np.asarray(state, dtype=self.state.dtype)))
        if slope.shape != self.state.shape or slope.dtype.kind not in "iufc":
            raise InvalidSpectrum(
                f"it must return numbers in the shape of the state, {self.state.shape}, but "
                f"returned {slope.dtype} in the shape {slope.shape}."
            )
        return slope.astype(np.result_type(slope, float), copy=False)

    def _shaped(self, vector: FloatArray) -> NDArray[Any]:
        return np.asarray(vector.view(self.dtype).reshape(self.state.shape) * self.scales)

    def _flat(self, values: Any) -> FloatArray:
        return np.asarray(values / self.scales, dtype=self.dtype).ravel().view(np.float64)


def _checked_scales(scales: ArrayLike, shape: tuple[int, ...]) -> FloatArray:
    sizes = as_numbers(scales)
    if np.iscomplexobj(sizes) or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise InvalidSpectrum("scales must be positive and finite.")
    try:
        return np.broadcast_to(sizes.astype(float), shape)
    except ValueError:
        raise InvalidSpectrum(
            f"scales of shape {sizes.shape} do not broadcast against a state of shape {shape}."
        ) from None
