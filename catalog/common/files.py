"""Writing that destroys nothing by accident, and leaves no half-written file."""

import errno
import re
import secrets
import shutil
from pathlib import Path

from catalog.errors import CatalogError, DiskFailed, InvalidRequest

# These errors mean that the disk failed, and not that the user gave a bad path.
_FAULTS_OF_THE_DISK = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO}


def write_file(
    path: Path, data: bytes, *, force: bool, replaceable: re.Pattern[bytes] | None = None
) -> None:
    """Replace a file only by `force`, or if its opening is `replaceable`; a database never."""
    if path.is_dir():
        raise InvalidRequest.saying(
            "{path} is a folder.", "Give {--output} the name of a file.", path=path
        )
    if path.exists() and not path.is_file():
        try:
            path.write_bytes(data)  # A pipe or a device, which must not be renamed over.
        except BrokenPipeError:
            raise
        except OSError as error:
            raise _cannot_write(path, error) from error
        return
    if opening := _opening_of(path):
        if opening.startswith(b"SQLite format 3"):
            raise InvalidRequest.saying(
                "{path} is a database.", "Choose another {--output}.", path=path
            )
        if not force and not (replaceable and replaceable.match(opening)):
            raise in_the_way(path)
    replace_all({path: data})


def replace_all(contents: dict[Path, bytes]) -> None:
    """Write every file beside its target, and only then rename them all."""
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = draft = target.with_name(f".rkcat-{secrets.token_hex(8)}.tmp")
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def in_the_way(path: Path) -> InvalidRequest:
    return InvalidRequest.saying(
        "{path} exists, and may be yours.",
        "Choose another {--output}, or pass {--force} to replace it.",
        path=path,
    )


def _cannot_write(path: Path, error: OSError) -> CatalogError:
    kind = DiskFailed if error.errno in _FAULTS_OF_THE_DISK else InvalidRequest
    return kind(f"Cannot write {path}: {error.strerror}.")


def _opening_of(path: Path) -> bytes:
    if not path.exists():
        return b""
    with path.open("rb") as file:
        return file.read(256)
