"""Opening a file of eigenvalues or a matrix. Its content decides the format, not its name."""

import gzip
import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, cast
from zipfile import ZipFile

from catalog.common.limits import MAX_FILE_BYTES, check_limit
from catalog.errors import CatalogError, InvalidSpectrum
from catalog.spectra.readers.from_text import read_text
from catalog.spectra.readers.lines import BLOCK, decode, is_binary
from catalog.spectra.readers.read_options import ReadOptions

HEAD_BYTES = 4096
# A reader is imported only when it is needed, since most of them import a large library.
_READERS = {
    rb"\x93NUMPY": "numpy_files.read_npy",
    rb"(?i)(\xef\xbb\xbf)?\s*%%?MatrixMarket": "matrix_market.read_matrix_market",
    rb"(#[^\n]*\n)?# name: \w+\r?\n# type: ": "octave.read_octave",
    rb"(?s)(.{512})?\x89HDF": "matlab.read_hdf5",
    rb"MATLAB 5\.0 MAT-file": "matlab.read_mat",
}
_UNSUPPORTED = {
    rb"\x80[\x02-\x05]": "a pickle, which could run code. Save the array with numpy.save",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as .xlsx or .csv",
    rb"BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd|\x1f\x8b": "a compressed file. Unpack it",
    rb"\0{0,5}\x12\x7b[\x4e\x50]": "a binary file of PETSc. Write it in the format ascii_matlab",
}


def read_file(path: Path | None, options: ReadOptions) -> tuple[Any, str]:
    """A vector of eigenvalues or a matrix, and the file's SHA-256. None is standard input."""
    with ExitStack() as stack:
        try:
            stream = _open(path, stack)
            digest = hashlib.sha256()
            for block in _blocks(stream, "bytes"):
                digest.update(block)
        except OSError as error:
            raise InvalidSpectrum(f"cannot be read: {error.strerror or error}.") from error
        if _head(stream).startswith(b"\x1f\x8b"):
            stream = cast("IO[bytes]", stack.enter_context(gzip.GzipFile(fileobj=stream)))
            with _damage_reported():
                for _ in _blocks(stream, "bytes after decompression"):
                    pass
        is_named_mat = path is not None and path.suffix == ".mat"
        return _read(stream, is_named_mat, options), digest.hexdigest()


def _open(path: Path | None, stack: ExitStack) -> IO[bytes]:
    """A stream that can be read more than once."""
    stream = sys.stdin.buffer if path is None else stack.enter_context(path.open("rb"))
    if path is not None and path.is_file():
        _check_size(path.stat().st_size, "bytes")
        return stream
    copy = stack.enter_context(TemporaryFile())  # noqa: SIM115
    copy.writelines(_blocks(stream, "bytes"))
    copy.seek(0)
    return copy


def _read(stream: IO[bytes], is_named_mat: bool, options: ReadOptions) -> Any:
    head = _head(stream)
    with _damage_reported():
        reader = _find_reader(stream, head, may_be_mat4=is_named_mat and is_binary(head))
        if reader is not None:
            stream.seek(0)
            module, function = reader.split(".")
            return getattr(import_module(f"{__package__}.{module}"), function)(stream, options)
    for signature, description in _UNSUPPORTED.items():
        if re.match(signature, head):
            raise InvalidSpectrum(f"this is {description}.")
    if is_binary(head):
        raise InvalidSpectrum(
            "this is a binary file of unknown format. Give text, .npy, .npz, .mat, .xlsx or "
            "MatrixMarket."
        )
    return read_text(decode(stream, head), options)


def _find_reader(stream: IO[bytes], head: bytes, may_be_mat4: bool) -> str | None:
    """The reader of any format but plain text, as "module.function" in this package."""
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = ZipFile(stream)
        _check_size(sum(m.file_size for m in archive.infolist()), "bytes after decompression")
        is_workbook = "xl/workbook.xml" in archive.namelist()
        return "excel.read_xlsx" if is_workbook else "numpy_files.read_npz"
    found = (reader for signature, reader in _READERS.items() if re.match(signature, head))
    return next(found, "matlab.read_mat" if may_be_mat4 else None)


@contextmanager
def _damage_reported() -> Iterator[None]:
    """The libraries behind the binary formats raise errors of every kind on a damaged file."""
    try:
        yield
    except (CatalogError, Warning):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise InvalidSpectrum(f"the file is damaged or cut short ({reason}).") from error


def _head(stream: IO[bytes]) -> bytes:
    stream.seek(0)
    head = stream.read(HEAD_BYTES)
    stream.seek(0)
    return head


def _blocks(stream: IO[bytes], what: str) -> Iterator[bytes]:
    size = 0
    while block := stream.read(BLOCK):
        size += len(block)
        _check_size(size, what)
        yield block


def _check_size(size: int, what: str) -> None:
    check_limit(size, MAX_FILE_BYTES, what, "Keep only the eigenvalues near the hull.")
