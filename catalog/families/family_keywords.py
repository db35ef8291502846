"""The options of `optimize_family`. This module imports no numerics."""

from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, TypedDict


class OptimizeFamilyKeywords(TypedDict, total=False):
    """For each of these, None is the default.

    radii: for each cell, the spectral radius of a mesh made of such cells; or a file of them.
    radii_column: the column of that file, by name or by number from 1.
    neighbours: a sparse matrix whose row i marks the cells that cell i reads.
    mesh: a file that meshio reads, for both. The largest radius is then the spectrum's.
    stages: the members' evaluations of F in a step, if they are not to be chosen.
    order: 2 (the default), 3 or 4, on nonlinear problems and where levels meet.
    form: "bounded" (the default), or "perk" for the paired methods of Trixi.jl.
    conservative: whether to keep whatever F conserves, to round-off. It is true by default.
    max_stages, max_levels: by default 128 stages, or 16 paired ones, and 10 levels.
    matrix: a Jacobian or its file, to check the family on too. Each cell's rows are adjacent.
        Its pattern gives the neighbours.
    f, u, t: the same from f(t, u, cells), at the state u and the time t (by default 0).
    """

    radii: Any
    radii_column: str | int | None
    neighbours: Any
    mesh: str | PathLike[str] | None
    stages: Sequence[int] | None
    order: int | None
    form: str | None
    conservative: bool | None
    max_stages: int | None
    max_levels: int | None
    matrix: Any
    f: Callable[[float, Any, Any], Any] | None
    u: Any
    t: float | None
