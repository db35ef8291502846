"""The public interface of the rk-catalog that is imported, as JSON."""

import dataclasses
import inspect
import json
from importlib import import_module

import click

from catalog.cli.main import main

MODULES = ("catalog", "catalog.errors", "catalog.reporting.plots", "catalog.reporting.figures")


def python_names():
    """For each public name its parameters, or its base classes, or nothing if it has neither."""
    names = {}
    for module in map(import_module, MODULES):
        for name in getattr(module, "__all__", None) or _defined_in(module):
            names |= _describe(f"{module.__name__}.{name}", getattr(module, name))
    return names


def commands(command=main, path="rkcat"):
    """For each command its arguments and flags, with their choices."""
    found = {
        path: {
            flag: list(getattr(parameter.type, "choices", ()))
            for parameter in command.params
            for flag in (*parameter.opts, *parameter.secondary_opts)
        }
    }
    if isinstance(command, click.Group):
        for name, inner in command.commands.items():
            found |= commands(inner, f"{path} {name}")
    return found


def _defined_in(module):
    return [
        name
        for name, value in vars(module).items()
        if not name.startswith("_") and getattr(value, "__module__", None) == module.__name__
    ]


def _describe(name, value):
    if not inspect.isclass(value):
        return {name: _parameters(value) if callable(value) else {}}
    if issubclass(value, BaseException):
        return {name: {"bases": [base.__name__ for base in value.__mro__]}}
    found = {name: _parameters(value.__init__)}
    if dataclasses.is_dataclass(value):
        found |= {f"{name}.{field.name}": {} for field in dataclasses.fields(value)}
    for member in dir(value):
        if not member.startswith("_"):
            found |= _describe(f"{name}.{member}", getattr(value, member))
    return found


def _parameters(function):
    described = {"positional": [], "keywords": [], "required": [], "defaults": []}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_POSITIONAL:
            described["positional"].append("*")
        elif parameter.kind is parameter.VAR_KEYWORD:
            described["keywords"].append("**")
        else:
            is_keyword = parameter.kind is parameter.KEYWORD_ONLY
            described["keywords" if is_keyword else "positional"].append(name)
            if parameter.default is parameter.empty:
                described["required"].append(name)
            elif isinstance(parameter.default, int | float | str):
                described["defaults"].append(f"{name}={json.dumps(parameter.default)}")
    return described
