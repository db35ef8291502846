"""Reading the coefficient files of Trixi.jl."""

import re

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.errors import InvalidMethod
from catalog.exchange.imports.candidate import Candidate, File, digits_of
from catalog.exchange.numerals import number_list
from catalog.exchange.trixi_files import FIXED_STAGES, to_subdiagonal
from catalog.forms.perk.tableau import perk_method

FILE_NAME = re.compile(r"(gamma|a)_(\d{1,9})(?:_(\d{1,9}))?\.(?i:txt)")


def recognizes(file: File) -> bool:
    return bool(FILE_NAME.fullmatch(file.name))


def read(file: File) -> list[Candidate]:
    """The user's order is needed only for a file that was renamed."""
    numbers, order = [float(value) for value in number_list(file.text)], file.order
    if named := FILE_NAME.fullmatch(file.name):
        count, stages = int(named[2]), int(named[3] or named[2])
        order = _order_of_file(named[1], count, len(numbers))
    elif order in FIXED_STAGES:
        count = stages = len(numbers) + FIXED_STAGES[order]
    else:
        raise InvalidMethod.saying("the name does not tell the order.", "Give {--order:2}, 3 or 4.")
    check_limit(stages, MAX_STAGES, "stages", "Check the file's name.")
    if count > stages:
        raise InvalidMethod(f"a member cannot have {count} stages in a family of {stages}.")
    method = perk_method(order, stages, to_subdiagonal(numbers, stages) if order == 2 else numbers)
    return [Candidate(method=method, order=order, digits=digits_of(numbers))]


def _order_of_file(prefix: str, stages: int, lines: int) -> int:
    expected = {
        order: stages - FIXED_STAGES[order] for order in ((3, 4) if prefix == "a" else (2,))
    }
    for order, count in expected.items():
        if lines == count:
            return order
    choices = " or ".join(f"{n} for order {order}" for order, n in expected.items() if n >= 0)
    raise InvalidMethod(
        f"{lines} numbers do not fit {stages} stages, which need {choices or 'more'}."
    )
