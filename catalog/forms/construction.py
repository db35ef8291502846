"""What a form's module is given, and what it gives back. The module defines

    build(polynomial, task) -> Built
        The method for a polynomial that exists. It raises `NoSuchMethod` if the form has none.

and, where it needs them,

    find(task, solve) -> Solution
        The polynomial and the step for the task's region, if they are not the free optimum.
        `solve()` gives that, by the request's solver, and `solve(tail=...)` one with a condition.
        If the result is a `Found`, its method is taken and `build` is not called.
    claims(request, dt) -> dict
        Further keyword arguments for the verifier, which then checks them.
    CITATION
        BibTeX entries for the papers that the form comes from.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from catalog.common.values import ComplexArray, Json, Progress, silent
from catalog.methods.method import Method
from catalog.polynomials.polynomial import Solution, StabilityPolynomial
from catalog.polynomials.sampling import sample_stable_points
from catalog.spectra.region import Region

if TYPE_CHECKING:
    from catalog.design.request import Request

Solve: TypeAlias = Callable[..., Solution]


class Task(NamedTuple):
    """region, dt: None for a polynomial that was made for no spectrum. `find` has no dt yet."""

    request: Request
    region: Region | None
    dt: float | None = None
    progress: Progress = silent

    def samples(self, polynomial: StabilityPolynomial) -> ComplexArray:
        """Points z = dt λ at which to judge the stages."""
        return sample_stable_points(polynomial, self.region, self.dt)


class Built(NamedTuple):
    """notes: what the method's user should be told."""

    method: Method
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Found(Solution):
    """A solution whose search has made its method too, so that nothing is left to build."""

    method: Method


def find(form: str, task: Task, solve: Solve) -> Solution:
    own = getattr(_module(form), "find", None)
    solution: Solution = own(task, solve) if own else solve()
    return solution


def build(form: str, polynomial: StabilityPolynomial, task: Task) -> Built:
    built: Built = _module(form).build(polynomial, task)
    return built


def claims(form: str, request: Request, dt: float | None) -> Json:
    own = getattr(_module(form), "claims", None)
    return dict(own(request, dt)) if own else {}


def citation(form: str) -> str:
    return str(getattr(_module(form), "CITATION", ""))


def _module(form: str) -> ModuleType:
    return import_module(f"{__package__}.{form}")
