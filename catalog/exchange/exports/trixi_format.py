"""A folder for Trixi.jl, with its coefficient files and the call that reads them."""

from collections.abc import Sequence
from dataclasses import replace

from catalog.design.design import Design
from catalog.design.pipeline import build
from catalog.errors import DesignFailed, InvalidMethod, InvalidRequest, NoSuchMethod
from catalog.exchange.exports.rendering import header, render
from catalog.exchange.naming import failures, label, warn
from catalog.exchange.trixi_files import FIXED_STAGES, to_monomials, to_subdiagonal
from catalog.forms.perk.tableau import perk_method, subdiagonal_of
from catalog.methods.method import Method
from catalog.verification.verify import verify


def write(designs: Sequence[Design], order: int | None = None) -> dict[str, str]:
    """One method, or the members of a family with the largest first.

    order: given for the members of a `Family`, which are known to fit together.
    """
    members = sorted(designs, key=lambda design: -design.method.degree)
    counts = [member.method.degree for member in members]
    if order is None:
        _check_family(members, order := _order(members[0]), counts)
    members = [_in_paired_form(member, order, counts[0]) for member in members]
    files = {}
    for member, count in zip(members, counts, strict=True):
        numbers = list(subdiagonal_of(member.method, order))
        numbers = numbers[len(numbers) - (count - FIXED_STAGES[order]) :]
        if order == 2:
            name, numbers = f"gamma_{count}.txt", to_monomials(numbers, counts[0])
            _check_as_trixi_reads_it(member, numbers, counts[0])
        elif order == 3 and len(members) > 1:
            name = f"a_{count}_{counts[0]}.txt"
        else:
            name = f"a_{count}.txt"
        files[name] = "".join(f"{float(number)!r}\n" for number in numbers)
    call = render(
        "trixi.jl",
        headers=[header(member) for member in members],
        order=order,
        counts=counts,
        steps=[member.dt for member in members],
    )
    return {"method.jl": call} | files


def _order(design: Design) -> int:
    order = design.order
    if request := design.request:
        is_paired = _is_paired(design.method, request.nonlinear_order)
        order = request.nonlinear_order if is_paired else request.order
    if order not in FIXED_STAGES or design.method.degree < max(order, FIXED_STAGES[order]):
        raise InvalidRequest(
            f"{label(design)} has order {order} and {design.method.degree} stages. Trixi takes "
            f"orders 2 and 3, and order 4 from 5 stages."
        )
    return order


def _check_family(members: list[Design], order: int, counts: list[int]) -> None:
    if any(_order(member) != order for member in members) or len(set(counts)) < len(counts):
        raise InvalidRequest(
            "A family needs one order, and a different stage count in each member."
        )
    if order == 3 and len(members) > 1 and counts[-1] == 3:
        raise InvalidRequest(
            f"{label(members[-1])}: Trixi's multirate code reads no file for a member of order 3 "
            "with 3 evaluations, so it would run that member with order 2, and unstably. Leave it "
            "out; the smallest member needs 4 evaluations."
        )
    spectra = {None if x.spectrum is None or not x.dt else x.spectrum.digest for x in members}
    if len(members) > 1 and (len(spectra) > 1 or None in spectra):
        raise InvalidRequest.saying(
            "A family's step ratios need one spectrum for all.", "Give {--spectrum}."
        )


def _in_paired_form(design: Design, order: int, stages: int) -> Design:
    """`design`, or if Trixi cannot run that table, the paired one with the same polynomial."""
    if design.stages == stages and _is_paired(design.method, order):
        return design
    bare = replace(design, request=None)
    try:
        paired = build(bare, form="perk", order=order, linear=False, family_stages=stages)
    except DesignFailed as error:
        raise NoSuchMethod.saying(
            "{label}: Trixi runs only the paired form; {--format:julia} runs any. {error}",
            label=label(design),
            error=error,
        ) from error
    warn(design, f"converted to the paired form on {stages} stages, with the same polynomial.")
    remark = f"This is the paired form, on {stages} stages, of the polynomial of {design.id}."
    return replace(paired, name=design.name, request=None, remarks=(remark,))


def _is_paired(method: Method, order: int) -> bool:
    try:
        subdiagonal_of(method, order)
    except InvalidMethod:
        return False
    return True


def _check_as_trixi_reads_it(design: Design, monomials: list[float], stages: int) -> None:
    """Trixi derives its tableau from the rounded γ, so it runs a slightly different table."""
    method = perk_method(2, stages, to_subdiagonal(monomials, stages))
    verification = verify(method, design.region, design.dt, order=2)
    if design.verified and not verification.verified:
        warn(design, f"Trixi's file holds rounded monomials, with which {failures(verification)}.")
