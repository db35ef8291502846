import codecs
import contextlib
import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog import CatalogWarning, InputError, load_spectrum
from catalog.spectra.readers.from_text import SAMPLE_LINES, read_text
from catalog.spectra.readers.read_options import ReadOptions
from tests.support import shared_file

VALUES = [-1.5 + 2j, -0.25 - 0.5j, -3]

SPELLINGS = {
    "plain": "-1.5+2i\n-0.25-0.5i\n-3",
    "julia": "-1.5 + 2.0im\n-0.25 - 0.5im\n-3.0 + 0.0im\n",
    "julia row": "-1.5 + 2.0im\t-0.25 - 0.5im\t-3.0 + 0.0im\n",
    "julia vector": "ComplexF64[-1.5 + 2.0im, -0.25 - 0.5im, -3.0 + 0.0im]",
    "julia single": "Complex{Float32}[-1.5f0 + 2.0f0im, -2.5f-1 - 0.5f0im, -3.0f0 + 0.0f0im]",
    "julia display": "3-element Vector{ComplexF64}:\n -1.5 + 2.0im\n -0.25 - 0.5im\n -3.0 + 0.0im",
    "matlab row": "-1.5+2i,-0.25-0.5i,-3+0i\n",
    "matlab display": "lam =\n\n  -1.5000 + 2.0000i\n  -0.2500 - 0.5000i\n  -3.0000 + 0.0000i\n",
    "matlab column": "lam = [-1.5+2i; -0.25-0.5i; -3];",
    "matlab pairs": "lam = [\n-1.5 2\n-0.25 -0.5\n-3 0\n];",
    "plus minus": "-1.5+2i\n-0.25+-0.5i\n-3 + -0i",
    "savetxt": " (-1.50e+00+2.00e+00j)\n (-2.5e-01+-5.0e-01j)\n (-3.00e+00+0.00e+00j)\n",
    "numpy print": "[-1.5 +2.j  -0.25-0.5j\n -3.  +0.j ]",
    "numpy repr": "array([-1.5 +2.j , -0.25-0.5j,\n       -3.  +0.j ], dtype=complex64)",
    "python list": "[np.complex128(-1.5+2j), (-0.25-0.5j), np.float64(-3.0)]",
    "json pairs": json.dumps([[-1.5, 2], [-0.25, -0.5], [-3, 0]], indent=1),
    "pandas": ",lam\n0,(-1.5+2j)\n1,(-0.25-0.5j)\n2,(-3+0j)\n",
    "pandas unnamed": ",0\n0,(-1.5+2j)\n1,(-0.25-0.5j)\n2,(-3+0j)\n",
    "pandas filtered": ",0\n7,(-1.5+2j)\n3,(-0.25-0.5j)\n12,(-3+0j)\n",
    "pandas unnamed pairs": ",0,1\n0,-1.5,2.0\n1,-0.25,-0.5\n2,-3.0,0.0\n",
    "pandas print": "     im    re\n0   2.0 -1.50\n1  -0.5 -0.25\n2   0.0 -3.00",
    "r": '"","x"\n"1",-1.5+2i\n"2",-0.25-0.5i\n"3",-3+0i\n',
    "fortran": " ( -1.5000 , 2.0000 )\n (-2.5D-01,-5.0D-01)\n (-3.,0.)\n",
    "fortran row": "   (-1.5,2.0)   (-0.25,-0.5)   (-3.0,0.0)\n",
    "fortran columns": " -0.15D+01  0.20D+01\n -0.25D+00 -0.50D+00\n -0.30D+01  0.00D+00\n",
    "c++": "(-1.5,2)\n(-0.25,-0.5)\n(-3,0)\n",
    "slepc": "Eigenvalues = \n   -1.50000+2.00000i\n   -0.25000-0.50000i\n   -3.00000\n",
    "slepc matlab": "%Object\nLambda_EPS_0x1 = [\n-1.5e+00+2.0e+00i\n-2.5e-01-5e-01i\n-3e0\n];",
    "mathematica": "{-1.5 + 2.*I, -2.5*^-1 - 0.5 I,\n -3.`15.95}",
    "two columns": "-1.5 2\n-0.25\t\t-0.5\n  -3   0\n",
    "csv": "-1.5, 2\n-0.25, -0.5\n-3, 0\n",
    "index and value": "1 -1.5 + 2i\n2 -0.25 - 0.5i\n3 -3\n",
    "index and parts": "0,-1.5,2\n1,-0.25,-0.5\n2,-3,0\n",
    "either order": "IMAG,Real\n2,-1.5\n-0.5,-0.25\n0,-3\n",
    "long names": "Imaginary part Real part\n2 -1.5\n-0.5 -0.25\n0 -3\n",
    "header in a comment": "# Im(λ) Re(λ)\n2 -1.5\n-0.5 -0.25\n0 -3\n",
    "units": "im,re\n(1/s),(1/s)\n2,-1.5\n-0.5,-0.25\n0,-3\n",
    "other columns": 'mode,lambda_i,note,lambda_r\na,2,"x, y",-1.5\nb,-0.5,,-0.25\nc,0,z,-3\n',
    "title": "2D run, 64 cells\nDegree,3\n\nre,im\n-1.5,2\n,\n-0.25,-0.5\n-3,0,\n",
    "title alone": "My report,\n,\n-1.5,2\n-0.25,-0.5\n-3,0\n",
    "title of one column": 'My report\n""\nlambda\n-1.5+2i\n-0.25-0.5i\n-3',
    "fenced": "```csv\nre,im\n1/s,rad/s\n-1.5,2\n-0.25,-0.5\n-3,0\n```",
    "joined files": "re,im\n-1.5,2\nre,im\n-0.25,-0.5\n-3,0\n",
    "margin": ",,\n,re,im\n,-1.5,2\n,-0.25,-0.5\n,-3,0\n",
    "markdown": "| re | im |\n|---|---|\n| -1.5 | 2 |\n| -0.25 | -0.5 |\n| -3 | 0 |\n",
    "semicolons": "sep=;\nRe;Im\n-1,5;2\n-0,25;-0,5\n-3;0\n",
    "tabs and commas": "-1,5\t2\n-0,25\t-0,5\n-3\t0\n",
    "spaces and commas": "-1,5 2\n-0,25 -0,5\n-3 0\n",
    "quoted commas": '"-1,5","2"\n"-0,25","-0,5"\n"-3","0"\n',
    "complex commas": "-1,5+2i\n-0,25-0,5i\n-3\n",
    "typography": "−1.5\u00a0+\u00a02i\n–0.25 − 0.5I\n\u200b−3E0\x1a",
    "comments": "# one, two\n-1.5+2i  % first\n! -7\n\n-0.25-0.5J // second\n-3\n# end",
}

