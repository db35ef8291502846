"""What each plot shows, read back from its axes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import catalog
from catalog.design.adoption import adopt
from catalog.polynomials.roots import from_pseudo_extrema
from catalog.problems.study import Measurement, Study
from catalog.reporting import plots
from catalog.reporting.figures import render
from catalog.reporting.plane import CELLS, thin_out
from catalog.spectra.curve import Curve
from catalog.spectra.spectrum import Source
from tests.reporting.examples import classical, named


def curves(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def points(ax, label):
    return curves(ax)[label] @ [1, 1j]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def in_view(ax, z):
    return bool(ax.viewLim.count_contains(np.c_[z.real, z.imag]) == len(z))


def on_estimate(design):
    spectrum = replace(design.spectrum, source=Source(is_estimate=True))
    return replace(design, region=catalog.Region(spectrum))


def study(errors, method="mine"):
    rows = tuple(Measurement(0.1 / 2**k, 10 * 2**k, e, e / 3) for k, e in enumerate(errors))
    mesh = {"cells": 8, "paper_cells": 8, "final_time": 1.0, "full_dt": 0.1}
    return Study(problem="advection", stages=4, measurements=rows, method=method, **mesh)


def test_the_region_has_the_scaled_spectrum_its_hull_and_the_pseudo_extrema():
    design = named("disk", 8)
    ax = plots.plot_region(design)
    for label in ("eigenvalues", "convex hull"):
        circle = points(ax, label)
        assert np.abs(circle + design.dt) == pytest.approx(design.dt)
        assert circle.imag.min() == pytest.approx(-design.dt, rel=0.01)
        assert in_view(ax, circle)
    assert np.array_equal(points(ax, "pseudo-extrema"), design.pseudo_extrema)
    assert ax.get_aspect() == 1


def test_a_region_that_is_not_the_hull_shows_its_own_boundary():
    design = named("disk", 8)
    outline = Curve([0, -0.5 + 1j, -1 + 0.5j, -2])
    ax = plots.plot_region(
        replace(design, region=catalog.Region(design.spectrum, "alpha", outline))
    )
    assert points(ax, "alpha shape")[:4] == pytest.approx(design.dt * outline.vertices)
    assert "convex hull" not in legend(ax)


@pytest.mark.parametrize("spectrum", ["real-axis", "imaginary-axis"])
def test_on_a_flat_spectrum_the_region_fills_the_view(spectrum):
    ax = plots.plot_region(named(spectrum, 16))
    region = ax.patches[0].get_path().get_extents()
    assert ax.get_aspect() == "auto"
    assert (region.size / ax.viewLim.size > 0.85).all()
    assert in_view(ax, points(ax, "eigenvalues"))


def test_a_far_speck_of_stability_does_not_shrink_the_rest():
    design = replace(classical("heun"), polynomial=from_pseudo_extrema([-2, -1e6]))
    assert plots.plot_region(design).get_xlim() == pytest.approx((-2.1, 0.1), abs=0.01)


def test_several_regions_are_drawn_per_evaluation():
    ax = plots.plot_region([classical("rk4"), named("disk", 8)])
    reaches = [patch.get_path().vertices[:, 0].min() for patch in ax.patches]
    assert reaches == pytest.approx([-2.7853 / 4, -14 / 8], rel=1e-3)
    assert points(ax, "disk at the step of disk-s8-p2").real.min() == pytest.approx(-14 / 8, 1e-3)


def test_flat_regions_get_a_row_each_and_keep_their_reach():
    designs = [named("real-axis", 16), named("real-axis", 4)]
    ax = plots.plot_region(designs)
    upper, lower = (patch.get_path().get_extents() for patch in ax.patches)
    assert lower.y1 < upper.y0
    assert [upper.x0, lower.x0] == pytest.approx([-d.dt / d.stages for d in designs], rel=1e-3)
    assert [text.get_text() for text in ax.get_yticklabels()] == [d.name for d in designs]


@pytest.mark.parametrize("size", [1e-14, 1e12])
@pytest.mark.parametrize("direction", [-1, 1j])
def test_a_single_eigenvalue_of_any_size_gets_a_view_of_that_size(size, direction):
    ax = plots.plot_spectrum(catalog.Spectrum([size * direction]))
    assert in_view(ax, np.array([0, size * direction]))
    assert (np.abs(np.log10(ax.viewLim.size / size)) < 0.5).all()


@pytest.mark.slow
def test_a_million_eigenvalues_make_a_small_file_that_has_the_outlier():
    random = np.random.default_rng(0)
    cloud = np.append(-random.random(10**6) + 1j * random.random(10**6), -0.5 + 1.2j)
    ax = plots.plot_spectrum(catalog.Spectrum(cloud))
    assert {-0.5 + 1.2j, -0.5 - 1.2j} <= set(points(ax, "eigenvalues"))
    assert len(render(ax, "svg")) < 300_000


def test_thinning_leaves_a_neighbour_of_every_point():
    dense = np.random.default_rng(0).random(3000) ** 4 * (-1 + 1j)
    kept = thin_out(dense)
    assert len(kept) <= CELLS
    assert np.abs(dense[:, None] - kept).min(axis=1).max() < 1.5 / CELLS


def test_the_boundary_plot_reaches_every_peak_and_every_zero():
    design = named("real-axis", 64, 1)
    position, modulus = curves(plots.plot_boundary(design))[design.name].T
    exact = np.abs(design.polynomial(-design.dt * position))
    assert modulus == pytest.approx(exact, abs=1e-8)
    inner, left, right = modulus[1:-1], modulus[:-2], modulus[2:]
    peaks = inner[(inner > left) & (inner >= right)]
    troughs = inner[(inner < left) & (inner <= right)]
    assert peaks == pytest.approx(np.ones(63), abs=1e-3)
    assert troughs == pytest.approx(np.zeros(64), abs=1e-6)


def test_without_a_boundary_each_eigenvalue_is_shown():
    region = catalog.Region(catalog.Spectrum([-1, -0.5, -0.25]), "points")
    design = adopt(classical("euler").method, action="import", region=region, dt=2.0)
    ax = plots.plot_boundary(design)
    assert set(points(ax, design.id)) == {1 + 1j, 0.5, 0.25 + 0.5j}
    assert "Modulus" in ax.get_xlabel()


@pytest.mark.slow
@pytest.mark.parametrize("plot", [plots.plot_boundary, plots.plot_amplification, plots.plot_region])
def test_a_wildly_unstable_step_is_drawn_and_marked(plot):
    design = named("disk", 16)
    unstable = adopt(design.method, action="import", spectrum=design.spectrum, dt=1e25)
    ax = plot(unstable)
    assert "not verified" in ax.get_title()
    assert np.isfinite(ax.viewLim.bounds).all()
    assert render(ax, "svg")


def test_amplification_of_heun_is_as_derived():
    # On |z + 1| ≤ 1: Y_2 = 1 + z and Q_2 = (1 + z)/2.
    disk = catalog.load_spectrum("disk")
    design = adopt(classical("heun").method, action="import", spectrum=disk, dt=1.0)
    errors, sizes = (line.get_xydata() for line in plots.plot_amplification(design).lines)
    assert errors == pytest.approx(np.array([[2, 0.5], [3, 1]]))
    assert sizes == pytest.approx(np.array([[2, 1], [3, 1]]))


def test_without_a_spectrum_amplification_is_over_the_stability_region():
    # Heun's region is |w² + 1| ≤ 2 in w = 1 + z, so |w| reaches √3.
    ax = plots.plot_amplification(classical("heun"))
    assert ax.lines[0].get_ydata()[0] == pytest.approx(3**0.5 / 2, rel=1e-4)
    assert "stability region" in ax.get_ylabel()


def test_gain_has_a_curve_for_each_order_and_the_classical_methods():
    designs = [named("real-axis", 16), named("real-axis", 64, 1), named("real-axis", 4)]
    drawn = curves(plots.plot_gain([*designs, classical("euler")]))
    assert drawn["order 2"].tolist() == [[4, designs[2].gain], [16, designs[0].gain]]
    assert drawn["RK4"].tolist() == [[4, 1]]
    rk4_rate = 2.78529 / 4
    assert drawn["euler"] == pytest.approx(np.array([[1, 2 / rk4_rate]]), rel=1e-4)
    stages, gains = drawn["RKC1"].T
    assert stages.max() == 64
    assert gains * rk4_rate == pytest.approx(1.94 * stages, rel=0.01)


@pytest.mark.slow
def test_no_marker_of_the_gain_covers_another_or_changes_its_gain():
    ax = plots.plot_gain([named("dg-advection", s, p) for s in (16, 18) for p in (2, 3)])
    ax.figure.draw_without_rendering()
    drawn = curves(ax)
    markers = {name: drawn[f"_markers of {name}"] for name in legend(ax)}
    for name, marks in markers.items():
        assert marks[:, 1] == pytest.approx(drawn[name][:, 1])
    centres = ax.transData.transform(np.vstack(list(markers.values()))) * 72 / ax.figure.dpi
    assert pdist(centres).min() > max(line.get_markersize() for line in ax.lines[:2])


def test_gain_shows_the_best_published_methods():
    ax = plots.plot_gain(named("imaginary-axis", 16))
    drawn = curves(ax)
    assert drawn["ndblsrk124, order 4"] == pytest.approx(np.array([[12, 1.29]]), abs=0.005)
    assert sum(", order" in name for name in legend(ax)) == 3


def test_gain_leaves_out_classical_methods_that_are_unstable_or_of_lower_order():
    assert not {"RKC2", "SSPRK(s,2)"} & set(legend(plots.plot_gain(named("imaginary-axis", 16))))
    assert "RKC1" not in legend(plots.plot_gain(named("real-axis", 4)))
    assert legend(plots.plot_gain(named("disk", 8), classical=False)) == ["order 2"]


def test_gain_on_several_spectra_names_them():
    ax = plots.plot_gain([named("disk", 8), named("real-axis", 4)])
    assert legend(ax) == ["disk, order 2", "real-axis, order 2"]


@pytest.mark.parametrize("plot", [plots.plot_boundary, plots.plot_gain])
def test_plots_that_need_a_spectrum_say_so(plot):
    with pytest.raises(catalog.InputError, match=r"rk4 was made for no spectrum[^=]*$"):
        plot(classical("rk4"))


def test_convergence_has_both_norms_and_the_observed_slope():
    ax = plots.plot_convergence(study([8e-3, 1.1e-3, 1.3e-4]))
    linf, l1, slope = (line.get_xydata() for line in ax.lines)
    assert linf.tolist() == [[0.1, 8e-3], [0.05, 1.1e-3], [0.025, 1.3e-4]]
    assert l1[:, 1] == pytest.approx(linf[:, 1] / 3)
    run, rise = np.diff(np.log(slope), axis=0)[0]
    assert rise / run == pytest.approx(3)
    assert legend(ax)[-1] == "slope 3"


def test_studies_without_an_order_get_no_slope():
    ax = plots.plot_convergence([study([1e-3], "one"), study([1e-3, 0.0], "exact")])
    assert legend(ax) == ["one on advection, 8 cells", "exact on advection, 8 cells"]


@pytest.mark.parametrize(
    "plot", [plots.plot_region, plots.plot_boundary, plots.plot_amplification, plots.plot_gain]
)
def test_plots_use_the_given_axes_and_name_an_estimate(plot):
    figure = Figure((3, 2))
    ax = figure.add_subplot()
    estimated = on_estimate(named("disk", 8))
    assert plot(estimated, ax) is ax
    assert "estimate" in ax.get_title()
    assert figure.get_size_inches().tolist() == [3, 2]
    assert any("estimate" in text for text in legend(plot([named("real-axis", 4), estimated])))


@pytest.mark.filterwarnings("error")
def test_a_long_legend_hides_nothing_and_stays_in_the_figure():
    designs = [replace(named("disk", 8), name=f"{k}-{'long' * 24}") for k in range(12)]
    ax = plots.plot_boundary(designs)
    ax.figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    assert box.y1 <= ax.xaxis.label.get_window_extent().y0
    assert ax.figure.bbox.padded(1).count_contains(box.corners()) == 4
    assert ax.bbox.height / ax.figure.dpi > 2.5


@pytest.mark.parametrize("radius", [1, 13_500, 0.0135])
def test_tick_labels_keep_apart(radius):
    ax = plots.plot_spectrum(catalog.Spectrum([-radius, -radius / 2]))
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert min(right.x0 - left.x1 for left, right in pairwise(boxes)) > boxes[0].height / 2


def test_the_history_shows_every_attempt():
    result = catalog.solve(lambda t, u: 100 * ((t > 0.5) - u), (0, 1), [1.0], order=3)
    of_step, of_stages, of_radius = plots.plot_history(result)
    assert [len(line.get_xdata()) for line in of_step.lines] == [result.steps, result.rejected]
    assert max(of_stages.lines[0].get_ydata()) == result.history.query("accepted").stages.max()
    np.testing.assert_allclose(of_radius.lines[0].get_ydata(), 100, rtol=1e-3)
