"""The lines of a text file: decoded, numbered and without comments."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from catalog.common.limits import MAX_EIGENVALUES, check_limit
from catalog.errors import InvalidSpectrum
from catalog.spectra.readers.numbers import normalize

BLOCK = 2**20

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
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
        return InvalidSpectrum(f"line {self.number}: {problem}.")


def detect_encoding(head: bytes) -> str | None:
    """The encoding of a file that begins with `head`, or None if it is not text."""
    encoding = next((name for name, marks in _MARKS.items() if head.startswith(marks)), None)
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None:
        try:
            codecs.getincrementaldecoder("utf-8")().decode(head)
            encoding = "utf-8"
        except UnicodeDecodeError:
            encoding = "cp1252"
    return None if _CONTROL.search(head.decode(encoding, errors="replace")) else encoding


def decode(stream: IO[bytes], encoding: str) -> Iterator[str]:
    """The file's lines, after a quick count that refuses too many before any is parsed."""
    # A byte that cannot be decoded does no harm in a title, and is an error in a number.
    with io.TextIOWrapper(stream, encoding, errors="replace") as text:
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
