"""The fields of a design's record, each described once. This module imports no numerics.

Records, a catalog's columns, listings, DataFrames, `rkcat show` and the site all follow this table.
"""

from functools import reduce
from typing import Any, NamedTuple


class Field(NamedTuple):
    """One key of a record.

    path: the attributes that lead from a design to the value. Past a None, the value is None.
    column: the "table.column" from which a catalog lists it.
    title: what a page about one design calls it; without one, the page has its own place for it.
    heading: its heading in the tables that commands print, if that is not its key.
    format: of a number. A step has all its digits, since one that is rounded up may be unstable.
    is_optional: whether it may be None.
    """

    key: str
    kind: type
    path: str
    column: str
    title: str = ""
    heading: str = ""
    format: str = ".6g"
    is_optional: bool = True

    def of(self, design: object) -> Any:
        steps = self.path.split(".")
        return reduce(lambda at, step: None if at is None else getattr(at, step), steps, design)


def _stored(key: str, kind: type, title: str, path: str = "", **details: Any) -> Field:
    return Field(key, kind, path or key, f"design.{key}", title, **details)


def _measured(key: str, kind: type, title: str, column: str = "", **details: Any) -> Field:
    path = details.pop("path", f"verification.{key}")
    return Field(key, kind, path, f"verification.{column or key}", title, **details)


FIELDS = (
    Field("id", str, "id", "design.method"),
    Field("name", str, "name", "design_name.name"),
    Field("spectrum", str, "spectrum.name", "design.spectrum_name"),
    Field("spectrum_id", str, "spectrum.id", "design.spectrum"),
    _stored("spectrum_is_estimate", bool, "", "spectrum.is_estimate"),
    _stored("stages", int, "stages", heading="S", is_optional=False),
    _stored("degree", int, "degree", "polynomial.degree", is_optional=False),
    _measured("order", int, "order", "nonlinear_order", heading="p", is_optional=False),
    _measured("linear_order", int, "linear order", is_optional=False),
    _stored("region", str, "region", "region.kind"),
    _stored("solver", str, "solver"),
    _stored("form", str, "form"),
    _stored("dt", float, "dt", format=""),
    _stored("dt_upper_bound", float, "dt upper bound", format=""),
    _measured("gain", float, "gain over RK4", format=".3f"),
    _measured("verified", bool, "verified", is_optional=False),
    _measured("excess", float, "excess", format=".2g"),
    _measured(
        "internal_amplification", float, "internal amplification", heading="amplif.", format=".3g"
    ),
    _measured("evaluations", int, "evaluations of F", path="method.evaluations", is_optional=False),
    _measured(
        "registers", int, "registers", path="method.registers", heading="reg.", is_optional=False
    ),
    _measured("largest_stage", float, "largest stage", heading="stage", format=".3g"),
    _measured("ssp_coefficient", float, "SSP coefficient", heading="SSP"),
    _measured("estimator_order", int, "estimator order"),
    _stored("euler_dt", float, "forward Euler's step", format=""),
    _stored("binding_limit", str, "binding limit", heading="limit"),
    _measured("order_residual", float, "order residual", format=".1e"),
    _measured(
        "removed_excess", float, "excess on removed eigenvalues", heading="removed", format=".1e"
    ),
    _stored("doi", str, "DOI"),
    _stored("frequency", float, "accurate up to frequency", "accuracy.frequency"),
    Field(
        "wave_tolerance",
        float,
        "accuracy.tolerance",
        "design.tolerance",
        "tolerance per radian",
        "tol.",
    ),
    _measured("error_norm", float, "error norm", path="error_norm", heading="error", format=".2e"),
)
