"""Every error and warning of the package.

`rkcat` exits with status 2 on an `InputError`, and with 1 on any other `CatalogError` and on a
`DiskFailed`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from catalog.common.messages import Message, as_message
from catalog.common.wording import Caller, speaking_to, worded


class CatalogError(Exception):
    """Base of all errors that rk-catalog raises on purpose."""

    @classmethod
    def saying(cls, /, *templates: str, **fields: Any) -> Self:
        """An error that names options. `Message` explains the templates."""
        return cls(Message(*templates, **fields))

    @property
    def message(self) -> Message:
        return as_message(self).of_kind(type(self).__name__)


class InputError(CatalogError, ValueError):
    """The input or the options are wrong, so no work was attempted."""


class InvalidSpectrum(InputError):
    """The eigenvalues, matrix or right-hand side cannot be read or used."""


class InvalidRequest(InputError):
    """An option is out of range, or contradicts another."""


class InvalidMethod(InputError):
    """The coefficients do not describe an explicit Runge-Kutta method."""


class NotFound(InputError):
    """No method, spectrum or catalog goes by that name."""


class LimitExceeded(InputError):
    """The input is larger than one of the limits in `catalog.common.limits`."""


class MissingExtra(InputError):
    """An optional dependency is needed and not installed."""


class DesignFailed(CatalogError):
    """The request was valid, but gave no verified method."""


class NoStableStep(DesignFailed):
    """No polynomial of this degree and order is stable at any positive step."""


class NotConverged(DesignFailed):
    """A solver stopped before it had a stable polynomial."""


class NoSuchMethod(DesignFailed):
    """The form has no method of the requested order for this polynomial."""


class VerificationFailed(DesignFailed):
    """The stored doubles miss the order or the stability that they should have."""


class IntegrationFailed(CatalogError):
    """A time integration cannot go on. `t` and `u` are the last time and state that it reached."""

    t: float | None = None
    u: Any = None


class BlowUp(IntegrationFailed, ArithmeticError):
    """A time integration became unstable, or its solution grows without bound."""


class StorageError(CatalogError):
    """The catalog cannot be reached, read or written."""


class DiskFailed(StorageError, InvalidRequest):
    """A disk cannot take a file. Programs written for release 0.1 catch an `InvalidRequest`."""


class OutOfMemory(CatalogError, MemoryError):
    """The work needs more memory than there is."""


class CatalogWarning(UserWarning):
    """The result stands, but there is something that its user should know."""

    def __init__(self, *messages: object) -> None:
        super().__init__(*(worded(one) if isinstance(one, str) else one for one in messages))


@contextmanager
def errors_worded_for(caller: Caller) -> Iterator[None]:
    """Spell the options in every error and warning as `caller` does."""
    with speaking_to(caller):
        try:
            yield
        except CatalogError as error:
            error.args = (worded(error),)
            raise


@contextmanager
def errors_located(where: str) -> Iterator[None]:
    """Put `where`, such as a file's name, before the message of any input error."""
    try:
        yield
    except InputError as error:
        if not where:
            raise
        separator = ", " if str(error).startswith(("line ", "row ")) else ": "
        located = Message("{place}{error}", place=where + separator, error=error)
        fields = error.message.fields | {"where": where}
        raise type(error)(Message.of_parts(located.sentences, "", fields)) from error.__cause__
