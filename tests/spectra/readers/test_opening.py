import gzip
import hashlib
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import io, sparse

from catalog import InputError, load_spectrum
from catalog.errors import LimitExceeded
from catalog.spectra.readers import lines, matlab, opening
from tests.support import require_module

VALUES = np.array([-1.5 + 2j, -0.25 - 0.5j, -3, -0.1 + 1j / 4])
PAIRS = np.c_[VALUES.real, VALUES.imag]
MATRIX = np.array([[-1.0, 2, 0], [-2, -1, 0], [0, 0.5, -3]])


def save_v73(path, **variables):
    """MATLAB's layout: a 512-byte header, reversed axes, and a class on every variable."""
    with require_module("h5py").File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            if sparse.issparse(value):
                node = file.create_group(name)
                node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
                node["data"] = value.data
                node["ir"], node["jc"] = value.indices.astype("u8"), value.indptr.astype("u8")
            elif np.iscomplexobj(value):
                node = file.create_dataset(name, data=value.view([("real", "f8"), ("imag", "f8")]))
            else:
                node = file.create_dataset(name, data=value.T)
            node.attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def save_workbook(path, **sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path)


EIGENVALUE_FILES = {
    "text.txt": lambda p: np.savetxt(p, VALUES),
    "zipped.txt.gz": lambda p: np.savetxt(p, PAIRS),
    "ascii.mat": lambda p: np.savetxt(p, PAIRS),
    "vector.npy": lambda p: np.save(p, VALUES),
    "pairs.npy": lambda p: np.save(p, PAIRS.astype(">f8")),
    "fields.npy": lambda p: np.save(p, np.rec.fromarrays(PAIRS.T[::-1], names="im,re")),
    "one.npz": lambda p: np.savez_compressed(p, VALUES, cells=4),
    "parts.npz": lambda p: np.savez(p, imag=VALUES.imag, real=VALUES.real),
    "named.npz": lambda p: np.savez(p, eigenvectors=np.eye(4), eigenvalues=VALUES),
    "v4.mat": lambda p: io.savemat(p, {"x": VALUES}, format="4"),
    "v7.mat": lambda p: io.savemat(p, {"A": MATRIX, "lam": VALUES, "s": "a"}, do_compression=True),
    "v73.mat": lambda p: save_v73(p, x=VALUES[None]),
    "v73pairs.mat": lambda p: save_v73(p, x=PAIRS),
    "column.mtx": lambda p: io.mmwrite(p, VALUES[:, None]),
    "pandas.xlsx": lambda p: pd.DataFrame({"Im": VALUES.imag, "Re": VALUES.real}).to_excel(p),
    "cells.xlsx": lambda p: save_workbook(
        p, notes=[["None here"]], data=[["Title"], [], *([None, str(z)] for z in VALUES)]
    ),
}
MATRIX_FILES = {
    "dense.npy": lambda p: np.save(p, MATRIX),
    "dense.csv": lambda p: np.savetxt(p, MATRIX, delimiter=","),
    "dense.mat": lambda p: io.savemat(p, {"J": MATRIX, "u": np.ones(3)}),
    "dense73.mat": lambda p: save_v73(p, J=MATRIX),
    "array.mtx": lambda p: io.mmwrite(p, MATRIX),
    "sparse.mtx": lambda p: io.mmwrite(p, sparse.coo_array(MATRIX)),
    "sparse.npz": lambda p: sparse.save_npz(p, sparse.csr_array(MATRIX)),
    "sparse.mat": lambda p: io.savemat(p, {"J": sparse.csc_array(MATRIX)}),
    "sparse73.mat": lambda p: save_v73(p, J=sparse.csc_array(MATRIX)),
}


def saved(folder, name):
    (EIGENVALUE_FILES | MATRIX_FILES)[name](folder / name)
    return folder / name


@pytest.mark.parametrize("name", EIGENVALUE_FILES)
def test_every_format_gives_the_same_id(tmp_path, name):
    path = saved(tmp_path, name)
    spectrum = load_spectrum(path)
    assert spectrum.id == load_spectrum(VALUES).id
    assert spectrum.name == name.split(".")[0]
    assert spectrum.source.files == ((name, hashlib.sha256(path.read_bytes()).hexdigest()),)
    if not name.endswith(".gz"):
        path.write_bytes(gzip.compress(path.read_bytes()))
        assert load_spectrum(path).id == spectrum.id


@pytest.mark.parametrize("name", MATRIX_FILES)
def test_a_matrix_is_never_read_as_a_list(tmp_path, name):
    path = saved(tmp_path, name)
    assert load_spectrum(path, matrix=True).eigenvalues[[0, -1]] == pytest.approx([-3, -1 + 2j])
    if not name.startswith("dense"):
        assert load_spectrum(path).source.kind == "matrix"
    else:
        with pytest.raises(InputError, match=r"matrix=True|variable="):
            load_spectrum(path)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.npz", lambda p: np.savez(p, a=[-1, -2], b=[-3, -4])),
        ("a.mat", lambda p: io.savemat(p, {"a": [-1, -2], "b": [-3, -4]})),
        ("a.xlsx", lambda p: save_workbook(p, a=[[-1], [-2]], b=[[-3], [-4]])),
    ],
)
def test_several_arrays_need_a_choice(tmp_path, name, save):
    save(tmp_path / name)
    for options in ({}, {"variable": "c"}):
        with pytest.raises(InputError, match=r"variable=: .*'a'.*'b'"):
            load_spectrum(tmp_path / name, **options)
    assert load_spectrum(tmp_path / name, variable="b").radius == 4


