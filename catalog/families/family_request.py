"""The options that decide which family is made, checked. This module imports no numerics."""

from collections.abc import Iterable
from dataclasses import dataclass

from catalog.common.limits import MAX_LEVELS, MAX_MEMBER_STAGES
from catalog.common.messages import Option
from catalog.common.options import convert, demand, demand_choice
from catalog.errors import InvalidRequest

# For each form, the default of max_stages. Paired members are ruined by round-off soon after.
FAMILY_FORMS = {"bounded": 128, "perk": 16}
DEFAULT_LEVELS = 10


@dataclass(frozen=True, kw_only=True)
class FamilyRequest:
    """`optimize_family` describes these."""

    order: int = 2
    form: str = "bounded"
    conservative: bool = True
    stages: tuple[int, ...] | None = None
    max_stages: int | None = None
    max_levels: int | None = None

    def __post_init__(self) -> None:
        demand_choice("form", self.form, FAMILY_FORMS)
        for name, kind in (("order", int), ("conservative", bool)):
            object.__setattr__(self, name, convert(name, kind, getattr(self, name)))
        demand("order", self.order, 2 <= self.order <= 4, "2, 3 or 4")
        if not self.conservative and self.form == "perk":
            raise InvalidRequest.saying(
                "A paired family is always conservative.", "Leave out {--no-conservative}."
            )
        if not self.conservative and self.order == 4:
            raise InvalidRequest.saying(
                "Only a conservative family has order 4.", "Leave out {--no-conservative}."
            )
        if self.max_levels is not None:
            object.__setattr__(
                self, "max_levels", _count("max_levels", self.max_levels, 1, MAX_LEVELS)
            )
        if self.max_stages is not None:
            object.__setattr__(self, "max_stages", self._stage_count("max_stages", self.max_stages))
        if self.stages is not None:
            self._check_stages(self.stages)

    @property
    def extra_evaluations(self) -> int:
        """Beyond the degree of a member's polynomial. The closing of order 4 takes one."""
        return int(self.form == "bounded" and self.order == 4)

    @property
    def fewest_stages(self) -> int:
        """Trixi.jl reads no paired member of order 3 with three evaluations."""
        return self.order + (self.order == 4 or (self.order, self.form) == (3, "perk"))

    def _check_stages(self, stages: Iterable[int]) -> None:
        is_list = isinstance(stages, Iterable) and not isinstance(stages, str)
        demand("stages", stages, is_list, "a list of stage counts")
        counts = tuple(self._stage_count("stages", count) for count in stages)
        demand("stages", counts, 0 < len(counts) <= MAX_LEVELS, f"1 to {MAX_LEVELS} stage counts")
        if self.max_stages is not None or self.max_levels is not None:
            raise InvalidRequest.saying(
                "{--stages} names the members, so it leaves no maximum to set."
            )
        object.__setattr__(self, "stages", counts)

    def _stage_count(self, name: str, value: object) -> int:
        return _count(name, value, self.fewest_stages, MAX_MEMBER_STAGES)


def refuse_for_a_family(**options: object) -> None:
    """For the options of a command that only single methods take."""
    for name, value in options.items():
        if value is not None:
            raise InvalidRequest.saying(
                "{option} does not apply to a family. Leave it out.", option=Option(name)
            )


def _count(name: str, value: object, least: int, most: int) -> int:
    count: int = convert(name, int, value)
    demand(name, count, least <= count <= most, f"from {least} to {most}")
    return count
