"""The search for the verified family that needs the fewest evaluations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from catalog.common.messages import Message
from catalog.common.values import Progress
from catalog.errors import DesignFailed, NoStableStep
from catalog.families.cells import Cells
from catalog.families.coupling import marching_scheme, paired_scheme
from catalog.families.family import Family, levels_by_spectrum
from catalog.families.family_request import DEFAULT_LEVELS, FAMILY_FORMS, FamilyRequest
from catalog.families.jacobians import Jacobian
from catalog.families.joint import by_eigenvalues
from catalog.families.levels import Choice, choose_counts, choose_for_each
from catalog.families.model import models
from catalog.families.supply import Supply
from catalog.families.verdict import GROWTH_TOLERANCE
from catalog.families.verifying import verify_family

# The shares of the members' own steps that are tried, in turn.
SHARES = (1.0, 0.97, 0.94, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3)
# Where the step had to be lowered, the search goes on with this share of the stages.
FEWER_STAGES = 0.7


@dataclass
class Search:
    """supplies: one for all levels, or one for each. mesh: None if only stage counts are given."""

    request: FamilyRequest
    supplies: Sequence[Supply]
    mesh: Cells | None
    jacobian: Jacobian | None
    progress: Progress

    def best(self) -> Family:
        if self.request.stages is not None:
            return self._lowered(self._draft(self.request.stages))
        best, least_work, first, errors = None, np.inf, None, []
        for choice in self._choices():
            first = first or choice
            if choice.work >= least_work:
                break
            try:
                draft = self._draft(choice.counts)
                family = self._lowered(draft, least_share=_work(draft) / least_work)
            except DesignFailed as error:
                errors.append(error)
                continue
            best, least_work = family, _work(family)
            if family.dt == draft.dt:
                break
        if best is None or (errors and (best.saving or 0) < 1):
            raise errors[0]
        if first and max(best.evaluations) < max(first.counts):
            remark = Message(
                "Members of up to {stages} stages would need fewer evaluations, but are not "
                "jointly stable at their full step.",
                "{advice}",
                stages=max(first.counts),
                advice=self._advice(),
            )
            best = replace(best, remarks=(*best.remarks, remark))
        return best

    def _choices(self) -> Iterator[Choice]:
        """The best within the limit on the stages, and then within ever lower ones."""
        assert self.mesh is not None
        request, is_first = self.request, True
        most = request.max_stages or FAMILY_FORMS[request.form]
        while most > request.fewest_stages or is_first:
            ladders = [supply.ladder(most) for supply in self.supplies]
            if len(ladders) == 1:
                levels = request.max_levels or DEFAULT_LEVELS
                choice = choose_counts(self.mesh.ordered, ladders[0], levels)
            else:
                radii = np.array([supply.spectrum.radius for supply in self.supplies])
                cells = np.bincount(levels_by_spectrum(self.mesh, radii), minlength=len(radii))
                choice = choose_for_each(cells, radii, ladders)
            if len(choice.counts) == 1 and not is_first:
                return
            yield choice
            most, is_first = int(FEWER_STAGES * max(choice.counts)), False

    def _draft(self, counts: Sequence[int]) -> Family:
        """At the members' own steps, and not yet verified.

        Which kind of bounded stages couples better depends on the spectrum, so both are tried.
        """
        if self.request.form == "perk":
            return self._assembled(counts, calm=False)
        return min((self._assembled(counts, calm) for calm in (False, True)), key=_unrest)

    def _assembled(self, counts: Sequence[int], calm: bool) -> Family:
        request, largest = self.request, max(counts)
        if len(self.supplies) == 1:
            members = [
                self.supplies[0].member(count, largest, calm) for count in sorted(set(counts))
            ]
            # A member that reaches no farther than a cheaper one would get no cells.
            records = np.maximum.accumulate([0, *(member.reach for member in members)])
            members = [one for one, low in zip(members, records, strict=False) if one.reach > low]
        else:
            pairs = zip(self.supplies, counts, strict=True)
            members = [supply.member(count, largest, calm) for supply, count in pairs]
            dt = min(member.reach / member.spectrum.radius for member in members)
            members = [member._replace(reach=dt * member.spectrum.radius) for member in members]
        methods = [member.method for member in members]
        if request.form == "perk":
            scheme = paired_scheme(methods)
        else:
            scheme = marching_scheme(methods, request.order, request.conservative)
        family = Family(
            members=tuple(members),
            scheme=scheme,
            form=request.form,
            order=request.order,
            conservative=request.conservative,
        )
        return family if self.mesh is None else replace(family, division=family.divide(self.mesh))

    def _lowered(self, draft: Family, least_share: float = 0.0) -> Family:
        """At the largest of the SHARES that the verifier accepts."""
        failures: tuple[str, ...] = ()
        for share in (share for share in SHARES if share > least_share):
            self.progress(f"verifying up to {max(draft.evaluations)} stages at {share:.0%} of dt")
            members = tuple(one._replace(reach=share * one.reach) for one in draft.members)
            remark = (
                f"The step is lowered to {share:.0%} of what the members allow alone. At the full "
                f"step, {'; '.join(failures)}."
            )
            family = replace(draft, members=members, remarks=(remark,) * (share < 1))
            verification = verify_family(family, self.jacobian, stop_early=True)
            if verification.verified:
                return replace(family, verification=verification)
            failures = failures or verification.failures
            if verification.order_residual is not None:  # the tables are at fault, not the step
                raise DesignFailed(f"The family failed verification: {verification.failures[0]}.")
        raise NoStableStep.saying(
            "No family is jointly stable on this spectrum, even at {share:.0%} of the step. With "
            "{evaluations} stages, {failures}.",
            "{advice}",
            share=SHARES[-1],
            evaluations=", ".join(map(str, draft.evaluations)),
            failures="; ".join(failures),
            advice=self._advice() or "A family needs some dissipation; use `rkcat optimize`.",
        )

    def _advice(self) -> str:
        if self.request.form == "perk":
            return Message("With {--form:bounded}, many more stages are.")
        values = self.supplies[-1].spectrum.eigenvalues
        is_diffusive = -values.real.min() > 4 * values.imag.max()
        if is_diffusive and (self.request.conservative or self.request.order > 2):
            return Message("Diffusion needs {--order:2} and {--no-conservative}.")
        return ""


def _unrest(family: Family) -> tuple[bool, float]:
    """Whether a mode of the models grows at the full step, and how much a step magnifies."""
    growth, norm = by_eigenvalues(family.timetable, list(models(family)), 1.0)
    return growth > GROWTH_TOLERANCE, norm


def _work(family: Family) -> float:
    assert family.division is not None
    return float(family.division.counts @ family.evaluations / family.dt)
