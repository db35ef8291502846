"""What the value types share: array types, immutability and content hashes."""

import hashlib
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
IndexArray: TypeAlias = NDArray[np.intp]
Json: TypeAlias = dict[str, Any]
# A callback that receives a few words on what a long computation is doing now.
Progress: TypeAlias = Callable[[str], None]

ID_LENGTH = 12
# Differentiating by a step of i times this has no cancellation, and so is exact in doubles.
COMPLEX_STEP = 1e-30

_Scalar = TypeVar("_Scalar", bound=np.generic)


def silent(phase: str) -> None:
    """The `Progress` that reports nothing."""


def frozen(values: ArrayLike, dtype: type[_Scalar]) -> NDArray[_Scalar]:
    """A read-only copy, with −0.0 folded into 0.0."""
    array: NDArray[Any] = np.array(values, dtype=dtype, order="C")
    array += 0
    array.flags.writeable = False
    return array


def content_hash(recipe: str, values: ArrayLike) -> str:
    """SHA-256 of a versioned recipe name and little-endian doubles; a complex number is two."""
    array = np.ascontiguousarray(values)
    if np.iscomplexobj(array):
        array = array.astype(np.complex128, copy=False).view(np.float64)
    digest = hashlib.sha256(recipe.encode() + b"\0")
    digest.update((array + 0.0).astype("<f8", copy=False).tobytes())
    return digest.hexdigest()
