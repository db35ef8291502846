"""OSPREI's files: the polynomial as it would have left it, and the spectrum as it reads it."""

from collections.abc import Iterable, Sequence

import mpmath
import numpy as np

from catalog.common.values import ComplexArray
from catalog.design.design import Design
from catalog.errors import InvalidRequest
from catalog.exchange.exports.rendering import header, render
from catalog.exchange.naming import warn
from catalog.polynomials.polynomial import upper_half
from catalog.polynomials.roots import monomial_coefficients
from catalog.spectra.region import Region

QUAD_DIGITS = 36
# OSPREI interpolates Im over Re, so a vertical edge of the hull is tilted by this, relative to ρ.
TILT = 1e-12


def write(designs: Sequence[Design]) -> dict[str, str]:
    degrees = [design.polynomial.degree for design in designs]
    spectra = {None if x.spectrum is None else x.spectrum.digest for x in designs}
    if len(set(degrees)) < len(degrees) or len(spectra) > 1:
        raise InvalidRequest.saying(
            "One folder of OSPREI's holds one spectrum, and one method for each stage count.",
            "Export these one at a time, or give {--spectrum}.",
        )
    files = {} if designs[0].region is None else _inputs(designs[0].region)
    for design in designs:
        files |= _results(design)
    readme = render("osprei.txt", designs=[(x, header(x)) for x in designs])
    return {"README.txt": readme} | files


def _inputs(region: Region) -> dict[str, str]:
    vertices = region.hull.vertices[::-1]
    if vertices[0].imag:  # The hull is a segment of the imaginary axis.
        vertices = np.r_[0, vertices]
    real = vertices.real.copy()
    for i in reversed(range(len(real) - 1)):
        if real[i] >= real[i + 1]:
            real[i] = real[i + 1] - TILT * region.spectrum.radius
    return {
        "EigenvalueList.txt": _complex_lines(region.spectrum.eigenvalues, "{!r}+{!r}i"),
        "Hull_real.txt": _lines(map(repr, real.tolist())),
        "Hull_imag.txt": _lines(map(repr, vertices.imag.tolist())),
    }


def _results(design: Design) -> dict[str, str]:
    stages = design.polynomial.degree
    gamma = monomial_coefficients(design.polynomial)[1:]
    files = {f"gamma_{stages}.txt": _lines(mpmath.nstr(value, QUAD_DIGITS) for value in gamma)}
    roots = upper_half(design.pseudo_extrema)
    if not len(roots) or np.flatnonzero(roots.imag == 0).tolist() != ([] if stages % 2 else [0]):
        warn(
            design,
            "no root files were written. In OSPREI's, the pseudo-extrema are conjugate pairs, but "
            "for the leftmost if the number of stages is even.",
        )
        return files
    files[f"RealImag_Optimized_{stages}.txt"] = _complex_lines(roots, "{!r} + {!r}i")
    if stages % 2:  # The other two files would make the first pair a real root.
        return files
    return files | {
        f"PureReal{stages}.txt": repr(float(roots[0].real)),
        f"TrueComplex{stages}.txt": _complex_lines(roots[1:], "{!r}+{!r}im"),
    }


def _complex_lines(values: ComplexArray, pattern: str) -> str:
    return _lines(pattern.format(value.real, value.imag) for value in values.tolist())


def _lines(lines: Iterable[str]) -> str:
    """Without a final newline, as OSPREI writes: it would count a blank line as the number 0."""
    return "\n".join(lines)
