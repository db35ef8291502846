"""SSOCs' gamma_<p>_<S>.txt. Its a_<S>.txt is a Trixi file."""

import math
import re
from decimal import Decimal

from catalog.errors import InvalidMethod
from catalog.exchange.imports import trixi_reading
from catalog.exchange.imports.candidate import Candidate, File
from catalog.exchange.imports.polynomial_files import from_monomials
from catalog.exchange.numerals import number_list

FILE_NAME = re.compile(r"gamma_(\d)_(\d{1,9})\.(?i:txt)")


def recognizes(file: File) -> bool:
    return bool(FILE_NAME.fullmatch(file.name))


def read(file: File) -> list[Candidate]:
    """The file holds γ_{p+1}, …, γ_S. Those before them are 1/k!."""
    if file.name.startswith("a_"):
        return trixi_reading.read(file)
    if not (named := FILE_NAME.fullmatch(file.name)):
        raise InvalidMethod("only the name tells the linear order p. Call it gamma_<p>_<S>.txt.")
    linear_order, stages = map(int, named.groups())
    free = number_list(file.text)
    if len(free) != stages - linear_order:
        raise InvalidMethod(f"expected S − p = {stages - linear_order} numbers, not {len(free)}.")
    taylor = [1 / Decimal(math.factorial(k)) for k in range(linear_order + 1)]
    return [from_monomials(taylor + free)]
