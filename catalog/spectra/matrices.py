"""The spectrum of a matrix: its eigenvalues where they can be trusted, else its numerical range."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import rsf2csf, schur
from scipy.sparse import csr_array, issparse
from scipy.sparse.linalg import aslinearoperator

from catalog.common.limits import check_limit
from catalog.common.messages import Message
from catalog.common.values import ComplexArray
from catalog.errors import InvalidSpectrum
from catalog.spectra.arnoldi import arnoldi_estimate, random_vector
from catalog.spectra.cleaning import clean
from catalog.spectra.normality import balanced, kreiss_constant
from catalog.spectra.numerical_range import enclosing_polygon, extent
from catalog.spectra.readers.from_arrays import check_matrix_shape
from catalog.spectra.readers.read_options import ReadOptions
from catalog.spectra.spectrum import Source, Spectrum

DENSE_ROWS = 2048  # Up to this size, finding all eigenvalues takes seconds.
MAX_DENSE_ROWS = 8192  # Up to this size it takes minutes.
# Solutions grow by a few times the Kreiss constant. It is below 2 for DG on a periodic mesh, and
# with an inflow boundary it grows exponentially with the number of cells.
LARGEST_SAFE_KREISS = 10.0


def matrix_spectrum(matrix: Any, options: ReadOptions, source: Source) -> Spectrum:
    """The spectrum to design for, of an array, a sparse matrix or a LinearOperator."""
    check_matrix_shape(matrix.shape)
    rows = int(matrix.shape[0])
    source = replace(source, details=source.details | {"rows": rows})
    if options.numerical_range is False:
        check_limit(
            rows, MAX_DENSE_ROWS, "matrix rows", Message("Leave out {--no-numerical-range}.")
        )
    is_small = rows <= DENSE_ROWS or options.numerical_range is False
    if is_small and not (issparse(matrix) or isinstance(matrix, np.ndarray)):
        operator = aslinearoperator(matrix)
        matrix = np.column_stack([np.array(operator.matvec(unit)) for unit in np.eye(rows)])
    if issparse(matrix) or isinstance(matrix, np.ndarray):
        matrix = balanced(_as_doubles(matrix))
        if is_small:
            return _dense_spectrum(matrix, options, source)
    start = random_vector(rows).astype(complex if np.iscomplexobj(matrix) else float)
    product = aslinearoperator(matrix).matvec
    return arnoldi_estimate(product, start, source, drop_unstable=options.drop_unstable)


def _dense_spectrum(matrix: Any, options: ReadOptions, source: Source) -> Spectrum:
    dense = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
    eigenvalues, triangular = _decompose(dense)
    spectrum = clean(
        eigenvalues, noise=options.noise, drop_unstable=options.drop_unstable, source=source
    )
    kreiss = 1.0 if triangular is None else kreiss_constant(triangular)
    is_safe = kreiss <= LARGEST_SAFE_KREISS
    finding = (
        f"The matrix is far from normal (Kreiss constant at least {kreiss:.2g}), so a method that "
        "is stable on its eigenvalues can still blow up."
    )
    if options.numerical_range is False and not is_safe:
        advice = "A design for its numerical range, which is the default, is safe."
        return replace(spectrum, source=source.with_caution(f"{finding} {advice}"))
    if is_safe and not options.numerical_range:
        return spectrum

    details = source.details | {"enclosure": "numerical range"}
    source = replace(source, details=details, is_enclosure=True)
    if not is_safe:
        source = source.with_caution(f"{finding} Its numerical range is used in their place.")
    if (reach := extent(matrix, 1 + 0j) / spectrum.radius) > 0.01:
        source = source.with_caution(
            f"The numerical range reaches {reach:.2g} ρ into the right half-plane. That part is "
            "left out, so the bound on growth is not strict.",
        )
    return clean(enclosing_polygon(partial(extent, matrix)), noise=options.noise, source=source)


def _decompose(dense: Any) -> tuple[Any, ComplexArray | None]:
    """The eigenvalues, and the complex Schur form unless the matrix is Hermitian."""
    if np.array_equal(dense, dense.conj().T):
        return np.linalg.eigvalsh(dense), None
    form, vectors = schur(dense)
    if np.iscomplexobj(form):
        return form.diagonal(), form
    # Taken from the 2 × 2 blocks of the real form, conjugates agree to the bit.
    imag = np.sqrt(np.abs(form.diagonal(1))) * np.sqrt(np.abs(form.diagonal(-1)))
    return form.diagonal() + 1j * (np.r_[imag, 0] - np.r_[0, imag]), rsf2csf(form, vectors)[0]


def _as_doubles(matrix: Any) -> Any:
    """In real arithmetic if it is real, and sparse if it is mostly zeros."""
    if issparse(matrix) or np.count_nonzero(matrix) < matrix.size / 10:
        matrix = csr_array(matrix.astype(np.result_type(matrix.dtype, float), copy=False))
    entries = matrix if isinstance(matrix, np.ndarray) else matrix.data
    if not np.isfinite(entries).all():
        raise InvalidSpectrum("the matrix has an entry that is not finite.")
    return matrix.astype(complex) if entries.imag.any() else matrix.real.astype(float)
