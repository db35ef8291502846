"""Tables with summary rows, and what PETSc and Octave write."""

import numpy as np
import pandas as pd
import pytest

from catalog import CatalogWarning, InputError, load_spectrum

ROWS = "index,real,imag\n0,-1.5,2\n1,-0.25,0.5\n2,-3,0\n"
VALUES = [-3, -1.5 + 2j, -0.25 + 0.5j]
# Its eigenvalues are −1 ± 2i and −3.
ENTRIES = [(1, 1, -1.0), (1, 2, 2.0), (2, 1, -2.0), (2, 2, -1.0), (3, 3, -3.0)]
TRIPLETS = "".join(f"{i} {j}  {value:.16e}\n" for i, j, value in ENTRIES)
PETSC = (
    "%Mat Object: 1 MPI process\n%  type: seqaij\n% Size = 3 3 \n% Nonzeros = 5 \n"
    f"zzz = zeros(5,3);\nzzz = [\n{TRIPLETS}];\n Mat_0x84000000_0 = spconvert(zzz);\n"
)


def octave(name, kind, body, **sizes):
    head = {"name": name, "type": kind, **sizes}
    return "".join(f"# {key}: {value}\n" for key, value in head.items()) + f"{body}\n\n\n"


MATRICES = {
    "petsc": PETSC,
    "petsc complex": PETSC.replace("e+00\n", "e+00 0.0\n").replace("(5,3)", "(5,4)"),
    "petsc dense": "% Size = 3 3\nM = zeros(3,3);\nM = [\n-1 2 0\n-2 -1 0\n0 0 -3\n];\n",
    "one line": "zzz = [" + TRIPLETS.strip().replace("\n", "; ") + "];",
    "plain": TRIPLETS,
    "from 0": "row,col,value\n" + "".join(f"{i - 1},{j - 1},{v}\n" for i, j, v in ENTRIES),
    "save -ascii": "".join(f" {i:.7e} {j:.7e} {v:.7e}\n" for i, j, v in ENTRIES),
    "with sizes": f"3 3 5\n{TRIPLETS}",
    "repeats are added": f"{TRIPLETS}3 3 -1\n3 3 1\n",
    "octave": octave("A", "sparse matrix", TRIPLETS, nnz=5, rows=3, columns=3),
}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "file").write_text(text)
        return load_spectrum(tmp_path / "file", **options).eigenvalues.tolist()

    return read


@pytest.mark.parametrize("label", ["Total", "SUM:", "Grand Total", "mean", "Summe"])
def test_a_labelled_summary_is_left_out_with_a_note(read, label):
    with pytest.warns(CatalogWarning, match=f"Line 5, '{label}.*summary"):
        assert read(f"{ROWS}{label},-4.75,2.5\n") == VALUES


@pytest.mark.parametrize("label", ["", "合計", "max"])
def test_any_other_row_without_a_number_is_refused_with_its_line(read, label):
    with pytest.raises(InputError, match=r"line 5: .*summary"):
        read(f"{ROWS}{label},-4.75,2.5\n")


def test_sums_without_a_label_are_pointed_out(read):
    frame = pd.DataFrame({"re": [-1.1, -2.3, -0.7, -4.2], "im": [1, 0.5, 2, 0]})
    frame.loc["Total"] = frame.sum()
    with pytest.warns(CatalogWarning, match="sum of the others"):
        read(frame.to_csv(index=False))
    with pytest.warns(CatalogWarning, match="sum of the others"):
        load_spectrum(frame)


@pytest.mark.parametrize("text", MATRICES.values(), ids=MATRICES)
def test_a_dumped_matrix_gives_its_eigenvalues(read, text):
    assert read(text, matrix=True) == pytest.approx([-3, -1 + 2j])


def test_a_dump_of_petsc_needs_no_flag(read):
    assert read(PETSC) == pytest.approx([-3, -1 + 2j])


def test_three_lines_of_three_numbers_need_evidence(read):
    text = "1 1 -1\n2 2 -2\n3 3 -4\n"
    with pytest.raises(InputError, match="whole matrix, or lines of row"):
        read(text, matrix=True)
    assert read(f"i j v\n{text}", matrix=True) == pytest.approx([-4, -2, -1])
    whole = np.array([[0.0, 1, 0], [0, 0, -1], [1, 3, -3]])
    lines = "\n".join(" ".join(map(str, row)) for row in whole)
    assert read(lines, matrix=True) == pytest.approx(load_spectrum(whole).eigenvalues)


def test_octaves_variables_are_kept_apart(read):
    text = "# Created by Octave 10.3.0\n"
    text += octave("re", "matrix", " -1\n -2", rows=2, columns=1)
    text += octave("im", "matrix", " -3\n -4", rows=2, columns=1)
    assert read(text) == [-2 + 4j, -1 + 3j]
    text += octave("D", "complex diagonal matrix", "(-5,1)\n(-6,0)", rows=2, columns=2)
    assert read(text, variable="D") == [-6, -5 + 1j]
    with pytest.raises(InputError, match="variable="):
        read(text.replace("name: im", "name: other"))


@pytest.mark.parametrize(
    "header",
    [
        "  k     ||Ax-kx||/||kx||\n------- ----------------",
        "Number of converged eigenpairs: 3\n\n--- ---\n k  ||Ax-kBx||/||kx||\n--- ---",
        "k  ||Ax-kx||",
        "k  eta(x,k)",
        "n  residual",
        "lambda  Rel. error",
    ],
)
@pytest.mark.parametrize("first", [-1.5, -1.5 + 2j])
def test_residuals_beside_the_eigenvalues_are_passed_over(read, header, first):
    assert read(f"{header}\n{first:f}  1e-9\n-3.0  2e-10\n-4.0  0\n") == [-4, -3, first]


def test_a_column_with_negative_numbers_is_neither_an_index_nor_an_error(read):
    assert read("eta\n-1\n-2\n") == [-2, -1]
    for header in ("k,omega", "eta,omega"):
        with pytest.raises(InputError, match="columns="):
            read(f"{header}\n-1.0,2\n-2.0,0\n")
    with pytest.raises(InputError, match="not clear"):
        read("k,residual\n1,1e-9\n2,1e-9\n")


@pytest.mark.parametrize(
    "text",
    [
        '{"re": [-1, -2], "im": [1, 0]}',
        pd.DataFrame({"re": [-1, -2], "im": [1, 0]}).to_html(),
        "[1] -1.5+2i -1.5-2i\n[3] -4+0i",
        "Mat Object: 1 MPI process\nrow 0: (0, -1.)  (1, 2.)\nrow 1: (0, -2.)  (1, -1.)",
        "eigenvalues:\n  - -1.5\n  - -2.0",
        "re,-1,-2,-3\nim,1,2,0",
    ],
    ids=["json", "html", "R", "petsc", "yaml", "transposed"],
)
def test_a_layout_that_is_not_read_is_pointed_to_one_that_is(read, text):
    with pytest.raises(InputError, match="one to a line") as refusal:
        read(text)
    assert "matrix=True" not in str(refusal.value)


def test_a_binary_file_of_petsc_is_pointed_to_its_text_format(tmp_path):
    (tmp_path / "A.dat").write_bytes(np.array([1211216, 3, 3, 5], ">i4").tobytes())
    with pytest.raises(InputError, match="ascii_matlab"):
        load_spectrum(tmp_path / "A.dat")
