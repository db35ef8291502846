"""Messages in the spelling of whoever asked: `--stages` in a shell, and `stages=` in Python.

A message is worded on its way out of a public call or a command.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from catalog.common.messages import Message, Option, Sentence, as_message

READ_OPTIONS = frozenset(
    {"noise", "drop_unstable", "matrix", "numerical_range", "columns", "decimal", "variable"}
)


class Caller(NamedTuple):
    """The options that a call or a command has.

    keywords: those to write as in Python or in a plan, each with whether it is true or false.
    flags: those to write as flags; None in Python.
    """

    keywords: Mapping[str, bool]
    flags: frozenset[str] | None = None

    def word(self, message: Message) -> Message:
        """`message` in this caller's spelling, without the advice that it cannot take."""
        kept = [one for at, one in enumerate(message.sentences) if not (at and self._lacking(one))]
        if any(self._lacking(sentence) & READ_OPTIONS for sentence in message.sentences):
            reader = "catalog.load_spectrum" if self.flags is None else "rkcat spectrum add"
            kept.append((f"`{reader}` has options for reading a spectrum.",))
        spelled = (tuple(x if isinstance(x, str) else self._spell(x) for x in one) for one in kept)
        return Message.of_parts(spelled, message.kind, message.fields)

    def _lacking(self, sentence: Sentence) -> set[str]:
        return _named_in(sentence) - {"db", *self.keywords, *(self.flags or ())}

    def _spell(self, option: Option) -> str:
        name, value = option
        if name == "db":
            return "`Catalog(place)`" if self.flags is None else option.flag
        if name in (self.flags or ()):
            return option.flag
        if name not in self.keywords:
            return name.replace("_", " ") + f" {value}" * isinstance(value, str)
        if isinstance(value, str):
            return f"{name}={value if _is_number(value) else repr(value)}"
        is_set = value is False or (value and self.keywords[name])
        return f"{name}={value if is_set else ''}"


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


def worded(message: object) -> Message:
    """A message or an error's, for the current caller."""
    caller = current_caller()
    return as_message(message) if caller is None else caller.word(as_message(message))


def for_python(note: str) -> Message:
    """A note that is read outside any call has keywords in place of its flags."""
    message = as_message(note)
    names = (name for sentence in message.sentences for name in _named_in(sentence))
    return message if current_caller() else Caller(dict.fromkeys(names, False)).word(message)


def _named_in(sentence: Sentence) -> set[str]:
    return {part.name for part in sentence if isinstance(part, Option)}


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
