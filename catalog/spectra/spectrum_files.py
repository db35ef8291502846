"""A spectrum as a file that other programs, and this one, read back to the bit."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from catalog.common.files import write_file
from catalog.common.options import demand_choice
from catalog.errors import InvalidRequest
from catalog.spectra.spectrum import Spectrum

FORMATS = ("text", "csv", "npy", "mat")


def write_spectrum(
    spectrum: Spectrum,
    path: str | os.PathLike[str] | None = None,
    format: str | None = None,
    *,
    force: bool = False,
) -> str | None:
    """Write the eigenvalues with Im ≥ 0 to `path`, or without one return them as text.

    format: by default the path's suffix, else "text", which is `-1.5+2.0i` as OSPREI reads it.
    force: replace a file that exists.
    """
    suffix = "" if path is None else Path(path).suffix[1:].lower()
    format = format or (suffix if suffix in FORMATS else "text")
    demand_choice("format", format, FORMATS)
    if path is None:
        if format in ("npy", "mat"):
            raise InvalidRequest.saying(
                "{--format:{format}} is binary, so it needs {--output}.", format=format
            )
        return _content(spectrum, format).decode()
    write_file(Path(path), _content(spectrum, format), force=force)
    return None


def _content(spectrum: Spectrum, format: str) -> bytes:
    content: Any = io.BytesIO()
    if format == "npy":
        np.save(content, spectrum.eigenvalues)
    elif format == "mat":
        from scipy.io import savemat

        savemat(content, {"eigenvalues": spectrum.eigenvalues}, oned_as="column")
    else:
        header, row = (b"re,im\n", b"%r,%r\n") if format == "csv" else (b"", b"%r+%ri\n")
        content.write(header)
        content.writelines(row % (z.real, z.imag) for z in map(complex, spectrum.eigenvalues))
    return bytes(content.getvalue())
