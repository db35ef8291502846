import pytest

from catalog.design.adoption import adopt
from catalog.errors import NoStableStep
from catalog.integration.studies import study
from catalog.published.collection import published_method
from tests.support import designed


def classical(name):
    known = published_method(name)
    return adopt(known.method, action="classical", order=known.order)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("problem", "stages", "order", "options"),
    [
        ("advection", 26, 3, {"final_time": 5}),
        ("burgers", 28, 2, {"final_time": 0.25}),
        ("linearized-euler", 32, 2, {"cells": 16, "final_time": 0.5}),
        ("vortex", 60, 2, {"cells": 32, "final_time": 0.44}),
    ],
)
def test_the_full_step_is_usable_and_shows_the_order(problem, stages, order, options):
    design = designed(f"dg-{problem}", stages, order, linear=True, form="chain")
    result = study(design, problem, halvings=1, **options)
    assert result.usable_fraction == 1
    # The vortex takes two steps, on a mesh whose own error is not far below theirs.
    assert result.observed_order == pytest.approx(order, abs=0.15 if problem == "vortex" else 0.04)
    assert any("per cell size" in note for note in result.notes) == ("cells" in options)


@pytest.mark.slow
def test_burgers_runs_to_the_end_at_nearly_three_times_the_papers_step():
    result = study(designed("dg-burgers", 112), "burgers", halvings=0)
    assert (result.final_time, result.cells) == (5, 256)
    assert result.usable_dt >= 1.68e-2
    assert result.measurements[0].error_linf < 1e-3


@pytest.mark.slow
def test_the_jacobians_eigenvalues_overstate_the_step():
    result = study(designed("dg-burgers-smooth", 28), "burgers", final_time=0.2, halvings=1)
    assert result.usable_fraction < 0.8
    assert "oscillates" in result.notes[-1]
    assert "safe to design for on this problem is dg-burgers." in result.notes[0]


def test_the_step_scales_with_the_cell_size():
    design = designed("dg-linearized-euler", 32, 2, linear=True)
    result = study(design, "linearized-euler", cells=4, final_time=1, halvings=0)
    assert result.full_dt == pytest.approx(2 * design.dt)
    assert result.paper_mesh_dt == pytest.approx(design.dt / 8)


def test_another_method_starts_from_its_stable_step():
    rk4 = classical("rk4")
    result = study(rk4, "advection", cells=64, final_time=2)
    assert result.usable_dt == pytest.approx(8 * rk4.stable_dt("dg-advection"))
    assert "not designed for dg-advection" in result.notes[0]
    assert "levelled off" in result.notes[-1]


def test_a_method_without_a_stable_step_needs_one_given():
    euler = classical("euler")
    with pytest.raises(NoStableStep, match="give --dt"):
        study(euler, "advection")
    result = study(euler, "advection", dt=1e-3, cells=128, final_time=0.1)
    assert result.observed_order == pytest.approx(1, abs=0.2)
