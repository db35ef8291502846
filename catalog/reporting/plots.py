"""Every plot. Each function draws on `ax`, or on a new figure, and returns the axes.

None needs a display or pyplot, or changes Matplotlib's settings.
"""

from catalog.reporting.gain import plot_gain
from catalog.reporting.history import plot_history
from catalog.reporting.level_plot import plot_levels
from catalog.reporting.observed_order import plot_convergence
from catalog.reporting.plane import plot_region, plot_spectrum
from catalog.reporting.profiles import plot_amplification, plot_boundary
from catalog.reporting.wave_plots import plot_waves, plot_work

__all__ = [
    "plot_amplification",
    "plot_boundary",
    "plot_convergence",
    "plot_gain",
    "plot_history",
    "plot_levels",
    "plot_region",
    "plot_spectrum",
    "plot_waves",
    "plot_work",
]