REFUSALS = [
    ("", "no eigenvalues"),
    ("# nothing\n\n", "no eigenvalues"),
    ("re,im\n", "no eigenvalues"),
    ("[]", "no eigenvalues"),
    ("-1+2i\nabc\n-3", "line 2: expected a number"),
    ("-1+2k\n-2\n-3", "line 1: expected a number"),
    ("-l.5\n-2\n-3", "line 1: expected a number"),
    ("0+2k\n-2\n-3", "line 1: expected a number"),
    ("*******\n-2\n-3", "line 1: expected a number"),
    ("abc,2.5\n-2.5,1\n-3,0", "line 1: expected a number"),
    ("NaN\n-2\n-3", "line 1: 'NaN' is not finite"),
    ("NaN + NaN*im\n-2\n-3", "line 1"),
    ("-1\n\n-1e999", "line 3: .* not finite"),
    ("-1\n-Inf", "line 2"),
    ("-1\n#N/A\n-2", "line 2"),
    ("#DIV/0!\n-1\n-2", "line 1"),
    ('lam\n-1\n""\n-2', "line 3: a value is missing"),
    ("re,im\n-1,2\n,3", "line 3: a value is missing"),
    ("re,im\n-1,2\n-3,\n-4,1", "line 3: expected 2 columns"),
    ("-1 2\n-3\n-4 1", "line 2: expected 2 columns"),
    ("-1 2\n-3 1 5\n-4 1", "line 2: expected 2 columns"),
    ("re,im\n-1,5,2,5\n-2,5,1,5", "columns"),
    ("-1 x\n-3 y\n-4 z", "line 1"),
    ("[-1.+2.j -2.+1.j ... -3.+0.j]", "line 1: the list is cut short"),
    ("-1\n ⋮\n-3", "line 2: the list is cut short"),
    ("...\n-1\n-3", "line 1: the list is cut short"),
    ("{-1, <<5>>, -3}", "cut short"),
    ("[-1, -2,\n-3", "line 2: .* no closing bracket"),
    ("re = [-1, -2]\nim = [1, 2]", "line 2: .* follows the end of the list"),
    ("lam =\n\n 1.0e+03 *\n\n -1.2 + 2.0i", "line 3: MATLAB's display"),
    ("-1;2,5\n-1.234;2\n-3,5;1", "line 2: .* decimal comma"),
    ("eigenvalue\nabout -9\n-1\n-2", "line 2: expected a number"),
    ('"-1,234",5\n"-2,500",0', "decimals or thousands"),
    ("0,1\n-1.5,2.0\n-3.0,0.0", "header from pandas"),
    ("abs,angle\n2.5,3.0\n1.5,2.0", "--columns"),
    ("eigenvalue,omega\n-2.5,1e-9\n-1.5,1e-8", "--columns"),
    ("imag\n-2\n-1", "--columns"),
]

