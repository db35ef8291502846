"""MatrixMarket files, checked before SciPy's parser sees them."""

import io
import re
from typing import IO, Any

from scipy.io import mminfo, mmread

from catalog.common.limits import MAX_FILE_BYTES, check_limit
from catalog.errors import InvalidSpectrum
from catalog.spectra.readers.from_arrays import Variable
from catalog.spectra.readers.lines import BLOCK
from catalog.spectra.readers.read_options import ReadOptions

_COMMENTS = re.compile(rb"(?:\s*+%[^\n]*+)*+")
_FOREIGN = re.compile(rb"[^-+.\deE\s]")
_FOREIGN_TO_INTEGERS = re.compile(rb"[^-+\d\s]")


def read_matrix_market(stream: IO[bytes], options: ReadOptions) -> Any:
    head = stream.read(BLOCK).removeprefix(b"\xef\xbb\xbf").lstrip()
    rows, columns, entries, layout, field, _ = mminfo(io.BytesIO(head))
    if field == "pattern":
        raise InvalidSpectrum("it holds only the pattern of a matrix. Save it with its values.")
    check_limit(8 * entries, MAX_FILE_BYTES, "bytes", "Use a coarser mesh, and scale by it.")

    def load() -> Any:
        text = head + stream.read() + b"\n"
        _check_characters(text, _FOREIGN_TO_INTEGERS if field == "integer" else _FOREIGN)
        # The parser may outlive an error, and aborts the process if its stream is then closed.
        return mmread(io.BytesIO(text))

    if layout == "array" and rows == columns and not options.columns:
        options = ReadOptions(matrix=True)
    return Variable((rows, columns), load, layout == "coordinate").read(options)


def _check_characters(text: bytes, foreign: re.Pattern[bytes]) -> None:
    """SciPy reads `1,5` and `1D+05` as 1 without a word, and crashes on a zero byte."""
    comments = _COMMENTS.match(text)
    if match := foreign.search(text, comments.end() if comments else 0):
        line = text.count(b"\n", 0, match.start()) + 1
        raise InvalidSpectrum(
            f"line {line}: {match[0].decode('latin-1')!r} has no place in a number of this "
            "MatrixMarket file. Write reals as -1.5e+02."
        )
