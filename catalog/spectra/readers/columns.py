"""Which columns of a table hold the eigenvalues."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from catalog.common.values import ComplexArray
from catalog.errors import InvalidSpectrum
from catalog.spectra.readers.lines import ALWAYS_READ

_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|λ")
# The first that matches a name's words, in lower case and joined by spaces, is its role.
_ROLES = {
    "imag": re.compile(r"\b(im|imag\w*|wi)\b|^(l|lam\w*|eig\w*|λ) i$"),
    "real": re.compile(r"\b(re|real\w*|wr)\b|^(l|lam\w*|eig\w*|λ) r$"),
    # SLEPc writes ||Ax-kx||/||kx||, ||P(k)x||/||kx|| or eta(x,k).
    "error": re.compile(r"\b(err|errors?|res|resid\w*|eta)\b|^(ax k|p k x)"),
    "index": re.compile(r"^(index|idx|id|i|j|k|n|no|nr|number|row|mode|unnamed)$"),
    "value": re.compile(r"\b(eigen ?val\w*|eig ?vals?|eigs?|evals?|lam|lambdas?|λ|spectrum)\b"),
    "radius": re.compile(r"^(spectral )?(radius|radii)$"),
}
# What pandas, MATLAB, R and Julia call the columns of a table that has no names.
_PLACEHOLDER = re.compile(r"(var|v|x|y|col|column)?[ _]?\d*", re.I)


class UnclearColumns(InvalidSpectrum):
    """The table was read, and it is not clear which of its columns is meant."""


@dataclass(frozen=True)
class Columns:
    """The position of the eigenvalues, or the positions of their real and imaginary parts.

    is_guess: two columns are taken as Re and Im although nothing names them so.
    """

    positions: tuple[int, ...]
    is_guess: bool = False

    def combine(self, table: ComplexArray) -> ComplexArray:
        """The eigenvalues in `table`, which has these columns alone."""
        if len(self.positions) == 1:
            return table[:, 0]
        if table.imag.any():
            raise InvalidSpectrum.saying(
                "the columns of Re and Im hold complex numbers.",
                "Give the eigenvalues' column with {--columns}, or pass {--columns:all}.",
            )
        real, imag = table.real.T
        if self.is_guess and imag.max() <= 0 and imag.min() < 0:
            first, second = (position + 1 for position in self.positions)
            raise InvalidSpectrum.saying(
                "column {second} has no positive entry, so it may hold imaginary parts or more "
                "real eigenvalues.",
                "Pass {--columns:{first},{second}} or {--columns:all}.",
                second=second,
                first=first,
            )
        values: ComplexArray = real.astype(np.complex128)
        values.imag = imag
        return values


def role(name: str) -> str | None:
    """What a column or variable of this name holds: a key of `_ROLES`, or None if unknown."""
    spellings = (" ".join(_WORDS.findall(text)).lower() for text in (name, name.lower()))
    found = (kind for words in spellings for kind, rule in _ROLES.items() if rule.search(words))
    return next(found, None)


def named_positions(names: Sequence[str]) -> tuple[int, ...]:
    """The columns that their names alone single out; none if they leave a doubt."""
    roles = [role(name) for name in names]
    if roles.count("real") == roles.count("imag") == 1:
        return roles.index("real"), roles.index("imag")
    if roles.count("value") == 1 and not {"real", "imag"} & set(roles):
        return (roles.index("value"),)
    return ()


def choose_columns(
    sample: ComplexArray, names: Sequence[str], wanted: Sequence[str], blank: Collection[int] = ()
) -> Columns:
    """Find the eigenvalues in a table, or say which option would.

    sample: its first rows, with NaN for what is not a number.
    names: one for each column, or none.
    wanted: the user's choice, by name or by number from 1.
    blank: the columns that are empty.
    """
    width = sample.shape[1]
    if wanted:
        return Columns(tuple(_position(column, names, width) for column in wanted))
    names = names or [""] * width
    left = [j for j in range(width) if j not in blank]
    if len(left) > 1 and _labels_rows(sample[:, left[0]], names[left[0]], names[left[1]]):
        del left[0]
    left = [j for j in left if role(names[j]) != "error" or _may_be_eigenvalues(sample[:, j])]
    is_complex = [j for j in left if sample[:, j].imag.any()]
    named = named_positions(names)
    # Beside a real "eigenvalue", a column of unknown meaning could be its imaginary part.
    if len(named) == 2 or (named and (named[0] in is_complex or _rest_is_text(sample, left))):
        return Columns(named)
    if len(left) == 1 and (is_complex or role(names[left[0]]) != "imag"):
        return Columns((left[0],))
    if len(left) == 2 and not is_complex and all(_PLACEHOLDER.fullmatch(names[j]) for j in left):
        return Columns(tuple(left), is_guess=True)
    if np.isnan(sample).any(axis=0).all():
        raise InvalidSpectrum(f"this is not a table of numbers. {ALWAYS_READ}.")
    is_all_numbers = not np.isnan(sample).any()
    raise UnclearColumns.saying(
        "it is not clear which of the columns ({listing}) hold the eigenvalues.",
        "Give one, or those of Re and Im, as in {--columns:1,2}.",
        "Pass {--columns:all} if every entry is an eigenvalue, or {--matrix} for a matrix."
        * is_all_numbers,
        "{always_read}.",
        listing=_listing(names, width),
        always_read=ALWAYS_READ,
    )


def is_index(column: ComplexArray) -> bool:
    """Whether it numbers the rows from 0 or 1, in any order. No real parts can look like that."""
    offsets = np.sort(column) - np.arange(len(column))
    return len(column) > 1 and bool((offsets == 0).all() or (offsets == 1).all())


def _labels_rows(column: ComplexArray, name: str, next_name: str) -> bool:
    """Whether the column holds the rows' numbers or names, and no eigenvalues."""
    # Whatever its name: SLEPc calls its eigenvalues k.
    if _may_be_eigenvalues(column):
        return False
    # pandas leaves its index unnamed, and filtering leaves gaps in it.
    is_unnamed = bool(next_name) and not name
    # Frequencies may be 1, 2, 3, … too, so such a column is an index only if it has no real name.
    is_nameless = _PLACEHOLDER.fullmatch(name) or name.strip() in ("#", "№")
    return is_unnamed or role(name) == "index" or bool(is_nameless and is_index(column))


def _may_be_eigenvalues(column: ComplexArray) -> bool:
    """Row numbers and errors are never negative or complex."""
    return bool((column.real < 0).any() or column.imag.any())


def _rest_is_text(sample: ComplexArray, positions: list[int]) -> bool:
    return sum(not np.isnan(sample[:, j]).all() for j in positions) == 1


def _position(column: str, names: Sequence[str], width: int) -> int:
    if column in map(str, range(1, width + 1)):
        return int(column) - 1
    matches = [j for j, name in enumerate(names) if name.casefold() == column.casefold()]
    if len(matches) != 1:
        raise UnclearColumns.saying(
            "{--columns:{column}} does not single out one of the columns ({listing}).",
            column=column,
            listing=_listing(names, width),
        )
    return matches[0]


def _listing(names: Sequence[str], width: int) -> str:
    if any(names) and width <= 12:
        return ", ".join(repr(name[:30]) for name in names)
    return f"1 to {width}"
