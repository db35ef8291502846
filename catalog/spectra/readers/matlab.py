"""MATLAB's .mat files: up to v7 through SciPy, and v7.3, which is HDF5, through h5py."""

import struct
import zlib
from functools import partial
from typing import IO, Any

from scipy.io import loadmat, whosmat
from scipy.sparse import csc_array

from catalog.common.extras import import_extra
from catalog.common.limits import MAX_FILE_BYTES, check_limit
from catalog.spectra.readers.from_arrays import Variable, checked_sparse, read_variables
from catalog.spectra.readers.read_options import ReadOptions

HEADER_BYTES = 128
COMPRESSED = 15  # The type of a data element that is a zlib stream.
# zlib expands about a thousandfold at most, so a piece of this size stays small.
PIECE_BYTES = 2**12
NUMERIC_CLASSES = ("double", "single", "sparse", "int", "uint")


def read_mat(stream: Any, options: ReadOptions) -> Any:
    _check_inflated_size(stream)

    def load(name: str) -> Any:
        return checked_sparse(loadmat(stream, variable_names=[name])[name])

    variables = {
        name: Variable(shape, partial(load, name), kind == "sparse")
        for name, shape, kind in whosmat(stream)
        if kind.startswith(NUMERIC_CLASSES) and not name.startswith("__")
    }
    return read_variables(variables, options)


def read_hdf5(stream: IO[bytes], options: ReadOptions) -> Any:
    h5py = import_extra(
        "h5py", extra="hdf5", purpose="A v7.3 .mat or HDF5 file", advice="Or save it with -v7."
    )
    variables = {}

    def visit(name: str, node: Any) -> None:
        kind = node.attrs.get("MATLAB_class", b"double")
        kind = kind.decode() if isinstance(kind, bytes) else kind
        if name.startswith("#") or "MATLAB_sparse" in node.parent.attrs:
            return
        if "MATLAB_sparse" in node.attrs:
            shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
            variables[name] = Variable(shape, partial(_load_sparse, node, shape), True)
        elif isinstance(node, h5py.Dataset) and kind.startswith(NUMERIC_CLASSES):
            if "MATLAB_class" not in node.attrs:
                variables[name] = Variable(node.shape, partial(_load_dataset, node))
            elif "MATLAB_empty" not in node.attrs:
                # MATLAB stores its axes in reverse.
                variables[name] = Variable(node.shape[::-1], lambda: _load_dataset(node).T)

    with h5py.File(stream, "r") as file:
        file.visititems(visit)
        return read_variables(variables, options)


def _load_dataset(dataset: Any) -> Any:
    _check_size(dataset.size * dataset.dtype.itemsize)
    values = dataset[()]
    if values.dtype.names == ("real", "imag"):
        return values["real"] + 1j * values["imag"]
    return values


def _load_sparse(group: Any, shape: tuple[int, int]) -> Any:
    data, rows, starts = (_load_dataset(group[name]) for name in ("data", "ir", "jc"))
    return checked_sparse(csc_array((data, rows.astype(int), starts.astype(int)), shape=shape))


def _check_inflated_size(stream: IO[bytes]) -> None:
    """Add up the sizes of the compressed variables, without keeping them."""
    order = {b"IM": "<", b"MI": ">"}.get(stream.read(HEADER_BYTES)[-2:])
    total = 0
    while order and len(tag := stream.read(8)) == 8:
        kind, size = struct.unpack(order + "II", tag)
        end = stream.tell() + size
        inflater = zlib.decompressobj()
        while kind == COMPRESSED and (piece := stream.read(min(PIECE_BYTES, end - stream.tell()))):
            total += len(inflater.decompress(piece))
            _check_size(total)
        stream.seek(end)
    stream.seek(0)


def _check_size(size: int) -> None:
    check_limit(size, MAX_FILE_BYTES, "bytes after decompression", "Save the one variable alone.")
