"""NumPy's npz and MATLAB's mat, which hold the same arrays."""

import io
import json
import math
from collections.abc import Sequence
from importlib import metadata
from typing import Any

import numpy as np

from catalog.design.design import Design
from catalog.exchange.naming import by_symbol, label
from catalog.exchange.round_off import check_butcher_form
from catalog.exchange.writing import SIGNATURE

# A MAT-file opens with this many bytes of free text.
MAT_HEADER_BYTES = 116


def write_npz(designs: Sequence[Design]) -> bytes:
    """With several methods, each key starts with the method's symbol and a slash."""
    arrays: dict[str, Any] = {"rk_catalog_version": metadata.version("rk-catalog")}
    for symbol, design in by_symbol(designs).items():
        prefix = f"{symbol}/" if len(designs) > 1 else ""
        arrays |= {prefix + key: value for key, value in _arrays(design, int).items()}
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def write_mat(designs: Sequence[Design]) -> bytes:
    """With several methods, each is a struct under its symbol."""
    from scipy.io import savemat

    # Counts are doubles, since MATLAB rounds any arithmetic that involves an integer type.
    structs = {symbol: _arrays(design, float) for symbol, design in by_symbol(designs).items()}
    file = io.BytesIO()
    variables = structs if len(structs) > 1 else structs.popitem()[1]
    # The stubs of SciPy know only of paths.
    savemat(file, variables, oned_as="column", do_compression=True)  # type: ignore[arg-type, unused-ignore]
    header = f"MATLAB 5.0 MAT-file, {SIGNATURE}".ljust(MAT_HEADER_BYTES).encode()
    return header + file.getvalue()[MAT_HEADER_BYTES:]


def _arrays(design: Design, count: type) -> dict[str, Any]:
    method = design.method
    return {
        "id": design.id,
        "name": label(design),
        "stages": count(design.stages),
        "order": count(design.order),
        "linear_order": count(design.linear_order),
        "dt": math.nan if design.dt is None else design.dt,
        "alpha": method.alpha,
        "beta": method.beta,
        **method.butcher._asdict(),
        "estimator": np.array(method.estimator, dtype=float).reshape(-1, 3),
        "b_hat": np.zeros(0) if method.embedded is None else method.embedded,
        "butcher_round_off": check_butcher_form(design),
        "pseudo_extrema": design.pseudo_extrema,
        "polynomial_zeros": design.polynomial.zeros,
        "record": json.dumps(design.record() | {"provenance": design.provenance}),
    }
