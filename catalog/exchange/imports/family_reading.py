"""Reading a family's JSON. What it says of its own verification is not read."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from catalog.common.limits import MAX_LEVELS, check_limit
from catalog.common.values import Json
from catalog.errors import InvalidMethod
from catalog.exchange.imports.json_values import (
    checked,
    entry_of,
    items,
    optional,
    region_in,
    required,
    storable,
)
from catalog.families.family import Division, Family, Member, Sketch
from catalog.families.family_request import FamilyRequest
from catalog.families.scheme import Scheme
from catalog.methods.method import Method
from catalog.spectra.spectrum import Spectrum


def family_in(document: Json) -> Family:
    claims = FamilyRequest(
        form=required(document, "form", str),
        order=required(document, "order", int),
        conservative=required(document, "conservative", bool),
    )
    listed = items(document, "members", dict)
    check_limit(len(listed), MAX_LEVELS, "members", "Check the file.")
    regions = [region_in(one) for one in items(document, "spectra", dict)]
    spectra = [region.spectrum for region in regions if region is not None]
    if not listed or len(spectra) not in (1, len(listed)):
        raise InvalidMethod("a family needs 'members', and one of 'spectra' for all or for each.")
    members = [_member(one, spectra[at % len(spectra)]) for at, one in enumerate(listed)]
    if not (np.diff([0, *(member.reach for member in members)]) > 0).all():
        raise InvalidMethod("the members' 'reach' must be positive, and rise.")
    mesh = optional(document, "mesh", dict)
    return Family(
        members=tuple(members),
        scheme=Scheme(
            (member.method for member in members), map(_offer, items(document, "coupling", list))
        ),
        form=claims.form,
        order=claims.order,
        conservative=claims.conservative,
        division=None if mesh is None else _division(mesh, len(members)),
        remarks=tuple(items(document, "remarks", str)),
        provenance=storable(optional(document, "provenance", dict) or {}),
        name=optional(document, "name", str),
    )


def _member(member: Json, spectrum: Spectrum) -> Member:
    method = Method(map(entry_of, required(member, "shu_osher", list)))
    reach = required(member, "reach", float)
    return Member(method, spectrum, reach, max(reach, required(member, "own_reach", float)))


def _offer(row: list[Any]) -> tuple[int, int, int, int, float]:
    if len(row) != 5:
        raise InvalidMethod("each row of 'coupling' must be [reader, owner, k, l, weight].")
    reader, owner, k, l = (checked(index, int, "an index of 'coupling'") for index in row[:4])
    return reader, owner, k, l, checked(row[4], float, "a weight of 'coupling'")


def _division(mesh: Json, members: int) -> Division:
    levels, radii = _indices(mesh, "levels", 1, members), _numbers(mesh, "radii", 1)
    if len(radii) != members or radii.min() < 0 or not radii[levels].all():
        raise InvalidMethod("'radii' must hold the largest radius on each level.")
    if (drawn := optional(mesh, "sketch", dict)) is None:
        return Division(levels, radii)
    points = _numbers(drawn, "points", 2)
    corners = _indices(drawn, "corners", 2, len(points))
    cells = _indices(drawn, "cells", 1, len(levels))
    if points.shape[1] != 2 or len(cells) != len(corners):
        raise InvalidMethod("'sketch' needs 'points' in a plane, and a cell for each polygon.")
    return Division(levels, radii, Sketch(points, corners, cells))


def _numbers(owner: Json, key: str, dimensions: int) -> NDArray[Any]:
    try:
        values = np.array(required(owner, key, list), dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.ndim != dimensions or not values.size or not np.isfinite(values).all():
        raise InvalidMethod(f"{key!r} must be an array of numbers, {dimensions} deep.")
    return values


def _indices(owner: Json, key: str, dimensions: int, count: int) -> NDArray[np.intp]:
    values = _numbers(owner, key, dimensions)
    if (values % 1).any() or values.min() < 0 or values.max() >= count:
        raise InvalidMethod(f"{key!r} must hold whole numbers from 0 to {count - 1}.")
    return values.astype(np.intp)
