"""What a design is called in messages and in generated code."""

import re
import warnings
from collections.abc import Sequence

from catalog.common.messages import Message
from catalog.design.design import Design
from catalog.errors import CatalogWarning
from catalog.families.family import Family
from catalog.families.verdict import FamilyVerification
from catalog.verification.result import Verification

# Leaves room for a suffix within the 63 characters of Fortran and MATLAB.
LONGEST_SYMBOL = 40


def label(design: Design | Family) -> str:
    return design.name or design.id


def failures(verification: Verification | FamilyVerification) -> str:
    return "; ".join(verification.failures)


def warn(design: Design | Family, message: str) -> None:
    named = Message("{name}: {message}", name=label(design), message=message)
    warnings.warn(named, CatalogWarning, stacklevel=3)


def symbol_for(name: str, *, fallback: str, longest: int | None = LONGEST_SYMBOL) -> str:
    """An identifier that is valid in every target language: rk_disk_s16_p2."""
    words = re.findall("[a-z0-9]+", name.lower()) or [fallback]
    return "_".join(["rk", *words])[:longest].rstrip("_")


def by_symbol(designs: Sequence[Design]) -> dict[str, Design]:
    """Each design under its own identifier."""
    named: dict[str, Design] = {}
    for design in designs:
        symbol = symbol_for(label(design), fallback=design.id)
        while symbol in named:
            symbol += f"_{len(named) + 1}"
        named[symbol] = design
    return named
