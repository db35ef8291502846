"""Numbers as programs and people write coefficients."""

import io
import re
from collections.abc import Iterator
from decimal import Context, Decimal
from functools import lru_cache

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.errors import InvalidMethod
from catalog.spectra.readers.numbers import normalize

DOUBLE_DIGITS = 17
# Four digits of exponent reach the last monomial of 1024 stages, and keep the arithmetic cheap.
UNSIGNED = r"(?:\d{1,400}(?:\.\d{0,400})?|\.\d{1,400})(?:[eEdD][+-]?\d{1,4})?"
LARGEST = Decimal("1e100")

_NUMBER = re.compile(rf"([+-]?{UNSIGNED})(?://?([+-]?{UNSIGNED}))?")
_DATE = re.compile(r"\d+[-. ]+[A-Za-z]{3}.*|[A-Za-z]{3}[- ]\d+|\d+([-/.])\d+\1\d+.*")
_SPACED_OPERATOR = re.compile(r"(?<=[/+-]) | (?=/)")
# Enough that rounding a quotient twice, to this and to a double, does no harm.
_QUOTIENTS = Context(prec=60)


@lru_cache(maxsize=64)  # A tableau is mostly zeros.
def to_number(text: str) -> Decimal | None:
    """A decimal, or a fraction such as -1/3 or Julia's 1//3. None if `text` is neither."""
    plain = _SPACED_OPERATOR.sub("", normalize(text).strip())
    if not (match := _NUMBER.fullmatch(plain)):
        return None
    value, *divisor = (Decimal(part.lower().replace("d", "e")) for part in match.groups() if part)
    if divisor:
        if not divisor[0]:
            return None
        value = _QUOTIENTS.divide(value, divisor[0])
    return value


def number(text: str, line: int) -> Decimal:
    if (value := to_number(text)) is None:
        message = f"line {line}: expected a number such as 0.25 or 1/3, got {shown(text)}."
        if _DATE.fullmatch(text):
            message += " A spreadsheet may have taken a fraction for a date; type it as =1/3."
        if "\ufffd" in text:
            message += " Some of its characters cannot be read, so save the file as UTF-8."
        raise InvalidMethod(message)
    if abs(value) > LARGEST:
        raise InvalidMethod(f"line {line}: {shown(text)} is too large for a coefficient.")
    return value


def number_list(text: str) -> list[Decimal]:
    """The numbers of a file that has one on each line."""
    values = []
    for line, content in numbered_lines(text):
        values.append(number(content, line))
        check_limit(len(values), MAX_STAGES, "coefficients", "Check that this is the right file.")
    return values


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, counted from 1. A leading tab stays: it ends an empty cell."""
    for line, content in enumerate(io.StringIO(text, newline=None), start=1):
        if content := content.rstrip().lstrip(" "):
            yield line, content


def shown(text: str) -> str:
    """A user's text, quoted and short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