def test_a_formula_without_a_value_is_not_an_empty_row(tmp_path):
    save_workbook(tmp_path / "a.xlsx", data=[[-1], ["=2*A1"], [-3]])
    with pytest.raises(InputError, match="row 2: a formula"):
        load_spectrum(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.npy", lambda p: np.save(p, np.array([-1, -2], dtype=object))),
        ("a.npz", lambda p: np.savez(p, a=sparse.eye_array(2))),
        ("a.pkl", lambda p: p.write_bytes(pickle.dumps([-1, -2]))),
    ],
)
def test_pickles_are_refused(tmp_path, name, save):
    save(tmp_path / name)
    with pytest.raises(InputError, match="pickle"):
        load_spectrum(tmp_path / name)


@pytest.mark.parametrize(
    "name",
    ["zipped.txt.gz", "vector.npy", "one.npz", "v7.mat", "v73.mat", "cells.xlsx", "sparse.mtx"],
)
def test_a_file_that_is_cut_short_is_refused(tmp_path, name):
    path = saved(tmp_path, name)
    data = path.read_bytes()
    for length in range(0, len(data) * 3 // 4, len(data) // 9):
        path.write_bytes(data[:length])
        with pytest.raises(InputError, match=name):
            load_spectrum(path, variable="lam" if name == "v7.mat" else None)


def test_files_that_are_no_spectrum(tmp_path):
    (tmp_path / "noise").write_bytes(np.random.default_rng(0).bytes(500))
    (tmp_path / "empty").touch()
    for name, message in [("noise", "binary"), ("empty", "no eigen"), (".", "cannot be read")]:
        with pytest.raises(InputError, match=message):
            load_spectrum(tmp_path / name)


def write_npy_header(path, shape):
    with path.open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)


def write_holes(path):
    with path.open("wb") as file:
        file.truncate(2**31)


def write_empty_dataset(path):
    with require_module("h5py").File(path, "w") as file:
        file.create_dataset("x", shape=(10**9,), dtype="f8", chunks=(1000,))


MARKET = "%%MatrixMarket matrix coordinate real general\n"
ZEROS = np.broadcast_to(0.0, 2**21)
TOO_LARGE = {
    "holes.txt": write_holes,
    "long.npy": lambda p: write_npy_header(p, (10_000_001,)),
    "rows.mtx": lambda p: p.write_text(MARKET + "99999999 99999999 1\n1 1 -1\n"),
    "entries.mtx": lambda p: p.write_text(MARKET + "9 9 99999999999\n1 1 -1\n"),
    "rows.npz": lambda p: sparse.save_npz(p, sparse.coo_array((10**9, 10**9))),
    "empty.h5": write_empty_dataset,
    "lines.txt": lambda p: p.write_text("-1.000000+2.00i\n" * 100_001),
    "list.txt": lambda p: p.write_text(str([-1] * 250_000)),
    "bomb.gz": lambda p: p.write_bytes(gzip.compress(bytes(2**24))),
    "bomb.npz": lambda p: np.savez_compressed(p, ZEROS),
    "bomb.mat": lambda p: io.savemat(p, {"x": ZEROS}, do_compression=True),
    "bomb.xlsx": lambda p: save_workbook(p, data=[[f"{k}" + "x" * 30_000] for k in range(150)]),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_past_a_limit_the_refusal_needs_little_memory(tmp_path, monkeypatch, name):
    # Files at the real limits would take too long to write.
    monkeypatch.setattr(opening, "MAX_FILE_BYTES", 2**22)
    monkeypatch.setattr(matlab, "MAX_FILE_BYTES", 2**22)
    monkeypatch.setattr(lines, "MAX_EIGENVALUES", 100_000)
    TOO_LARGE[name](tmp_path / name)
    tracemalloc.start()
    try:
        with pytest.raises(LimitExceeded, match=name):
            load_spectrum(tmp_path / name)
        assert tracemalloc.get_traced_memory()[1] < 15e6
    finally:
        tracemalloc.stop()


def test_text_from_a_pipe_loads_neither_scipy_nor_pandas():
    program = (
        "import sys, catalog; print(catalog.load_spectrum('-').radius,"
        "sorted({'scipy', 'pandas', 'openpyxl'} & set(sys.modules)))"
    )
    piped = gzip.compress(b"re,im\n-3,4\n")
    output = subprocess.check_output([sys.executable, "-c", program], input=piped)
    assert output.split() == [b"5.0", b"[]"]


@pytest.mark.parametrize("entry", ["-1,5", "-1.0D+05", "nan", "-1\0"])
def test_matrix_market_entries_are_not_read_in_part(tmp_path, entry):
    (tmp_path / "a.mtx").write_text(f"{MARKET}% note\n2 2 2\n1 1 -1\n2 2 {entry}\n")
    with pytest.raises(InputError, match="line 5"):
        load_spectrum(tmp_path / "a.mtx")
