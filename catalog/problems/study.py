"""The Study value: the errors of one method on one problem, as the step is halved."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from catalog.common.values import Json


class Measurement(NamedTuple):
    """One integration to the final time. Errors are those of the first variable.

    error_l1: the L¹ norm over the size of the domain.
    tv_growth: the total variation at the end minus that at the start; None but for Burgers.
    """

    dt: float
    steps: int
    error_linf: float
    error_l1: float
    tv_growth: float | None = None


@dataclass(frozen=True, kw_only=True)
class Study:
    """The result of `converge`.

    cells, paper_cells: in each direction, on the mesh that was used and on the paper's.
    full_dt: the step that was tried first, on the mesh that was used.
    measurements: from the largest usable step downward.
    method: the method's name, if it has one.
    """

    problem: str
    stages: int
    cells: int
    paper_cells: int
    final_time: float
    full_dt: float
    measurements: tuple[Measurement, ...]
    method: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def usable_dt(self) -> float:
        return self.measurements[0].dt

    @property
    def usable_fraction(self) -> float:
        return self._fraction(self.usable_dt)

    @property
    def paper_mesh_dt(self) -> float:
        """The step on the paper's mesh that has the usable step's ratio to the cell size."""
        return self.usable_dt * self.cells / self.paper_cells

    @property
    def observed_order(self) -> float | None:
        """In L∞, between the two smallest steps."""
        return self._orders("error_linf")[-1]

    def records(self) -> list[Json]:
        """One row a step. Each order is observed between a row and the one before it."""
        orders = zip(self._orders("error_linf"), self._orders("error_l1"), strict=True)
        return [
            {
                "fraction": self._fraction(row.dt),
                "dt": row.dt,
                "steps": row.steps,
                "error_linf": row.error_linf,
                "order_linf": order_linf,
                "error_l1": row.error_l1,
                "order_l1": order_l1,
                "tv_growth": row.tv_growth,
            }
            for row, (order_linf, order_l1) in zip(self.measurements, orders, strict=True)
        ]

    def summary(self) -> Json:
        """Everything but the rows."""
        keys = (
            *("method", "problem", "stages", "cells", "paper_cells", "final_time", "full_dt"),
            *("usable_fraction", "usable_dt", "paper_mesh_dt", "observed_order"),
        )
        return {key: getattr(self, key) for key in keys}

    def _fraction(self, dt: float) -> float:
        # Rounding undoes the last bit that multiplying and dividing by the full step changed.
        return round(dt / self.full_dt, 12)

    def _orders(self, norm: str) -> list[float | None]:
        orders: list[float | None] = [None]
        for coarse, fine in pairwise(self.measurements):
            before, after = getattr(coarse, norm), getattr(fine, norm)
            orders.append(
                math.log(before / after, coarse.dt / fine.dt) if before and after else None
            )
        return orders
