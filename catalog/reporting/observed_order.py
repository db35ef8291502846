"""The plot of a convergence study."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from catalog.common.calls import public
from catalog.errors import InvalidRequest
from catalog.problems.study import Study
from catalog.reporting import style
from catalog.reporting.style import GREY, Look

MOST_TICKS = 5
# The line of the observed order lies this factor above the errors.
SLOPE_OFFSET = 2.0


@public
def plot_convergence(studies: Study | Sequence[Study], ax: Axes | None = None) -> Axes:
    """The errors against the step, and a line with the whole order nearest to the observed one.

    One study shows the L∞ and L¹ errors; several are compared in L∞.
    """
    studies = [studies] if isinstance(studies, Study) else list(studies)
    if not studies:
        raise InvalidRequest("There is no study to plot.")
    first, looks = studies[0], style.looks()
    with style.drawing(ax, _name(first) if len(studies) == 1 else "") as ax:
        ax.set_xscale("log")
        ax.set_yscale("log", nonpositive="mask")
        if len(studies) == 1:
            _draw_errors(ax, first, "error_linf", next(looks), r"$L^\infty$ error")
            _draw_errors(ax, first, "error_l1", next(looks), "$L^1$ error")
        else:
            for study, look in zip(studies, looks, strict=False):
                _draw_errors(ax, study, "error_linf", look, style.plain(_name(study)))
        _draw_slope(ax, first)
        _tick_steps(ax, [row.dt for study in studies for row in study.measurements])
        ax.set(
            xlabel=r"Step $\Delta t$", ylabel="Error" if len(studies) == 1 else r"$L^\infty$ error"
        )
    return ax


def _name(study: Study) -> str:
    return f"{study.method or f'{study.stages} stages'} on {study.problem}, {study.cells} cells"


def _draw_errors(ax: Axes, study: Study, norm: str, look: Look, name: str) -> None:
    ax.plot(
        [row.dt for row in study.measurements],
        [getattr(row, norm) for row in study.measurements],
        color=look.colour,
        linestyle=look.dashes,
        marker=look.marker,
        markersize=4.5,
        label=name,
    )


def _draw_slope(ax: Axes, study: Study) -> None:
    order = round(study.observed_order or 0)
    if order < 1:
        return
    finest = study.measurements[-1]
    steps = np.array([finest.dt, study.usable_dt])
    errors = SLOPE_OFFSET * finest.error_linf * (steps / finest.dt) ** order
    ax.plot(steps, errors, ":", color=GREY, label=f"slope {order}")


def _tick_steps(ax: Axes, steps: Sequence[float]) -> None:
    """A few halvings span less than a decade, so tick them and not the powers of ten."""
    halvings = round(np.log2(max(steps) / min(steps)))
    ticks = max(steps) / 2.0 ** np.arange(0, halvings + 1, 1 + halvings // MOST_TICKS)
    ax.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
