"""The lines of a text file: decoded, numbered and without comments."""

import io
import json
import re
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from catalog.common.limits import MAX_EIGENVALUES, check_limit
from catalog.errors import InvalidSpectrum
from catalog.spectra.readers.numbers import normalize

BLOCK = 2**20
# Ends a refusal where no option is sure to help.
ALWAYS_READ = "Numbers can always be given one to a line, and a matrix as MatrixMarket"

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# A spreadsheet's errors, such as #N/A, and a column named # are not comments.
_COMMENT = re.compile(r"(?:^|(?<=[\s;]))(?:#(?![A-Z/0]+[!?]|N/A|NV\b|[,;])|%|!|//)")
_STARTS_AS_NUMBER = re.compile(r'\n[ \t"(]*+[-+.\d]')
# In a line of numbers alone, a no-break or thin space before three digits.
_GROUPED_DIGITS = re.compile(r"(?!.*[^\W\d_]{3})[^#%!]*\d[\u00a0\u2007\u2009\u202f]\d{3}(?!\d)")
_ELLIPSIS = re.compile(r"\.\.\.|[…⋮⋯]|<<\d+>>")


class Line(NamedTuple):
    number: int
    text: str
    comment: str = ""

    def error(self, problem: str) -> InvalidSpectrum:
        if _ELLIPSIS.search(self.text):
            problem = "the list is cut short by an ellipsis. Save it in full instead of printing it"
        elif "\ufffd" in self.text:
            problem += ". Some of its characters cannot be read, so save the file as UTF-8"
        return InvalidSpectrum(f"line {self.number}: {problem}.")


def to_text(data: bytes) -> str:
    """From UTF-8, UTF-16 or UTF-32. A byte of another encoding becomes U+FFFD."""
    return data.decode(json.detect_encoding(data), errors="replace")


def is_binary(head: bytes) -> bool:
    return _CONTROL.search(to_text(head)) is not None


def decode(stream: IO[bytes], head: bytes) -> Iterator[str]:
    """The file's lines, after a quick count that refuses too many before any is parsed."""
    # A byte that cannot be decoded does no harm in a title, and is an error in a number.
    with io.TextIOWrapper(stream, json.detect_encoding(head), errors="replace") as text:
        rows, commas, last = 0, 0, "\n"
        while block := text.read(BLOCK):
            rows += len(_STARTS_AS_NUMBER.findall(last + block))
            commas, last = commas + block.count(","), block[-1]
        # A list may also stand on one line. Each of its values has at most two commas.
        count = max(rows, commas // (2 * max(rows, 1)))
        check_limit(count, MAX_EIGENVALUES, "eigenvalues", "Keep those near the hull.")
        text.seek(0)
        yield from text


def numbered(texts: Iterable[str]) -> Iterator[Line]:
    """The lines that are not blank."""
    for number, raw in enumerate(texts, 1):
        if not raw.isascii() and _GROUPED_DIGITS.match(raw):
            raise Line(number, raw).error(
                "a special space may separate thousands or columns. Save the numbers without "
                "thousands separators"
            )
        # DOS programs end a file with Ctrl-Z.
        text, comment = normalize(raw).rstrip(" \t\r\n\f\x1a"), ""
        has_mark = "#" in text or "%" in text or "!" in text or "//" in text
        if has_mark and (match := _COMMENT.search(text)):
            text, comment = text[: match.start()].rstrip(), text[match.end() :].strip()
        # Empty rows of a spreadsheet and Markdown's fences count as blank.
        if comment or (text.strip(" \t,;") and not text.startswith("```")):
            yield Line(number, text, comment)
