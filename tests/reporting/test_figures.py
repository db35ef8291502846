import os
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest

import catalog
from catalog.reporting.figures import KINDS, plot, render, save
from tests.reporting.examples import classical, named


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "opening"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_suffix_picks_the_format_and_the_same_plot_gives_the_same_bytes(
    tmp_path, suffix, opening
):
    first, second = tmp_path / "new" / f"first.{suffix}", tmp_path / f"second.{suffix}"
    plot([classical("rk4")], output=first)
    save(plot([classical("rk4")]).axes[0], second)
    assert first.read_bytes().startswith(opening)
    assert first.read_bytes() == second.read_bytes()
    assert b"/Type3" not in first.read_bytes()


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_labelled_axes_and_a_legend(kind):
    axes = plot([named("disk", 8)], kind).axes
    ax = axes[-1]
    assert "disk" in axes[0].get_title()
    assert all([ax.get_xlabel(), ax.get_ylabel(), ax.get_legend().get_texts()])


def test_names_stay_text():
    names = [r"$\frac{$ 100% <b>", r"_hidden\$x^2$"]
    designs = [replace(classical("rk4"), name=name) for name in names]
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        for shown, expected in ((designs, names), (designs[:1], names[:1])):
            svg = ElementTree.fromstring(render(plot(shown), "svg"))
            texts = {text.lstrip("\N{ZERO WIDTH SPACE}") for text in svg.itertext()}
            assert set(expected) <= texts


def test_another_spectrum_shows_methods_at_their_stable_step_on_it():
    axis = catalog.load_spectrum("real-axis")
    (ax,) = plot([classical("rk4")], "boundary", spectrum=axis).axes
    assert ax.get_title() == "rk4 on real-axis, Δt=2.785"
    (ax,) = plot([named("real-axis", 4), named("disk", 8)], "gain", spectrum=axis).axes
    assert [line.get_label() for line in ax.lines[:2]] == ["disk-s8-p2", "order 2"]


@pytest.mark.slow
def test_plotting_needs_no_display_and_changes_no_setting(tmp_path):
    script = """
import sys, matplotlib, catalog
from catalog.reporting.figures import plot
before = repr(dict(dict.items(matplotlib.rcParams)))
plot([], "spectrum", spectrum=catalog.Spectrum([-1]), output="spectrum.pdf")
assert repr(dict(dict.items(matplotlib.rcParams))) == before
assert "matplotlib.pyplot" not in sys.modules
"""
    environment = os.environ | {"MPLBACKEND": "TkAgg", "DISPLAY": ""}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "spectrum.pdf").stat().st_size


def test_bad_requests_are_refused_and_write_nothing(tmp_path):
    (tmp_path / "folder.png").mkdir()
    rk4 = [classical("rk4")]
    for designs, kind, name, message in (
        (rk4, "region", "plot.jpeg", r"\.png, \.svg or \.pdf"),
        (rk4, "region", "folder.png", "is a folder"),
        (rk4, "pie", "plot.png", "kind= must be one of region"),
        (rk4, "spectrum", "plot.png", "have none"),
        ([named("disk", 8), named("real-axis", 4)], "spectrum", "plot.png", "have 2"),
        ([], "gain", "plot.png", "no method to plot"),
    ):
        with pytest.raises(catalog.InputError, match=message):
            plot(designs, kind, output=tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["folder.png"]
