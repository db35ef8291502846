"""The Spectrum value: cleaned eigenvalues and where they came from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from catalog.common.options import demand
from catalog.common.text import ESTIMATE_NOTE, printable
from catalog.common.values import ID_LENGTH, ComplexArray, Json, content_hash, frozen
from catalog.errors import InvalidRequest, InvalidSpectrum

# Eigensolvers and finite-difference Jacobians leave errors of up to about this, relative to ρ.
DEFAULT_NOISE = 1e-6
# It goes into the header of every export, and into every row of the site.
LONGEST_DESCRIPTION = 1000

# The least and the largest Re λ, and then those of |Im λ|.
Box: TypeAlias = tuple[float, float, float, float]


@dataclass(frozen=True)
class Source:
    """Where eigenvalues came from.

    kind: "array", "file", "matrix", "function", "built-in", "generated" or "union".
    files: the name (never the directory) and SHA-256 of each file that was read.
    details: whatever else is needed to make them again, as JSON.
    is_estimate: they enclose the spectrum by a heuristic, and are not its eigenvalues.
    is_enclosure: they are the corners of a polygon, all of which must be stable.
    cautions: reasons why a method designed on them may yet be unstable.
    description: its owner's words on which problem it belongs to.
    """

    kind: str = "array"
    files: tuple[tuple[str, str], ...] = ()
    details: Json = field(default_factory=dict)
    is_estimate: bool = False
    is_enclosure: bool = False
    cautions: tuple[str, ...] = ()
    description: str | None = None

    def with_caution(self, caution: str) -> "Source":
        return replace(self, cautions=(*self.cautions, caution))


@dataclass(frozen=True)
class Cleaning:
    """What the noise rule did to `given` eigenvalues.

    zeroed_height: the largest |Im λ| among those that were taken as zero.
    removed: boxes that hold every eigenvalue that was removed or moved, for the verifier. Unless
        there are many, each box is one eigenvalue.
    """

    given: int = 0
    noise: float = DEFAULT_NOISE
    zeroed: int = 0
    zeroed_height: float = 0.0
    moved_to_axis: int = 0
    dropped_unstable: int = 0
    removed: tuple[Box, ...] = field(default=(), repr=False)

    @property
    def boxes(self) -> tuple[Box, ...]:
        """`removed`, or what is known of it in a spectrum that release 0.1 cleaned."""
        if self.removed or not self.zeroed:
            return self.removed
        return ((0.0, 0.0, self.zeroed_height, self.zeroed_height),)

    def describe(self) -> str | None:
        """One sentence on what changed, or None if nothing did."""
        threshold = f"{self.noise:g} ρ"
        changes = [
            f"{count} {change}"
            for count, change in (
                (self.zeroed, f"with a modulus up to {threshold} taken as zero"),
                (self.moved_to_axis, f"with a real part up to {threshold} moved to the axis"),
                (self.dropped_unstable, "with a larger positive real part dropped"),
            )
            if count
        ]
        return f"Of {self.given} eigenvalues: {'; '.join(changes)}." if changes else None


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Eigenvalues of a semidiscretization's Jacobian, unscaled.

    They are kept in canonical form: one of each conjugate pair (Im ≥ 0), sorted by real and then
    imaginary part, without repeats and without 0, where every method is stable.
    `catalog.spectra.cleaning.clean` makes a Spectrum of raw eigensolver output.
    """

    eigenvalues: ComplexArray = field(repr=False)
    name: str | None = None
    source: Source = field(default_factory=Source)
    cleaning: Cleaning = field(default_factory=Cleaning)

    def __post_init__(self) -> None:
        values = np.asarray(self.eigenvalues, dtype=np.complex128).ravel()
        if not np.isfinite(values).all() or (values.real > 0).any():
            raise InvalidSpectrum("A spectrum's eigenvalues must be finite, with Re ≤ 0.")
        values = values[values != 0]
        if not len(values):
            raise InvalidSpectrum(
                "The spectrum has no eigenvalue but 0, so nothing limits the step."
            )
        values.imag = np.abs(values.imag)
        # A stable sort takes linear time on what is sorted already, such as a stored spectrum.
        values.sort(kind="stable")
        distinct = values[np.r_[True, values[1:] != values[:-1]]]
        object.__setattr__(self, "eigenvalues", frozen(distinct, np.complex128))

    def __len__(self) -> int:
        return len(self.eigenvalues)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the eigenvalues alone."""
        return content_hash("spectrum/1", self.eigenvalues)

    @property
    def id(self) -> str:
        return self.digest[:ID_LENGTH]

    @cached_property
    def radius(self) -> float:
        """ρ, the largest modulus."""
        return float(np.abs(self.eigenvalues).max())

    @property
    def is_estimate(self) -> bool:
        return self.source.is_estimate

    def described(self, description: str | None) -> "Spectrum":
        """With this description, on one line. An empty one removes it."""
        demand("description", description, isinstance(description, str | None), "text")
        text = " ".join(printable(description or "").split()) or None
        if text and len(text) > LONGEST_DESCRIPTION:
            raise InvalidRequest(
                f"The description has {len(text)} characters. Shorten it to {LONGEST_DESCRIPTION}."
            )
        if text == self.source.description:
            return self
        return replace(self, source=replace(self.source, description=text))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user of this spectrum should be told."""
        notes = (self.cleaning.describe(), ESTIMATE_NOTE if self.is_estimate else None)
        return (*filter(None, notes), *self.source.cautions)
