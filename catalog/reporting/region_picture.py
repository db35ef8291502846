"""The picture on a method's page. It shows what `plot_region` does, several times as fast."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from catalog.common.text import printable
from catalog.common.values import ComplexArray, Json
from catalog.design.design import Design
from catalog.reporting import plane, style

# The most that the axes take, in pixels.
ROOM = np.array([400.0, 300.0])
# Of eigenvalues that are closer than this many pixels, one is drawn.
DOT_SPACING = 2


def region_picture(design: Design) -> Json:
    """What the template region.svg draws, in pixels from the top left corner of the axes."""
    loops = plane.visible_loops(design)
    dots = boundary = np.empty(0, complex)
    if design.region is not None and design.dt is not None:
        dots = design.dt * plane.sample_of(design.region.spectrum)
        boundary = design.dt * plane.thin_out(plane.closed_boundary(design.region))
    low, high, is_oblong = plane.view_of(np.concatenate([*loops, dots, boundary]))
    scale = ROOM / (high - low) if is_oblong else np.full(2, (ROOM / (high - low)).min())

    def pixels(z: ComplexArray) -> list[list[float]]:
        return list((np.c_[z.real - low[0], high[1] - z.imag] * scale).round(1).tolist())

    def ticks(axis: int) -> list[tuple[float, float]]:
        room = (high - low)[axis] * scale[axis]
        values = MaxNLocator(int(room // 70) + 1, steps=[1, 2, 5, 10]).tick_values(
            low[axis], high[axis]
        )
        shown = np.array([value for value in values if low[axis] <= value <= high[axis]])
        return [
            (value, at[axis]) for value, at in zip(shown, pixels(shown * (1 + 1j)), strict=True)
        ]

    return {
        "design": design,
        "title": printable(style.title_of([design])),
        "boundary_name": design.region and plane.BOUNDARY_NAMES.get(design.region.kind),
        "size": ((high - low) * scale).round(1).tolist(),
        "origin": pixels(np.zeros(1, complex))[0],
        "ticks": [ticks(0), ticks(1)],
        "loops": [pixels(loop) for loop in loops],
        "boundary": pixels(boundary),
        "dots": {(x // DOT_SPACING, y // DOT_SPACING): (x, y) for x, y in pixels(dots)}.values(),
        "roots": pixels(design.pseudo_extrema),
    }
