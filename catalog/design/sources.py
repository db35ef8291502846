"""From whatever a user has to a Spectrum."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from catalog.common.calls import public
from catalog.common.messages import Option
from catalog.common.options import suggestion
from catalog.common.values import Json
from catalog.design.keywords import ReadKeywords
from catalog.errors import (
    CatalogWarning,
    InputError,
    InvalidRequest,
    InvalidSpectrum,
    NotFound,
    errors_located,
)
from catalog.problems.builtin import BUILTIN_NAMES, builtin_spectrum
from catalog.problems.generators import generate_spectrum
from catalog.spectra.cleaning import clean
from catalog.spectra.readers.from_arrays import as_eigenvalues, as_numbers, is_square
from catalog.spectra.readers.opening import read_file
from catalog.spectra.readers.read_options import ReadOptions
from catalog.spectra.spectrum import Source, Spectrum
from catalog.spectra.spectrum_files import write_spectrum
from catalog.spectra.union import union

__all__ = ["SpectrumLike", "generate_spectrum", "load_spectrum", "write_spectrum"]


class Operator(Protocol):
    """A sparse matrix or a LinearOperator."""

    @property
    def shape(self) -> tuple[int, ...]: ...


SpectrumLike: TypeAlias = (
    Spectrum | str | os.PathLike[str] | ArrayLike | Operator | Sequence[Spectrum | Path]
)

# Gives the spectrum that a catalog has under a name or the start of an id.
Stored: TypeAlias = Callable[[str], Spectrum | None]

STANDARD_INPUT = "-"
_WHERE_NAMES_ARE = " `rkcat spectrum list --built-in` shows the names."


@public
def load_spectrum(
    source: SpectrumLike,
    *more: SpectrumLike,
    name: str | None = None,
    **read_options: Unpack[ReadKeywords],
) -> Spectrum:
    """The spectrum that `source` stands for; of several, their union.

    A source is one of:

    - a built-in name, else a file of eigenvalues or of a matrix, or "-" for standard input;
    - a vector of eigenvalues, or a DataFrame of them;
    - a Jacobian: a square array, a sparse matrix or a LinearOperator;
    - a Spectrum.

    `read_options` are the fields of `ReadOptions`. A file's spectrum is named after the file.
    """
    return resolve([source, *more], dict(read_options), name=name)


def resolve(
    sources: Sequence[SpectrumLike],
    read_options: Json,
    *,
    name: str | None = None,
    stored: Stored = lambda reference: None,
    folder: Path | None = None,
) -> Spectrum:
    """`load_spectrum` with a catalog's spectra too, and with paths relative to `folder`."""
    options = ReadOptions.from_options(**read_options)
    given = [part for source in sources for part in _as_parts(source)]
    parts = [_look_up(part, options, stored, folder) for part in given]
    is_read = any(not isinstance(part, Spectrum) for part in parts) or any(
        isinstance(part, str) and is_file(_within(folder, part)) for part in given
    )
    if options != ReadOptions() and not is_read:
        option = min(option for option, value in read_options.items() if value is not None)
        raise InvalidRequest.saying(
            "{option} applies when a file or array is read, and here none is.",
            option=Option(option),
        )
    spectrum = union([_load(part, options) for part in parts])
    return spectrum if name in (None, spectrum.name) else replace(spectrum, name=name)


def is_file(path: str | os.PathLike[str]) -> bool:
    """Unlike `Path.is_file`, this does not raise for a name that is too long."""
    return os.path.isfile(path)  # noqa: PTH113


def _as_parts(source: Any) -> Sequence[Any]:
    is_list = isinstance(source, list | tuple) and len(source) > 0
    is_nested = is_list and all(isinstance(part, Spectrum | os.PathLike | str) for part in source)
    return list(source) if is_nested else [source]


