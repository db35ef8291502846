"""Following the spectral radius through a run, for a few percent of its evaluations."""

from math import exp, log, sqrt

from catalog.solver.core.kernels import given_radius, inner, make_noise, mean, review_shape, total
from catalog.solver.core.probing import (
    extend,
    first_product,
    keep_mode,
    radius_seen,
    set_centre,
    set_sizes,
    start_look,
)
from catalog.solver.core.state import BASIS, ERROR, HUGE, MODE, SIZES, Code, Run
from catalog.solver.core.tuning import TUNING

# A look starts from noise, from the last dominant mode, or from the error of a rejected step.
SURVEY, UPDATE, DIAGNOSIS = 0, 1, 2


def product_with_noise(run: Run, is_weighted: bool) -> float:
    set_sizes(run, is_weighted)
    make_noise(run, BASIS)
    start_look(run)
    set_centre(run)
    extend(run, 1)
    return first_product(run)


def survey(run: Run) -> float:
    """Eigenvalues are the same in all units. The look takes those in which J is smallest."""
    y = run.y
    seen = run.spectral
    look = run.arnoldi
    typical = set_sizes(run, True)
    spread = mean(run, total(run, typical / y[SIZES]))
    weighted = HUGE
    if spread > TUNING.far:
        weighted = product_with_noise(run, True)
    plain = product_with_noise(run, False)
    seen.is_weighted = weighted < plain / TUNING.nearly_normal
    if seen.is_weighted:
        product_with_noise(run, True)
    extend(run, TUNING.first_products)
    review_shape(run, SURVEY)
    seen.surveyed = radius_seen(run)
    if not look.is_exhausted and look.steps > 0:
        seen.surveyed *= 1.0 + TUNING.shortfall / look.steps**2
    keep_mode(run)
    return seen.surveyed


def update(run: Run) -> float:
    """Some noise joins the last mode, so that new ones are seen."""
    y = run.y
    seen = run.spectral
    set_sizes(run, seen.is_weighted)
    square = mean(run, inner(run, y[MODE], y[MODE]))
    make_noise(run, BASIS)
    y[BASIS] = y[MODE] + TUNING.fresh * sqrt(square) * y[BASIS]
    start_look(run)
    set_centre(run)
    extend(run, TUNING.update_products)
    review_shape(run, UPDATE)
    radius = radius_seen(run)
    is_near = radius < TUNING.far * seen.surveyed and seen.surveyed < TUNING.far * radius
    if not run.arnoldi.is_finite or not is_near:
        return survey(run)
    keep_mode(run)
    return radius


def set_radius(run: Run, radius: float) -> None:
    """The wait for the next look doubles while the radius is steady."""
    seen = run.spectral
    if seen.radius > 0.0 and radius > 0.0 and run.t > seen.seen_at:
        change = log(radius / seen.radius)
        seen.growth = change / (run.t - seen.seen_at) if change > 0.5 * TUNING.margin else 0.0
        if abs(change) < TUNING.margin:
            seen.wait *= 2.0
        elif abs(change) > 2.0 * TUNING.margin:
            seen.wait *= 0.5
    seen.wait = min(max(seen.wait, TUNING.shortest_wait), TUNING.longest_wait)
    seen.radius = radius
    seen.seen_at = run.t
    seen.seen_evaluations = run.evaluations


def follow_radius(run: Run) -> int:
    """Looks are rarer where stability does not limit the step."""
    seen = run.spectral
    wait = seen.wait * (1.0 if run.dt * seen.radius > 1.0 else TUNING.very_far)
    if run.has_radius:
        seen.radius = given_radius(run)
    elif seen.wait <= 0.0:
        radius = survey(run)
        set_radius(run, radius)
    elif run.evaluations - seen.seen_evaluations >= wait:
        radius = update(run)
        set_radius(run, radius)
    return Code.BAD_RADIUS if seen.radius < 0.0 else Code.OK


def radius_ahead(run: Run) -> float:
    """What the next step must be stable on."""
    seen = run.spectral
    if run.has_radius:
        return seen.radius
    ahead = seen.growth * (run.t + min(run.dt, run.control.longest) - seen.seen_at)
    return seen.radius * (1.0 + TUNING.margin) * exp(min(max(ahead, 0.0), log(2.0)))


def check_given_radius(run: Run) -> None:
    """A bound may be generous, so it must be further off above the radius than below it."""
    given = run.spectral.radius
    radius = survey(run)
    if radius > TUNING.far * given or TUNING.very_far * radius < given:
        run.watch.warning = Code.WRONG_RADIUS
    run.spectral.wait = HUGE


def diagnose(run: Run) -> None:
    """Unstable modes fill the error of a rejected step, so a look finds them there."""
    y = run.y
    seen = run.spectral
    is_overdue = run.control.was_rejected and run.evaluations - seen.seen_evaluations >= seen.wait
    if run.has_radius or (run.dt * seen.radius < TUNING.stiff and not is_overdue):
        return
    if run.error >= HUGE or seen.radius <= 0.0:
        if seen.seen_at < run.t:
            radius = update(run)
            set_radius(run, radius)
        return
    y[BASIS] = y[ERROR] / run.error
    set_sizes(run, seen.is_weighted)
    y[BASIS] = y[BASIS] / y[SIZES]
    start_look(run)
    set_centre(run)
    extend(run, 1)
    stiffness = first_product(run)
    if stiffness < max(TUNING.stiff / run.dt, seen.radius / TUNING.very_far):
        return
    extend(run, TUNING.first_products)
    if run.arnoldi.is_finite:
        radius = radius_seen(run)
        if radius > seen.radius:
            keep_mode(run)
            set_radius(run, radius)
        review_shape(run, DIAGNOSIS)
