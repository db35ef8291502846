"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is ever unpickled."""

import math
from collections.abc import Callable
from functools import partial
from typing import IO, Any
from zipfile import ZipFile

from numpy.lib import format as npy

from catalog.common.limits import MAX_FILE_BYTES, check_limit
from catalog.errors import InvalidSpectrum
from catalog.spectra.readers.from_arrays import Variable, checked_sparse, read_variables
from catalog.spectra.readers.read_options import ReadOptions


def read_npy(stream: IO[bytes], options: ReadOptions) -> Any:
    return _npy_variable(lambda: _rewound(stream)).read(options)


def read_npz(stream: IO[bytes], options: ReadOptions) -> Any:
    archive = ZipFile(stream)
    variables = {
        member.removesuffix(".npy"): _npy_variable(partial(archive.open, member))
        for member in archive.namelist()
        if member.endswith(".npy")
    }
    if not variables:
        raise InvalidSpectrum(
            "this archive is neither .npz nor .xlsx. If it is a spreadsheet, save it as .xlsx or "
            ".csv. Otherwise unpack it."
        )
    if not {"format", "shape", "data"} <= variables.keys():
        return read_variables(variables, options)
    from scipy.sparse import load_npz

    shape = tuple(variables["shape"].load()[:3].tolist())
    return Variable(shape, lambda: checked_sparse(load_npz(_rewound(stream))), True).read(options)


def _npy_variable(reopen: Callable[[], IO[bytes]]) -> Variable:
    stream = reopen()
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    check_limit(math.prod(shape) * dtype.itemsize, MAX_FILE_BYTES, "bytes", "Save less.")

    def load() -> Any:
        if dtype.hasobject:
            raise InvalidSpectrum(
                "it holds pickled objects, which could run code. Save an array of numbers, or a "
                "sparse matrix with scipy.sparse.save_npz."
            )
        return npy.read_array(reopen(), allow_pickle=False)

    return Variable(shape, load)


def _rewound(stream: IO[bytes]) -> IO[bytes]:
    stream.seek(0)
    return stream
