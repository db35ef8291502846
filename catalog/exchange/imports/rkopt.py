"""RK-Opt's text files: the stages and the order, then named blocks of numbers."""

import math
import re

import numpy as np

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.errors import InvalidMethod
from catalog.exchange.imports.candidate import Candidate, File, digits_of
from catalog.exchange.numerals import number, numbered_lines
from catalog.exchange.pairs import pair_of, without_repeated_result
from catalog.methods.method import Method
from catalog.spectra.readers.opening import HEAD_BYTES
from catalog.verification.result import ORDER_TOLERANCE

OPENING = re.compile(r"#[ \t]*stages?\s+order\s+(\d{1,9})\s+(\d{1,9})\s", re.IGNORECASE)
_BLOCK_NAME = re.compile(r"(?!(?:nan|inf)$)[a-z]\w*|=+", re.IGNORECASE)


def recognizes(file: File) -> bool:
    return bool(OPENING.search(file.text[:HEAD_BYTES]))


def read(file: File) -> list[Candidate]:
    """The Butcher tableau from the blocks A and b, and its estimator from any block bhat."""
    if not (opening := OPENING.search(file.text[:HEAD_BYTES])):
        raise InvalidMethod("RK-Opt's files start with '#stage order' and two integers.")
    stages, order = map(int, opening.groups())
    check_limit(stages, MAX_STAGES, "stages", "Check the line below '#stage order'.")
    # The embedded method may have one more stage, which is the result.
    sizes = {
        "A": [stages**2],
        "b": [stages],
        "Ahat": [0, stages**2, (stages + 1) ** 2],
        "bhat": [0, stages, stages + 1],
    }
    A, b, A_hat, b_hat = _blocks(file.text, sizes).values()
    method = Method.from_butcher(np.reshape(A, (stages, stages)), b, b_hat or None)
    remarks: tuple[str, ...] = ()
    if b_hat and A_hat and not _has_stages_of(method, A_hat):
        method = Method(method.entries)
        remarks = ("The block bhat was left out, since Ahat gives it other stages than A.",)
    method = without_repeated_result(method)
    return [Candidate(method=method, order=order, digits=digits_of(A + b), remarks=remarks)]


def _has_stages_of(method: Method, A_hat: list[float]) -> bool:
    size = math.isqrt(len(A_hat))
    own = pair_of(method, repeat_result=True).A[:size, :size]
    return bool(np.allclose(own.ravel(), A_hat, rtol=0, atol=ORDER_TOLERANCE))


def _blocks(text: str, sizes: dict[str, list[int]]) -> dict[str, list[float]]:
    """sizes: for each block to read, how many numbers it may have."""
    blocks: dict[str, list[float]] = {name: [] for name in sizes}
    names, name = {name.lower(): name for name in sizes}, None
    for line, content in numbered_lines(text):
        if _BLOCK_NAME.fullmatch(content):
            name = names.get(content.lower())
        elif name and not content.startswith(("#", "%")):
            most = max(sizes[name])
            room = most - len(blocks[name])
            if len(words := content.split(maxsplit=room)) > room:
                raise InvalidMethod(f"line {line}: {name} has more than {most} numbers.")
            blocks[name] += [float(number(word, line)) for word in words]
    for name, block in blocks.items():
        if len(block) not in sizes[name]:
            allowed = " or ".join(str(size) for size in sizes[name] if size)
            raise InvalidMethod(f"{name} has {len(block)} numbers, and should have {allowed}.")
    return blocks
