"""What makes a function public: named options, suggestions, and messages in Python's spelling."""

import functools
import inspect
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from inspect import Parameter
from typing import Any, ParamSpec, TypeVar, get_args, get_type_hints

from catalog.common.options import check_known
from catalog.common.wording import Caller, current_caller
from catalog.errors import errors_worded_for

_P = ParamSpec("_P")
_Result = TypeVar("_Result")
_Class = TypeVar("_Class", bound=type)


def public(function: Callable[_P, _Result]) -> Callable[_P, _Result]:
    """Check the keywords of each call, and word its errors and warnings for Python.

    `**options: Unpack[Keywords]` shows in the signature as those keywords, and None is the same as
    leaving one out.
    """
    declared = inspect.signature(function)
    parameters = [one for one in declared.parameters.values() if one.kind is not one.VAR_KEYWORD]
    named = {one.name for one in parameters}
    for one in declared.parameters.values():
        if one.kind is one.VAR_KEYWORD:
            parameters += _unpacked(one.annotation, function.__globals__)
    options = [
        one for one in parameters if one.kind is not one.VAR_POSITIONAL and one.name != "self"
    ]
    caller = Caller({one.name: is_switch(one.annotation) for one in options})

    @functools.wraps(function)
    def call(*args: Any, **keywords: Any) -> _Result:
        with called_from_python(caller):
            check_known(keywords, caller.keywords)
            given = {k: value for k, value in keywords.items() if k in named or value is not None}
            return function(*args, **given)

    call.__signature__ = declared.replace(parameters=parameters)  # type: ignore[attr-defined]
    return call


def public_methods(cls: _Class) -> _Class:
    for name, member in list(vars(cls).items()):
        if inspect.isfunction(member) and not name.startswith("_"):
            setattr(cls, name, public(member))
    return cls


def called_from_python(caller: Caller) -> AbstractContextManager[None]:
    """The outermost call or command is the one that its user made."""
    return errors_worded_for(caller) if current_caller() is None else nullcontext()


def is_switch(annotation: object) -> bool:
    return annotation in (bool, bool | None, "bool", "bool | None")


def _unpacked(annotation: Any, namespace: dict[str, Any]) -> Iterable[Parameter]:
    if isinstance(annotation, str):
        annotation = namespace[annotation.removeprefix("Unpack[").removesuffix("]")]
    else:
        (annotation,) = get_args(annotation)
    for name, kind in get_type_hints(annotation).items():
        yield Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=kind)
