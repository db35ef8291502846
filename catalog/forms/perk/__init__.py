"""The paired explicit form, whose members of different stage counts can share a mesh."""

from dataclasses import replace

from catalog.common.messages import Message
from catalog.errors import NoSuchMethod
from catalog.forms.construction import Built, Solve, Task
from catalog.forms.perk.tableau import FOURTH_ORDER_TAIL, build_perk, check_evaluations, needed_tail
from catalog.polynomials.convex.search import TailCondition
from catalog.polynomials.polynomial import Solution, StabilityPolynomial
from catalog.spectra.region import Region
from catalog.verification.evaluation import amplification

# Rounding its coefficients then moves P by 2e-6, which is all the margin that a solver leaves.
MOST_PERK_AMPLIFICATION = 2e10
# From this share of the way to the point where P-ERK4 is unstable, more stages gain little.
NEAR_BARRIER = 0.9

CITATION = """@article{vermeire2019paired,
  author = {Vermeire, Brian C.},
  title = {Paired explicit {Runge--Kutta} schemes for stiff systems of equations},
  journal = {Journal of Computational Physics},
  year = {2019},
  doi = {10.1016/j.jcp.2019.05.014},
}"""


def find(task: Task, solve: Solve) -> Solution:
    """The optimum or, if that has no paired method, the best polynomial that has one."""
    request = task.request
    check_evaluations(request.stages)
    optimum = solve()
    if task.region and (tail := needed_tail(optimum.polynomial, request.nonlinear_order)):
        return _in_place_of(optimum, solve(tail=TailCondition(*tail)), task.region, request.order)
    return optimum


def build(polynomial: StabilityPolynomial, task: Task) -> Built:
    method = build_perk(polynomial, task.request.nonlinear_order, task.request.family_stages)
    if (worst := amplification(method, task.samples(polynomial)).max()) > MOST_PERK_AMPLIFICATION:
        raise NoSuchMethod.saying(
            "Round-off ruins the perk form here: with {degree} stages it is amplified {worst:.0e} "
            "times.",
            "Use {--form:chain}, or fewer stages.",
            degree=polynomial.degree,
            worst=worst,
        )
    return Built(method)


def _in_place_of(optimum: Solution, restricted: Solution, region: Region, order: int) -> Solution:
    """`restricted`, with the bound that holds for all polynomials and a note on the difference."""
    notes = [
        Message(
            "The optimal polynomial has no paired method of order {order}. The best that has one "
            "reaches {percent:.5g}% of its step.",
            "`optimize` with {--form:chain} reaches all.",
            order=order,
            percent=100 * restricted.dt / optimum.dt,
        )
    ]
    barrier = FOURTH_ORDER_TAIL[0]
    leftmost = restricted.dt * region.spectrum.eigenvalues.real.min()
    if order == 4 and NEAR_BARRIER < leftmost / barrier < 1:
        notes.append(
            Message(
                "Every paired method of order 4 is unstable at z = {barrier:.3g}, and the scaled "
                "spectrum reaches {leftmost:.3g}, so more stages will gain little.",
                barrier=barrier,
                leftmost=leftmost,
            )
        )
    notes = [note.of_kind("form") for note in notes]
    return replace(
        restricted, dt_upper_bound=optimum.dt_upper_bound, notes=(*restricted.notes, *notes)
    )
