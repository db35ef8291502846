"""The user's own boundary curve, as OSPREI's two hull files hold it."""

import re
from os import PathLike, fspath
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from catalog.common.values import ComplexArray, FloatArray
from catalog.errors import InvalidSpectrum, errors_located
from catalog.spectra.cleaning import LARGEST_RADIUS, SMALLEST_RADIUS
from catalog.spectra.curve import Curve
from catalog.spectra.readers.opening import read_file
from catalog.spectra.readers.read_options import ReadOptions
from catalog.spectra.spectrum import DEFAULT_NOISE


def read_hull_files(prefix: str | PathLike[str]) -> Curve:
    """The curve in PREFIX_real.txt and PREFIX_imag.txt. Either file's name serves as the prefix."""
    stem = re.sub(r"_((real|imag)\.txt)?$", "", fspath(prefix))
    paths = [Path(f"{stem}_{part}.txt") for part in ("real", "imag")]
    real, imag = map(_read_column, paths)
    with errors_located(f"{paths[0]} and {paths[1].name}"):
        if len(real) != len(imag):
            raise InvalidSpectrum(
                f"they hold {len(real)} and {len(imag)} numbers, but each vertex needs one in both."
            )
        return closed_curve(real + 1j * imag)


def closed_curve(vertices: ArrayLike) -> Curve:
    """The curve through `vertices`, given from either end, joined to 0 and to the real axis."""
    points = np.array(vertices, dtype=np.complex128)
    size = np.abs(points).max(initial=0)
    if not SMALLEST_RADIUS <= size <= LARGEST_RADIUS:
        raise InvalidSpectrum(
            f"the curve's largest modulus must be from {SMALLEST_RADIUS:g} to {LARGEST_RADIUS:g}, "
            f"not {size:.3g}."
        )
    if len(astray := np.flatnonzero(np.maximum(points.real, -points.imag) > DEFAULT_NOISE * size)):
        raise InvalidSpectrum(
            f"vertex {astray[0] + 1} of the curve is {points[astray[0]]:.6g}. Give the upper half "
            "of the boundary alone, with Re ≤ 0 and Im ≥ 0."
        )
    points = np.minimum(points.real, 0) + 1j * np.maximum(points.imag, 0)
    if points[0] and points[-1] and not points.all():  # a polygon that starts at another corner
        points = np.roll(points, -np.abs(points).argmin())
    points = np.trim_zeros(points)
    if abs(points[0]) > abs(points[-1]):
        points = points[::-1]
    # Joined the wrong way round, the curve runs clockwise or cuts off a part of the region.
    curves = sorted(map(_joined, (points, points[::-1])), key=lambda curve: -curve.area)
    for curve in curves:
        if not curve.fault:
            return curve
    raise InvalidSpectrum(
        f"the curve {curves[0].fault}. List its vertices in their order along the boundary, "
        "between 0 and the negative real axis."
    )


def _joined(points: ComplexArray) -> Curve:
    if not points.real.any():  # a segment of the imaginary axis has no way down to the real one
        return Curve(np.r_[0, points])
    # The way back to 0 along the real axis is inside the region.
    while len(points) > 1 and not points[-2:].imag.any() and points[-1].real > points[-2].real:
        points = points[:-1]
    return Curve(np.r_[0, points, points[-1].real])


def _read_column(path: Path) -> FloatArray:
    with errors_located(str(path)):
        values, _ = read_file(path, ReadOptions(columns=("all",)))
        if np.ndim(values) != 1 or np.imag(values).any():
            raise InvalidSpectrum("a hull file holds one real number on each line.")
    return np.asarray(np.real(values), dtype=np.float64)
