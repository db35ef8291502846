"""A design as a row of the site's list: what it shows, and what filters and the search read."""

import re

from catalog.common.values import Json
from catalog.design.design import Design
from catalog.design.meaning import scaling
from catalog.design.provenance import ORIGINS
from catalog.exchange.naming import label
from catalog.problems.descriptions import describe
from catalog.published.collection import identify


def row_of(design: Design) -> Json:
    rule, action = scaling(design), design.provenance.get("action")
    row = design.record() | {
        "name": label(design),
        "origin": next((key for key in ORIGINS if action in ORIGINS[key]), "imported"),
        "description": None if design.spectrum is None else describe(design.spectrum),
        "formula": None if rule is None else rule.formula,
        "is_ssp": bool(design.verification.ssp_coefficient),
        "has_estimator": bool(design.method.estimator),
    }
    words = [row[key] for key in ("name", "spectrum", "description", "origin", "form", "solver")]
    words += [row["region"], *_from_the_literature(design)]
    if row["is_ssp"]:
        words.append("SSP strong stability preserving")
    if row["has_estimator"]:
        words.append("embedded pair with error estimator")
    return row | {"words": " ".join(str(word) for word in words if word)}


def _from_the_literature(design: Design) -> list[str]:
    published = None if design.form else identify(design.id, design.stages)
    if published is None:
        return []
    # Papers write SSPRK(8,2) for the member ssprk2-s8.
    letters = re.split(r"[^a-z]", published.name)[0]
    return [*published.keywords, f"{letters}({design.stages},{published.order})"]
