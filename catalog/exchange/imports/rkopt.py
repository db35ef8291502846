"""RK-Opt's text files: the stages and the order, then named blocks of numbers."""

import re

import numpy as np

from catalog.common.limits import MAX_STAGES, check_limit
from catalog.errors import InvalidMethod
from catalog.exchange.imports.candidate import Candidate, File, digits_of
from catalog.exchange.numerals import number, numbered_lines
from catalog.methods.method import Method

OPENING = re.compile(r"\s*#stage\s+order\s+(\d{1,9})\s+(\d{1,9})\s")
_BLOCK_NAME = re.compile(r"(?!(?:nan|inf)$)[a-z]\w*|=+", re.IGNORECASE)


def recognizes(file: File) -> bool:
    return bool(OPENING.match(file.text))


def read(file: File) -> list[Candidate]:
    """The Butcher tableau, from the blocks A and b."""
    if not (opening := OPENING.match(file.text)):
        raise InvalidMethod("line 1: RK-Opt's files start with '#stage order' and two integers.")
    stages, order = map(int, opening.groups())
    check_limit(stages, MAX_STAGES, "stages", "Check line 2.")
    blocks = _blocks(file.text, {"A": stages**2, "b": stages})
    method = Method.from_butcher(np.reshape(blocks["A"], (stages, stages)), blocks["b"])
    return [Candidate(method=method, order=order, digits=digits_of(blocks["A"] + blocks["b"]))]


def _blocks(text: str, sizes: dict[str, int]) -> dict[str, list[float]]:
    blocks: dict[str, list[float]] = {name: [] for name in sizes}
    name = None
    for line, content in numbered_lines(text):
        if _BLOCK_NAME.fullmatch(content):
            name = content
        elif name in blocks:
            room = sizes[name] - len(blocks[name])
            if len(words := content.split(maxsplit=room)) > room:
                raise InvalidMethod(f"line {line}: {name} has more than {sizes[name]} numbers.")
            blocks[name] += [float(number(word, line)) for word in words]
    for name, size in sizes.items():
        if len(blocks[name]) != size:
            raise InvalidMethod(f"{name} has {len(blocks[name])} numbers, and should have {size}.")
    return blocks
