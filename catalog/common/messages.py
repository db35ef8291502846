"""Errors and notes as values. `wording` spells the options that they name for whoever asked."""

import math
from collections.abc import Iterable, Iterator
from string import Formatter
from typing import Any, NamedTuple, Self, TypeAlias


class Option(NamedTuple):
    """value: what it is set to, as text; True or False for a switch; None if it is only named."""

    name: str
    value: str | bool | None = None

    @property
    def flag(self) -> str:
        flag = "--" + "no-" * (self.value is False) + self.name.replace("_", "-")
        return f"{flag} {self.value}" if isinstance(self.value, str) else flag


Sentence: TypeAlias = tuple[str | Option, ...]


class Message(str):
    """Text that knows its parts. As a `str` it is worded for the command line.

        Message("{--form:perk} has no {count} stages.", "Give {--family-stages}.", count=40)

    The templates are those of `str.format`, with options beside the fields. The first says what is
    the matter. Any other is advice, which a caller who lacks one of its options does not get. A
    field may be an `Option`, or another message or error. No other field is ever interpreted.

    kind: of an error its class, and of a note what it speaks of. fields: its numbers and names.
    """

    kind: str
    fields: dict[str, Any]
    sentences: tuple[Sentence, ...]

    def __new__(cls, *templates: str, **fields: Any) -> Self:
        sentences = [sentence for template in templates for sentence in _filled(template, fields)]
        plain = {key: one for key, one in fields.items() if _is_plain(one)}
        return cls.of_parts(sentences, "", plain)

    @classmethod
    def of_parts(cls, sentences: Iterable[Sentence], kind: str, fields: dict[str, Any]) -> Self:
        kept = tuple(sentence for sentence in sentences if any(sentence))
        texts = ("".join(x if isinstance(x, str) else x.flag for x in one) for one in kept)
        message = str.__new__(cls, " ".join(texts))
        message.kind, message.fields, message.sentences = kind, fields, kept
        return message

    def of_kind(self, kind: str) -> Self:
        return self.of_parts(self.sentences, kind, self.fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of_parts, (self.sentences, self.kind, self.fields)


def as_message(value: object) -> Message:
    """A message, that of an error, or plain text."""
    if isinstance(value, BaseException) and len(value.args) == 1:
        value = value.args[0]
    return value if isinstance(value, Message) else Message.of_parts([(str(value),)], "", {})


def to_stored(note: str) -> Any:
    """As JSON. Plain text stays as it is, as in the catalogs of earlier releases."""
    message = as_message(note)
    return dict(vars(message)) if message.kind or message.fields else str(note)


def from_stored(stored: Any) -> str:
    if isinstance(stored, str):
        return stored
    sentences = (
        tuple(part if isinstance(part, str) else Option(*part) for part in sentence)
        for sentence in stored["sentences"]
    )
    return Message.of_parts(sentences, stored["kind"], stored["fields"])


def _filled(template: str, fields: dict[str, Any]) -> Iterator[Sentence]:
    """One sentence, and then the advice of any message among its fields."""
    formatter, parts = Formatter(), list[str | Option]()
    for text, name, spec, conversion in formatter.parse(template):
        parts += [text] * bool(text)
        if name is None:
            continue
        spec, value = (spec or "").format(**fields), fields.get(name)
        if name.startswith("--"):
            key = name.removeprefix("--").replace("-", "_")
            parts.append(Option(key.removeprefix("no_"), spec or not key.startswith("no_")))
        elif isinstance(value, Option):
            parts.append(value)
        elif isinstance(value, Message | BaseException) and not (spec or conversion):
            first, *advice = as_message(value).sentences or [()]
            parts += first
            for sentence in advice:
                yield tuple(parts)
                parts = list(sentence)
        else:
            parts.append(format(formatter.convert_field(fields[name], conversion), spec))
    yield tuple(parts)


def _is_plain(value: object) -> bool:
    """Whether it can be stored as JSON, and sent to another process."""
    return isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