def _look_up(source: Any, options: ReadOptions, stored: Stored, folder: Path | None) -> Any:
    """Text is a stored name, else a built-in name, else a file, else the start of a stored id."""
    if not isinstance(source, str | os.PathLike):
        return source
    path = _within(folder, os.fspath(source))
    found = stored(source) if isinstance(source, str) else None
    if found is None or found.name != source:
        if isinstance(source, str) and source in BUILTIN_NAMES:
            found = builtin_spectrum(source)
        elif os.path.exists(path) or path == STANDARD_INPUT:  # noqa: PTH110
            return Path(path)
    if found is None:
        hint = suggestion(source, BUILTIN_NAMES) or _WHERE_NAMES_ARE
        raise NotFound(f"There is no file or spectrum {path[:200]!r}.{hint}")
    if is_file(path) and not _holds(Path(path), options, found):
        raise InvalidRequest(
            f"{source} is both a spectrum's name and a file, and they differ. Write ./{source} for "
            "the file; to use the name, rename the file."
        )
    return found


def _within(folder: Path | None, path: str) -> str:
    # As text, since a Path would drop a leading ./.
    return path if folder in (None, Path()) else os.path.join(folder or "", path)  # noqa: PTH118


def _holds(path: Path, options: ReadOptions, spectrum: Spectrum) -> bool:
    try:
        return _load_file(path.absolute(), options).digest == spectrum.digest
    except InputError:
        return False


def _load(source: Any, options: ReadOptions) -> Spectrum:
    if isinstance(source, Spectrum):
        return source
    if isinstance(source, Path):
        return _load_file(source, options)
    with errors_located(f"The {type(source).__name__}"):
        return _to_spectrum(_from_python(source, options), options, Source())


def _load_file(path: Path, options: ReadOptions) -> Spectrum:
    is_piped = str(path) == STANDARD_INPUT
    with errors_located("standard input" if is_piped else str(path)):
        content, digest = read_file(None if is_piped else path, options)
        spectrum = _to_spectrum(content, options, Source("file"))
    file = "stdin" if is_piped else path.name
    source = replace(spectrum.source, files=((file, digest),))
    return replace(spectrum, name=Path(file.removesuffix(".gz")).stem, source=source)


def _from_python(source: Any, options: ReadOptions) -> Any:
    """A vector of eigenvalues or a matrix. A 2-D array is a list only if it can be nothing else."""
    if hasattr(source, "matvec") or (hasattr(source, "tocsr") and source.ndim == 2):
        return source
    if callable(source):
        raise InvalidSpectrum("for a right-hand side, call catalog.estimate_spectrum(f, t, u).")
    if hasattr(source, "to_records") and not options.matrix:
        return as_eigenvalues(source.to_records(index=False), options)
    if getattr(getattr(source, "dtype", None), "names", None):
        return as_eigenvalues(source, options)
    array = as_numbers(source)
    if options.matrix:
        return array
    if options.columns or array.size == max(array.shape, default=1) or not array.size:
        return as_eigenvalues(array, options)
    if not is_square(array.shape):
        raise InvalidSpectrum(
            f"the shape {array.shape} is neither a vector of eigenvalues nor a square matrix. "
            "Pass columns=(1, 2) for columns of Re and Im, or ravel it."
        )
    if np.iscomplexobj(array) or len(array) == 2:
        message = (
            f"The array of shape {array.shape} is taken as a matrix. Pass matrix=True if it is "
            "one, or give its eigenvalues as a vector."
        )
        warnings.warn(message, CatalogWarning, stacklevel=7)
    return array


def _to_spectrum(content: Any, options: ReadOptions, source: Source) -> Spectrum:
    if options.matrix or len(content.shape) == 2:
        from catalog.spectra.matrices import matrix_spectrum

        return matrix_spectrum(content, options, Source("matrix"))
    if options.numerical_range:
        raise InvalidRequest.saying(
            "{--numerical-range} needs a matrix.", "Pass {--matrix} if this is one."
        )
    return clean(content, noise=options.noise, drop_unstable=options.drop_unstable, source=source)
