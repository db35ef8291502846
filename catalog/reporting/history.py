"""The plot of an adaptive run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from catalog.errors import InvalidRequest
from catalog.reporting import style
from catalog.reporting.style import GREY, INK

if TYPE_CHECKING:
    from catalog.solver.solution import Result


def plot_history(result: Result, axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """The step, the stages and the spectral radius over time, on three axes."""
    history = result.history
    if history.empty:
        raise InvalidRequest("This run took no step, so there is nothing to plot.")
    if axes is None:
        figure = Figure((style.FIGURE_SIZE[0], 5.5), layout="constrained")
        axes = list(figure.subplots(3, sharex=True))
    of_step, of_stages, of_radius = axes
    accepted, rejected = history[history.accepted], history[~history.accepted]
    for order, look in zip(range(2, 6), style.looks(), strict=False):
        if len(steps := accepted[accepted.order == order]):
            marks = {"color": look.colour, "marker": look.marker, "markersize": 3.5, "ls": ""}
            of_step.plot(steps.t, steps.dt.abs(), label=f"order {order}", **marks)  # type: ignore[arg-type]
            of_stages.plot(steps.t, steps.stages, **marks)  # type: ignore[arg-type]
    if len(rejected):
        of_step.plot(rejected.t, rejected.dt.abs(), "x", color=GREY, ms=4, label="rejected")
    of_radius.plot(accepted.t, accepted.radius, color=INK, drawstyle="steps-post")
    of_step.set(ylabel="Step", yscale="log")
    of_stages.set(ylabel="Stages", ylim=(0, 1.1 * accepted.stages.max()))
    of_radius.set(
        xlabel="$t$", ylabel="Spectral radius", ylim=(0, 1.1 * accepted.radius.max() or 1)
    )
    of_step.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=5,
        frameon=False,
        fontsize="small",
        columnspacing=0.8,
    )
    return axes