AMBIGUOUS = [
    ("-1,5\n-2,25", {"decimal": "comma"}, [-1.5, -2.25]),
    ("-1,5\n-2,25", {"decimal": "point"}, [-1 + 5j, -2 + 25j]),
    ("-1 -2\n-3 -4", {"columns": "1,2"}, [-1 - 2j, -3 - 4j]),
    ("-1 -2\n-3 -4", {"columns": "all"}, [-1, -2, -3, -4]),
    ("a,b,c\n1.5,-2,3\n4,-5,6", {"columns": "B,c"}, [-2 + 3j, -5 + 6j]),
    ("-1+2i 1e-9\n-3+1i 1e-8", {"columns": 1}, [-1 + 2j, -3 + 1j]),
    ("-1 0 0\n1 -1 0\n0 1 -1", {"matrix": True}, [[-1, 0, 0], [1, -1, 0], [0, 1, -1]]),
    ("[-1 0 0; 1 -1 0; 0 1 -1]", {"matrix": True}, [[-1, 0, 0], [1, -1, 0], [0, 1, -1]]),
]


def read(text, **options):
    return read_text(text.split("\n"), ReadOptions.from_options(**options)).tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_values(text):
    assert read(text) == VALUES


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-1+2i\n-1 + 2im\n(-1+2j)\n-1+-2i\n-1 + -2i", [-1 + 2j] * 3 + [-1 - 2j] * 2),
        ("2j\n(-1+0j)", [2j, -1]),
        ("{I, -1 - I, -2 I}", [1j, -1 - 1j, -2j]),
        ("(-1.0-100,1.0-101)\n-2.0-100\n-1.5-100*I", [-1e-100 + 1e-101j, -2e-100, -1.5 - 100j]),
        ("[-1. -2.]", [-1, -2]),
        ("[-1. -2. -3.\n -4.]", [-1, -2, -3, -4]),
        ('"-1,234.5",2\n-3.5,1', [-1234.5 + 2j, -3.5 + 1j]),
        ("-1.234,5;2\n-3,5;1", [-1234.5 + 2j, -3.5 + 1j]),
        ("-1,234.5\n-3,100.5", [-1 + 234.5j, -3 + 100.5j]),
        ("-1 -2 -3", [-1, -2, -3]),
        ("-1.5 2.0", [-1.5 + 2j]),
        ("re,im\n-1,2", [-1 + 2j]),
        ("n,im,re\n1,2,-1", [-1 + 2j]),
        ("# re,im\n-1,2\n-3,4", [-1 + 2j, -3 + 4j]),
        ("-1,5\n-2,05", [-1.5, -2.05]),
        ("0 -1\n1 -2.5", [-1, -2.5]),
        ("0,1\n-1,1\n-1,-1", [1j, -1 + 1j, -1 - 1j]),
    ],
)
def test_corners_of_the_grammar(text, values):
    assert read(text) == values


