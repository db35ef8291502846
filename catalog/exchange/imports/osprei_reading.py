"""Reading the polynomial in OSPREI's result files."""

import re
from decimal import Decimal

import numpy as np

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.common.values import ComplexArray
from catalog.errors import InvalidMethod
from catalog.exchange.imports.candidate import Candidate, File, digits_of
from catalog.exchange.imports.polynomial_files import from_monomials, from_pseudo_extrema
from catalog.exchange.numerals import (
    UNSIGNED,
    number,
    number_list,
    numbered_lines,
    shown,
    to_number,
)
from catalog.forms.perk.tableau import perk_method

# The files that hold a whole polynomial, the most accurate first.
RESULTS = ("RealImag_Optimized_", "gamma_", "MonCoeffs", "a_Unknown", "PE_")
PARTS = ("Real_Optimized_", "PureReal", "TrueComplex", "SE_Factors")
FILE_NAME = re.compile(rf"({'|'.join(RESULTS + PARTS)})(\d{{1,9}})(_\d+)?\.(?i:txt)")
# A file may be read as an even or an odd number of stages. One reading is chosen if its error in
# the condition of order 2 is at most this share of the other's.
MAX_ERROR_RATIO = 0.01
_ROOT = re.compile(rf"([+-]?{UNSIGNED})(?: ?\+ ?(-?{UNSIGNED})im?)?")


def recognizes(file: File) -> bool:
    """Trixi.jl writes a gamma_<S>.txt too. That begins with γ_3, and OSPREI's with γ_1 = 1."""
    if not (named := FILE_NAME.fullmatch(file.name)):
        return False
    return named[1] != "gamma_" or abs(float(to_number(file.first_line) or 0) - 1) < 0.01


def read(file: File) -> list[Candidate]:
    """A renamed file is taken for a list of roots if it has an imaginary unit, else for γ_1, …."""
    named, text = FILE_NAME.fullmatch(file.name), file.text
    kind = named[1] if named else RESULTS[0] if "i" in text else "gamma_"
    if kind in PARTS:
        raise InvalidMethod("this is only a part of a result. Import RealImag_Optimized_<S>.txt.")
    if kind in ("RealImag_Optimized_", "PE_"):
        return [from_pseudo_extrema(_pseudo_extrema(_roots(text), named))]
    numbers = number_list(text)
    if kind == "a_Unknown":
        if named and len(numbers) != int(named[2]) - 2:
            raise InvalidMethod("this is a method only at order 2. Import gamma_<S>.txt.")
        check_limit(len(numbers) + 2, MAX_STAGES, "stages", "Check the file.")
        method = perk_method(2, len(numbers) + 2, [float(value) for value in numbers])
        return [Candidate(method=method, order=2, digits=digits_of(numbers))]
    _check_count(named, len(numbers))
    return [from_monomials([Decimal(1), *numbers])]


def redundant(file_names: set[str]) -> set[str]:
    """The files of OSPREI to skip: for each stage count, all but the most accurate one."""
    own = [match for name in file_names if (match := FILE_NAME.fullmatch(name))]
    own = [match for match in own if not (match[1] == "gamma_" and match[3])]  # Those are SSOCs'.
    best: dict[str, str] = {}
    for kind in RESULTS:
        best = {match[2]: match[0] for match in own if match[1] == kind} | best
    return {match[0] for match in own} - set(best.values())


def _pseudo_extrema(roots: ComplexArray, named: re.Match[str] | None) -> ComplexArray:
    """Each root stands for a pair, but for even S the leftmost is real, whatever is printed."""
    pairs = np.delete(roots, roots.real.argmin())
    even, odd = np.r_[roots.real.min(), pairs, pairs.conj()], np.r_[roots, roots.conj()]
    if named is None:
        return _by_evidence(even, odd, is_real=not roots[roots.real.argmin()].imag)
    is_odd = int(named[2]) % 2
    _check_count(named, 2 * len(roots) + is_odd)
    if is_odd and named[1] == "PE_" and not roots[0].imag:
        raise InvalidMethod(
            "with an odd number of stages, this file lacks an imaginary part. Import "
            "RealImag_Optimized_<S>.txt."
        )
    return np.asarray(odd if is_odd else even)


def _by_evidence(even: ComplexArray, odd: ComplexArray, *, is_real: bool) -> ComplexArray:
    """The reading that has order 2, for which −Σ 1/r = 1/2."""
    with np.errstate(all="ignore"):
        even_misses, odd_misses = (abs((1 / roots).sum() + 0.5) for roots in (even, odd))
    if odd_misses < MAX_ERROR_RATIO * even_misses:
        return odd
    if even_misses < MAX_ERROR_RATIO * odd_misses or is_real:
        return even
    raise InvalidMethod(
        f"these roots may be those of {len(even) + 1} or of {len(odd) + 1} stages. Name the file "
        "RealImag_Optimized_<S>.txt."
    )


def _check_count(named: re.Match[str] | None, stages: int) -> None:
    if named and stages != int(named[2]):
        raise InvalidMethod(f"the name says {named[2]} stages, but the numbers make {stages}.")


def _roots(text: str) -> ComplexArray:
    roots = []
    for line, content in numbered_lines(text):
        if not (match := _ROOT.fullmatch(" ".join(content.split(maxsplit=3)))):
            raise InvalidMethod(
                f"line {line}: expected a root such as -3.5 + 2.25i, got {shown(content)}."
            )
        roots.append(complex(number(match[1], line), number(match[2] or "0", line)))
        check_limit(2 * len(roots), MAX_STAGES, "stages", "Check that this is the right file.")
    if not roots:
        raise InvalidMethod("there are no roots.")
    return np.array(roots)
