"""Recognizing earlier exports. A new export may replace those, and no other file."""

import hashlib
import json
import re
from pathlib import Path

from catalog.common.files import in_the_way, replace_all
from catalog.errors import InvalidRequest

SIGNATURE = "Written by rk-catalog"
# Of the JSON. Keys may be added within a version; it is raised only if one changes its meaning.
FORMAT_VERSION = 1
# Coefficient files have no room for a signature, so a folder lists them here with their SHA-256.
MANIFEST = "rkcat-export.json"

# A table of pseudo-extrema is not recognized as an export: its header, re,im, could also open a
# user's file of eigenvalues.
OPENING_OF_AN_EXPORT = re.compile(
    rb"""
      [^\n]{0,30} Written[ ]by[ ]rk-catalog                     # code, LaTeX, BibTeX and mat
    | [\[\s]* \{ \s* "format_version": [ ]\d+, \s* "id":        # json
    | PK.{28} rk_catalog_version\.npy                           # npz
    | (id,name,)? (k,l,alpha,beta(,estimator_[^\n]*)? | stage,c | stage,c,b,a1[^\n]*
        | power,coefficient | spectrum,spectrum_id,[^\n]* | level,evaluations,reach,cells
        | cell,level | level,k,l,alpha,beta | reader,owner,k,l,weight) (\r?\n|\Z)     # csv
    """,
    re.VERBOSE | re.DOTALL,
)


def write_folder(folder: Path, files: dict[str, str], *, force: bool) -> None:
    """Add `files` to `folder`, which is made if need be. Whatever else it holds stays."""
    if folder.exists() and not folder.is_dir():
        raise InvalidRequest(f"{folder} is a file, and this format writes a folder.")
    digests = _read_manifest(folder / MANIFEST, force=force)
    contents = {folder / name: text.encode() for name, text in files.items()}
    for path, data in contents.items():
        ours = (digests.get(path.name), _digest(data))
        if path.exists() and not (path.is_file() and (force or _digest_of(path) in ours)):
            raise in_the_way(path)
        digests[path.name] = _digest(data)
    manifest = json.dumps({"about": SIGNATURE, "sha256": digests}, indent=2) + "\n"
    replace_all(contents | {folder / MANIFEST: manifest.encode()})


def _read_manifest(path: Path, *, force: bool) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_bytes())["sha256"])
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError) as error:
        if force:
            return {}
        raise in_the_way(path) from error


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
