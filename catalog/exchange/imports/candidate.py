"""What a reader takes, a File, and what it gives: Candidates, which are not yet verified."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, SupportsFloat

import numpy as np

from catalog.common.values import Json
from catalog.design.request import Request
from catalog.errors import InvalidMethod
from catalog.exchange.numerals import DOUBLE_DIGITS, numbered_lines
from catalog.methods.method import Method
from catalog.polynomials.polynomial import StabilityPolynomial
from catalog.spectra.readers.opening import HEAD_BYTES
from catalog.spectra.region import Region

# Numbers of one or two digits, such as 0.25, are more likely exact than rounded.
FEWEST_ROUNDED_DIGITS = 3
# With an entry this large, round-off leaves a step no correct digit.
LARGEST_BUTCHER_ENTRY = 1e16


class File(NamedTuple):
    """order: the one that the user gave, for a file that does not tell its own."""

    name: str
    text: str
    order: int | None

    @property
    def first_line(self) -> str:
        return next(numbered_lines(self.text[:HEAD_BYTES]), (0, ""))[1]


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A method as it was read.

    name: None to name it after its file.
    order: the order that the file claims.
    digits: the significant digits of the file's longest number.
    polynomial: None to derive it from the method.

    Only our JSON has the others. `spectrum_id` is that of the design's own spectrum, which differs
    from the region's if the file carries the hull alone.
    """

    method: Method
    name: str | None = None
    order: int = 1
    digits: int = DOUBLE_DIGITS
    polynomial: StabilityPolynomial | None = None
    remarks: tuple[str, ...] = ()

    region: Region | None = None
    spectrum_id: str | None = None
    dt: float | None = None
    dt_upper_bound: float | None = None
    request: Request | None = None
    provenance: Json | None = None

    def __post_init__(self) -> None:
        try:
            with np.errstate(all="ignore"):
                largest = np.abs(np.vstack(self.method.butcher)).max()
        except (OverflowError, ValueError):  # From the exact sums for the stage times.
            largest = np.inf
        if not largest < LARGEST_BUTCHER_ENTRY:
            raise InvalidMethod(
                f"in Butcher form the coefficients reach {largest:.1e}, which doubles cannot "
                f"carry. Check their exponents."
            )
        # A sum that is only slightly off is left to the verifier, which reports the lower order.
        if not 0.1 < (total := self.method.butcher.b.sum()) < 10:
            raise InvalidMethod(f"the weights sum to {total:.3g}, not 1. Is the table complete?")


def digits_of(values: Iterable[SupportsFloat]) -> int:
    """The significant digits of the longest of `values`, each in its shortest spelling."""
    distinct = {float(value) for value in values}
    lengths = (len(Decimal(repr(value)).normalize().as_tuple().digits) for value in distinct)
    return max(lengths, default=DOUBLE_DIGITS)
