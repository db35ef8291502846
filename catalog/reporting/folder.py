"""The folder of a site, in which only the site's own files are ever replaced or removed.

A file is the site's own while it has the SHA-256 that the manifest lists for it.
"""

import hashlib
import json
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self

from catalog.common.files import replace_all
from catalog.errors import CatalogWarning, InvalidRequest
from catalog.exchange.writing import SIGNATURE

MANIFEST = "rkcat-site.json"


class _Entry(NamedTuple):
    """key: a hash of the file's inputs, so that a slow file is made only when they change."""

    sha256: str
    key: str | None


class SiteFolder:
    """A context that claims `root`. If it ends without an error, files not `put` are removed."""

    def __init__(self, root: Path) -> None:
        self.written = self.removed = 0
        self._root = root.resolve()
        self._entries, self._values = _read_manifest(root)
        self._wanted: set[str] = set()

    def __enter__(self) -> Self:
        # Write the manifest first, so that the next run accepts the folder if this one is killed.
        self._write_manifest()
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            if error_type is None:
                for name in self._entries.keys() - self._wanted:
                    self._remove(name)
                self._values = {k: v for k, v in self._values.items() if k in self._wanted}
        finally:
            self._write_manifest()

    def put(self, name: str, make: Callable[[], str | bytes], key: str | None = None) -> None:
        """Write what `make` returns. It is not called if the file is intact and has that `key`."""
        self._wanted.add(name)
        entry, found = self._entries.get(name), self._digest_on_disk(name)
        if key is not None and entry == (found, key):
            return
        content = make()
        # A file's name, which the provenance holds, need not be valid Unicode.
        data = content.encode(errors="replace") if isinstance(content, str) else content
        digest = hashlib.sha256(data).hexdigest()
        if found not in (None, digest, entry and entry.sha256):
            warnings.warn(
                f"{name} is not as a report left it, so it stays. Delete it to have it written.",
                CatalogWarning,
                stacklevel=2,
            )
            return
        self._entries[name] = _Entry(digest, key)
        if found != digest:
            replace_all({self._root / name: data})
            self.written += 1

    def remember(self, key: str, compute: Callable[[], Any]) -> Any:
        """The JSON value that `compute` returns. The manifest keeps it for the next run."""
        self._wanted.add(key)
        if key not in self._values:
            self._values[key] = compute()
        return self._values[key]

    def _remove(self, name: str) -> None:
        if self._digest_on_disk(name) == self._entries[name].sha256:
            (self._root / name).unlink()
            self.removed += 1
            with suppress(OSError):  # not empty
                for parent in Path(name).parents[:-1]:
                    (self._root / parent).rmdir()
        del self._entries[name]

    def _digest_on_disk(self, name: str) -> str | None:
        """None if nothing is there; "" for a folder, or a path that leads elsewhere."""
        path = self._root / name
        if path.resolve() != path or not path.is_relative_to(self._root):
            return ""
        if not path.exists():
            return None
        return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""

    def _write_manifest(self) -> None:
        files = {name: entry._asdict() for name, entry in sorted(self._entries.items())}
        values = dict(sorted(self._values.items()))
        text = json.dumps({"about": SIGNATURE, "files": files, "values": values}) + "\n"
        replace_all({self._root / MANIFEST: text.encode()})


def _read_manifest(root: Path) -> tuple[dict[str, _Entry], dict[str, Any]]:
    if root.exists() and not root.is_dir():
        raise InvalidRequest(f"{root} is a file. Give the name of a new or empty folder.")
    if not root.exists() or not any(root.iterdir()):
        return {}, {}
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        manifest = json.loads((root / MANIFEST).read_bytes())
        if manifest["about"] == SIGNATURE:
            files = {name: _Entry(**entry) for name, entry in manifest["files"].items()}
            return files, dict(manifest.get("values", {}))
    raise InvalidRequest(
        f"{root} is not empty, and has no {MANIFEST} as a report leaves it. Give the name of a "
        f"new or empty folder."
    )
