"""Messages in the spelling of whoever asked: `--stages` in a shell, and `stages=` in Python.

Every message is written with flags, as in "--form perk needs --family-stages". It is respelled on
its way out of a public call or a command, and loses any advice that the call cannot take.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

READ_OPTIONS = frozenset(
    {"noise", "drop_unstable", "matrix", "numerical_range", "columns", "decimal", "variable"}
)
# The word after one of these flags is its value. After any other, only a number is.
_TAKES_A_WORD = {"form", "region", "solver", "format", "table", "kind", "decimal", "columns"}
_NO_VALUES = {"must", "has", "applies", "picks", "needs", "is", "or", "and"}
_FLAG = re.compile(
    r"`(?P<call>optimize|build) (?P<arguments>--[^`]*)`"
    r"|`[^`]*`|(?<!\w)'[^']*'"
    r"|(?<![^\s(])--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w/]|\.\w)"
    r"(?: (?P<value>-?\w+(?:[-+.,]\w+)*))?"
)
_CLAUSE_END = re.compile(r"((?<=[.;]) )")


class Caller(NamedTuple):
    """The options that a call or a command has.

    keywords: those to write as in Python or in a plan, each with whether it is true or false.
    flags: those to leave as flags; None in Python.
    """

    keywords: Mapping[str, bool]
    flags: frozenset[str] | None = None

    def has(self, name: str) -> bool:
        return name == "db" or name in self.keywords or name in (self.flags or ())


_CALLER: ContextVar[Caller | None] = ContextVar("caller", default=None)


def current_caller() -> Caller | None:
    return _CALLER.get()


@contextmanager
def speaking_to(caller: Caller) -> Iterator[None]:
    token = _CALLER.set(caller)
    try:
        yield
    finally:
        _CALLER.reset(token)


def respell(message: str) -> str:
    """`message` for the current caller. Its first clause says what is wrong, and always stays."""
    if (caller := current_caller()) is None:
        return message
    first, *rest = _CLAUSE_END.split(message)[::2]
    kept, lacking = [first], _lacking(first, caller)
    for clause in rest:
        if not (missing := _lacking(clause, caller)):
            kept.append(clause)
        elif kept[-1].endswith(";") and not clause.endswith(";"):
            kept[-1] = kept[-1][:-1] + "."
        lacking |= missing
    if lacking & READ_OPTIONS:
        reader = "catalog.load_spectrum" if caller.flags is None else "rkcat spectrum add"
        kept.append(f"`{reader}` has options for reading a spectrum.")
    return _FLAG.sub(lambda match: _spelled(match, caller), " ".join(kept))


def for_python(note: str) -> str:
    """A note that is read in Python, outside any call, with keywords in place of its flags."""
    if current_caller() is not None:
        return note
    names = {_name(match) for match in _FLAG.finditer(note) if match["name"]}
    return _FLAG.sub(lambda match: _spelled(match, Caller(dict.fromkeys(names, False))), note)


def _name(match: re.Match[str]) -> str:
    return match["name"].removeprefix("no-").replace("-", "_")


def _lacking(clause: str, caller: Caller) -> set[str]:
    named = (_name(match) for match in _FLAG.finditer(clause) if match["name"])
    return {name for name in named if not caller.has(name)}


def _spelled(match: re.Match[str], caller: Caller) -> str:
    if match["call"] and caller.flags is None:
        arguments = (_keyword(flag, False)[0] for flag in _FLAG.finditer(match["arguments"]))
        return f"`{match['call']}(..., {', '.join(arguments)})`"
    if not match["name"]:
        return match[0]
    name = _name(match)
    if name == "db" and caller.flags is None:
        return match[0].replace("--db", "`Catalog(place)`")
    if name == "db" or name in (caller.flags or ()):
        return match[0]
    if name not in caller.keywords:
        return match[0].replace(f"--{match['name']}", match["name"].replace("-", " "))
    return " ".join(filter(None, _keyword(match, caller.keywords[name])))


def _keyword(match: re.Match[str], is_switch: bool) -> tuple[str, str | None]:
    """The flag as a keyword, and the word after it unless that was its value."""
    name, word = _name(match), match["value"]
    if match["name"].startswith("no-"):
        return f"{name}=False", word
    if is_switch:
        return f"{name}=" + ("" if word == "must" else "True"), word
    if word and re.fullmatch(r"-?\d[\d.e+-]*", word):
        return f"{name}={word}", None
    if word and ("." in word or (name in _TAKES_A_WORD and word not in _NO_VALUES)):
        return f"{name}={word!r}", None
    return f"{name}=", word
