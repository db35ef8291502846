"""The Scheme value: the tables of a family, which have no step and no mesh of their own."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catalog.common.values import content_hash
from catalog.errors import InvalidMethod
from catalog.methods.method import Method


class Offer(NamedTuple):
    """The share of the owner's stage l in what the reader sees of it at its own stage k.

    Members are counted from 0, and stages from 1.
    """

    reader: int
    owner: int
    k: int
    l: int
    weight: float


@dataclass(frozen=True, init=False)
class Scheme:
    """Shu-Osher methods, and the table that couples them.

    Each cell runs the stages of its own member. When the member r evaluates F at its stage k > 1,
    a cell of another member s has the value

        Σ_l weight · Y_l,   over the offers (r, s, k, l, weight) and the stages Y_l of s.
    """

    methods: tuple[Method, ...]
    offers: tuple[Offer, ...] = field(repr=False)

    def __init__(
        self, methods: Iterable[Method], offers: Iterable[tuple[int, int, int, int, float]]
    ) -> None:
        table = sorted(
            Offer(int(reader), int(owner), int(k), int(l), float(weight))
            for reader, owner, k, l, weight in offers
            if weight != 0
        )
        object.__setattr__(self, "methods", tuple(methods))
        object.__setattr__(self, "offers", tuple(table))
        self._check()

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the members' digests and the offers."""
        members = " ".join(method.digest for method in self.methods)
        return content_hash(f"scheme/1 {members}", np.array(self.offers, dtype=float))

    def seen(self, reader: int, owner: int, k: int) -> dict[int, float]:
        """The weights of the owner's stages in what the reader sees at its stage k."""
        return {k: 1.0} if reader == owner or k == 1 else self._rows[reader, owner, k]

    @cached_property
    def _rows(self) -> dict[tuple[int, int, int], dict[int, float]]:
        rows: dict[tuple[int, int, int], dict[int, float]] = {}
        for reader, owner, k, l, weight in self.offers:
            rows.setdefault((reader, owner, k), {})[l] = weight
        return rows

    def _check(self) -> None:
        if not self.methods or any(evaluated_stages(one)[:1] != [1] for one in self.methods):
            raise InvalidMethod("A family needs members, and each must evaluate F at U_n.")
        needed = {
            (reader, owner, k)
            for reader, method in enumerate(self.methods)
            for k in evaluated_stages(method)[1:]
            for owner in range(len(self.methods))
            if owner != reader
        }
        for reader, owner, k in sorted(needed ^ self._rows.keys()):
            fault = "lacks" if (reader, owner, k) in needed else "has no use for"
            raise InvalidMethod(
                f"The coupling {fault} an offer of member {owner} to stage {k} of member {reader}."
            )
        for offer in self.offers:
            is_stage = 1 <= offer.l <= self.methods[offer.owner].stages + 1
            if not (is_stage and math.isfinite(offer.weight)):
                raise InvalidMethod(f"{offer} must name a stage of its owner and be finite.")
        if len({offer[:4] for offer in self.offers}) < len(self.offers):
            raise InvalidMethod("The coupling has an offer twice.")


def evaluated_stages(method: Method) -> list[int]:
    """The stages at which F is evaluated."""
    return sorted({l for _, l, _, beta in method.entries if beta})
