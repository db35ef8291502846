"""What Octave's `save` writes by default: variables as text, each under a head of comments."""

import io
import re
from functools import partial
from typing import IO, Any

import numpy as np

from catalog.spectra.readers.from_arrays import Variable, read_variables
from catalog.spectra.readers.lines import numbered
from catalog.spectra.readers.numbers import parse_number
from catalog.spectra.readers.read_options import ReadOptions

_FIELD = re.compile(r"^# (\w+): (.*?)\r?$", re.MULTILINE)
_NUMERIC = re.compile(r"(global )?(float |sparse )?(complex )?(diagonal )?(matrix|scalar)")


def read_octave(stream: IO[bytes], options: ReadOptions) -> Any:
    variables = {}
    for block in re.split(r"(?m)^(?=# name: )", stream.read().decode(errors="replace"))[1:]:
        head = dict(_FIELD.findall(block))
        # An array of more dimensions has no rows and columns.
        if _NUMERIC.fullmatch(head["type"]) and "ndims" not in head:
            shape = (int(head.get("rows", 1)), int(head.get("columns", 1)))
            if "diagonal" in head["type"] and not options.matrix:
                shape = (min(shape), 1)
            load = partial(_load, block, head, shape)
            variables[head["name"]] = Variable(shape, load, "sparse" in head["type"])
    return read_variables(variables, options)


def _load(block: str, head: dict[str, str], shape: tuple[int, int]) -> Any:
    from scipy.sparse import coo_array

    cells = (cell for line in numbered(io.StringIO(block)) for cell in line.text.split())
    values = np.fromiter(map(parse_number, cells), np.complex128)
    if "sparse" in head["type"]:
        entries = values.reshape(int(head["nnz"]), 3)
        return coo_array((entries[:, 2], tuple(entries[:, :2].real.T.astype(int) - 1)), shape=shape)
    if "diagonal" in head["type"] and shape[1] > 1:
        values = np.diag(values)
    return values.reshape(shape)