@pytest.mark.parametrize(("text", "message"), REFUSALS)
def test_nothing_is_skipped_or_misread(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(("text", "options", "values"), AMBIGUOUS)
def test_a_refusal_names_the_option_that_settles_it(text, options, values):
    with pytest.raises(InputError, match=f"--{next(iter(options))}"):
        read(text)
    assert read(text, **options) == values


def test_lines_after_the_sample_are_held_to_its_layout():
    lines = ["-1.5,2"] * SAMPLE_LINES
    assert read("\n".join([*lines, "# note", "-3,0"]))[-2:] == [-1.5 + 2j, -3]
    with pytest.raises(InputError, match=f"line {SAMPLE_LINES + 1}:"):
        read("\n".join([*lines, "-3;0"]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("largest: -9+1i\n-1\n-2", "taken as a title"),
        ("  -1.0000000e+00\n  -2.0000000e+00", "drops"),
    ],
)
def test_what_may_have_been_lost_gets_a_warning(text, message):
    with pytest.warns(CatalogWarning, match=message):
        assert read(text) == [-1, -2]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_keep_the_id(tmp_path, encoding, newline):
    text = "Größe – Test\nRe;Im\n–1,5;2\n-0,25;-0,5\n-3;0\n".replace("\n", newline)
    if encoding == "cp1252":
        (tmp_path / "a.csv").write_bytes(codecs.encode(text, encoding))
        with pytest.raises(InputError, match=r"line \d: .* save the file as UTF-8"):
            load_spectrum(tmp_path / "a.csv")
        text = text.replace("–1", "-1")
    (tmp_path / "a.csv").write_bytes(codecs.encode(text, encoding))
    assert load_spectrum(tmp_path / "a.csv").id == load_spectrum(VALUES).id


def test_published_lists_are_read_or_refused():
    assert load_spectrum(shared_file("spectra/osprei_1d_burgers.txt")).cleaning.given == 513
    with pytest.raises(InputError, match=r"not_a_spectrum.txt: \d+ of \d+ .* positive real part"):
        load_spectrum(shared_file("spectra/not_a_spectrum.txt"))


finite = st.floats(allow_nan=False, allow_infinity=False)
eigenvalues = st.lists(st.builds(complex, finite.map(lambda x: -abs(x)), finite), min_size=1)
WRITERS = [
    lambda values: "\n".join(map(repr, values)),
    lambda values: "\n".join(f"{z.real!r} + {z.imag!r}im" for z in values),
    lambda values: "\n".join(f" ({z.real:.17E}, {z.imag:.17E})".replace("E", "D") for z in values),
    lambda values: "\n".join(["im;re", *(f"{z.imag};{z.real}".replace(".", ",") for z in values)]),
    lambda values: np.array2string(np.array(values), floatmode="unique"),
    lambda values: pd.DataFrame({"lam": values}).to_csv(),
    lambda values: pd.DataFrame({"Re": np.real(values), "Im": np.imag(values)}).to_csv(sep="\t"),
    repr,
]


@settings(max_examples=150)
@given(eigenvalues, st.sampled_from(WRITERS))
def test_any_doubles_come_back_to_the_bit(values, write):
    assert read(write(values)) == values


@settings(max_examples=100)
@given(eigenvalues, st.sampled_from(["?", "nan", "-1x", "...", "-"]), st.data())
def test_a_damaged_line_is_reported_wherever_it_is(values, damage, data):
    lines = [repr(value) for value in values]
    position = data.draw(st.integers(0, len(lines)))
    lines.insert(position, damage)
    with pytest.raises(InputError, match=f"line {position + 1}:"):
        read("\n".join(lines))


FRAGMENTS = [*"-+.,;|\t\n\n\n \"'()[]{}#%=eijI01259", "re", "im", "-1.5", "2i", "*^", "lam", "\x00"]


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from(FRAGMENTS), max_size=30).map("".join) | st.text(),
    st.sampled_from([{}, {}, {"matrix": True}, {"columns": "2,1"}, {"decimal": "comma"}]),
)
def test_any_text_gives_finite_values_or_an_input_error(text, options):
    with contextlib.suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", CatalogWarning)
        assert np.isfinite(read(text, **options)).all()
