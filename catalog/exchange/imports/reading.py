"""Opening a file or a folder of methods, and telling its format."""

import gzip
import hashlib
import zlib
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import IO, TypeAlias, cast

from catalog.common.limits import MAX_FILE_BYTES, check_limit
from catalog.common.text import printable
from catalog.common.values import Json
from catalog.errors import InvalidMethod, NotFound, errors_located
from catalog.exchange.imports import json_reading, osprei_reading
from catalog.exchange.imports.candidate import Candidate, File
from catalog.exchange.imports.import_table import IMPORTS
from catalog.exchange.writing import SIGNATURE
from catalog.families.family import Family
from catalog.spectra.readers.lines import BLOCK, is_binary, to_text
from catalog.spectra.readers.opening import HEAD_BYTES

# A full table of 1024 stages is 18 MB. Only JSON, which carries a spectrum, may be larger.
MAX_TABLE_BYTES = 2**25

Found: TypeAlias = tuple[Candidate | Family, Json]

_READERS = {name: import_module(f"{__package__}.{module}") for name, module in IMPORTS.items()}


def read_path(path: Path, format: str | None, order: int | None) -> list[Found]:
    """Each method that `path` holds, with the provenance of its file."""
    try:
        files = _coefficient_files(path) if path.is_dir() else [path]
        return [found for file in files for found in _read_file(file, format, order)]
    except FileNotFoundError as error:
        raise NotFound(f"{error.filename}: there is no such file or folder.") from error
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InvalidMethod(
            f"{getattr(error, 'filename', None) or path} cannot be read: {reason}."
        ) from error


def _read_file(path: Path, format: str | None, order: int | None) -> list[Found]:
    name = printable(path.name).removesuffix(".gz")
    with errors_located(printable(str(path))):
        text, digest = _read_text(path)
        file = File(name, text, order)
        format = format or _detect_format(file)
        if not (candidates := _READERS[format].read(file)):
            raise InvalidMethod("there is no method in it.")
    origin = {"format": format, "file": printable(path.name), "sha256": digest}
    return [(replace(x, name=x.name or Path(name).stem), origin) for x in candidates]


def _read_text(path: Path) -> tuple[str, str]:
    """The decoded file, and the SHA-256 of its bytes after decompression."""
    with path.open("rb") as file:
        is_gzip = file.peek().startswith(b"\x1f\x8b")
        stream = cast("IO[bytes]", gzip.GzipFile(fileobj=file)) if is_gzip else file
        head = stream.read(HEAD_BYTES)
        if is_binary(head) or head.startswith(b"\x80"):  # The second is a pickle.
            raise InvalidMethod(
                "this is a binary file. Give text: JSON, CSV (also for a spreadsheet), or the "
                "files of RK-Opt, Trixi.jl, OSPREI or SSOCs."
            )
        is_json = json_reading.OPENING.match(to_text(head))
        limit = MAX_FILE_BYTES if is_json else MAX_TABLE_BYTES
        remedy = "Check that this is the right file."
        check_limit(path.stat().st_size, limit, "bytes", remedy)
        data = bytearray(head)
        while block := stream.read(BLOCK):
            data += block
            check_limit(len(data), limit, "bytes after decompression", remedy)
    text = to_text(bytes(data)).lstrip("\ufeff").rstrip("\x1a")
    return text, hashlib.sha256(data).hexdigest()


def _detect_format(file: File) -> str:
    for format, reader in _READERS.items():
        if reader.recognizes(file):
            return format
    if not file.text.strip():
        raise InvalidMethod("the file is empty.")
    if SIGNATURE in file.first_line:
        raise InvalidMethod.saying(
            "this export cannot be imported.", "Export {--format:json} instead."
        )
    raise InvalidMethod.saying(
        "a bare list of numbers does not say what they are.",
        "Keep the name that its program gave the file, or give {--format:trixi} or osprei.",
    )


def _coefficient_files(folder: Path) -> list[Path]:
    """Those of Trixi, SSOCs and OSPREI, which writes each polynomial to several."""
    names = {path.name for path in folder.iterdir()}
    patterns = [reader.FILE_NAME for reader in _READERS.values() if hasattr(reader, "FILE_NAME")]
    chosen = {name for name in names if any(pattern.fullmatch(name) for pattern in patterns)}
    if not (chosen := chosen - osprei_reading.redundant(chosen)):
        raise InvalidMethod(
            f"{folder} holds no coefficient files of Trixi.jl, OSPREI or SSOCs, such as "
            f"gamma_16.txt or a_16.txt. Name a file."
        )
    return [folder / name for name in sorted(chosen, key=lambda name: (len(name), name))]
