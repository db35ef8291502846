"""The published methods that everyone knows, against which the others are measured."""

from catalog.methods.method import Method
from catalog.published.collection import published_method

CLASSICAL = (
    *("euler", "heun", "ssprk33", "rk4", "ssprk104", "carpenter-kennedy54"),
    *("ssprk2", "ssprk3", "rkc1", "rkc2"),
)


def rk4() -> Method:
    """The method against which every gain is measured."""
    return published_method("rk4").method
