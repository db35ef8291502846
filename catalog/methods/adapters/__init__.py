"""A method as a solver of another library."""

from collections.abc import Sequence
from typing import Any, Protocol

from numpy.typing import NDArray

from catalog.common.values import FloatArray
from catalog.methods.planning import Combination, Schedule
from catalog.methods.series import Series


class Stepper(Protocol):
    """What the adapters need of a `Method`. They cannot import it, since it imports them."""

    @property
    def stages(self) -> int: ...
    @property
    def estimator(self) -> Combination: ...
    @property
    def embedded(self) -> FloatArray | None: ...
    @property
    def series(self) -> Series: ...
    @property
    def dense_sums(self) -> tuple[Combination, ...]: ...
    def __hash__(self) -> int: ...
    def schedule_with(self, sums: Sequence[Combination]) -> Schedule: ...
    def step(self, f: Any, t: float, u: Any, dt: float) -> NDArray[Any]: ...
    def step_with_sums(
        self, f: Any, t: float, u: Any, dt: float, sums: Sequence[Combination]
    ) -> tuple[NDArray[Any], list[NDArray[Any]]]: ...
