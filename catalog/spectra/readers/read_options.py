"""The options that say how to read an input where it is ambiguous."""

from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from catalog.common.options import check_known, demand
from catalog.errors import InvalidRequest
from catalog.spectra.spectrum import DEFAULT_NOISE


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `load_spectrum`, checked.

    noise, drop_unstable: see `clean`.
    matrix: the input is a Jacobian, not a list of its eigenvalues.
    numerical_range: of a matrix, take that and not the eigenvalues. None takes it where needed.
    columns: the eigenvalues' column, or those of Re and Im, by name or by number from 1. "all"
        takes every entry as an eigenvalue.
    decimal: "point" or "comma". None detects it.
    variable: the array to read from a file that has several, or the sheet of a workbook.
    """

    noise: float = DEFAULT_NOISE
    drop_unstable: bool = False
    matrix: bool = False
    numerical_range: bool | None = None
    columns: tuple[str, ...] = ()
    decimal: str | None = None
    variable: str | None = None

    def __post_init__(self) -> None:
        is_number = isinstance(self.noise, Real) and not isinstance(self.noise, bool)
        self._demand("noise", is_number and 0 <= self.noise < 1, "at least 0 and below 1")
        for flag in ("drop_unstable", "matrix", "numerical_range"):
            self._demand(flag, getattr(self, flag) in (True, False, None), "true or false")
        self._demand("decimal", self.decimal in (None, "point", "comma"), "point or comma")
        self._demand("variable", isinstance(self.variable, str | None), "a name")
        is_distinct = len(set(self.columns)) == len(self.columns) <= 2 and all(self.columns)
        self._demand("columns", is_distinct, "one column, two different ones, or all")
        if self.matrix and self.columns:
            raise InvalidRequest.saying(
                "{--columns} picks eigenvalues, so it cannot go with {--matrix}."
            )

    @classmethod
    def from_options(cls, **options: Any) -> "ReadOptions":
        """Like the constructor, but None is the default and `columns` may be text, as "re,im"."""
        check_known(options, [field.name for field in fields(cls)])
        given = {name: value for name, value in options.items() if value is not None}
        columns = given.pop("columns", ())
        if not isinstance(columns, list | tuple):
            columns = str(columns).split(",")
        return cls(columns=tuple(str(column).strip() for column in columns), **given)

    @property
    def takes_every_entry(self) -> bool:
        return self.columns == ("all",)

    def _demand(self, name: str, holds: bool, wanted: str) -> None:
        demand(name, getattr(self, name), holds, wanted)
