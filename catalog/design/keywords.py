"""The keywords of the public calls, as type checkers and editors see them.

Their meanings and defaults are with `ReadOptions`, `Request`, the families of spectra and `study`.
"""

from collections.abc import Sequence
from os import PathLike
from typing import TypedDict

from catalog.common.values import Progress


class ReadKeywords(TypedDict, total=False):
    noise: float | None
    drop_unstable: bool | None
    matrix: bool | None
    numerical_range: bool | None
    columns: str | int | Sequence[str | int] | None
    decimal: str | None
    variable: str | None


class BuildKeywords(TypedDict, total=False):
    order: int | None
    linear: bool | None
    grouping: bool | None
    negative_beta: bool | None
    family_stages: int | None
    euler_dt: float | None
    anchored: bool | None
    digits: int | None


class AccuracyKeywords(TypedDict, total=False):
    frequency: float | None
    points_per_wavelength: float | None
    tolerance: float | None


class OptimizeKeywords(BuildKeywords, AccuracyKeywords, ReadKeywords, total=False):
    form: str | None
    region: str | None
    alpha: float | None
    curve: str | PathLike[str] | Sequence[Sequence[float]] | None
    damping: float | None
    solver: str | None
    max_iterations: int | None
    feasibility: bool | None
    dt: float | None
    reference_stages: int | None
    reference_dt: float | None
    epsilon: float | None


class FamilyKeywords(TypedDict, total=False):
    dimensions: int | None
    speed: float | Sequence[float] | None
    viscosity: float | None
    cell_size: float | Sequence[float] | None
    cells: int | None
    degree: int | None
    nodes: str | None
    upwinding: float | None
    order: int | None
    width: float | None
    height: float | None


class StudyKeywords(TypedDict, total=False):
    dt: float | None
    cells: int | None
    final_time: float | None
    halvings: int
    progress: Progress
