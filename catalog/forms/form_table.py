"""The table of forms. It imports no numerics, so that `--help` and a catalog can do without.

A form's module is `catalog.forms.NAME`, which `construction` describes.
"""

from typing import NamedTuple

from catalog.common.limits import ABOUT_EULER_DT, MAX_STAGES

# The order that every spectrum and stage count can have. The bounded form goes one further.
MAX_ORDER = 4
MAX_LINEAR_ORDER = 8
# Stages larger than this swell. From here on, chains begin to blow up on rough data where the
# bounded form does not; see `benchmarks.default_form`.
LARGEST_SOUND_STAGE = 5.0


class Form(NamedTuple):
    """What must be known of a form before any work is done.

    stages: for each order that the form has, the fewest and the most stages.
    nonlinear_order: above this, it has an order on linear problems alone.
    options: its own fields of `Request`. With a form that does not list them, they are refused.
    required: those of them that must be given, each with the sentences that explain it.
    is_fragile: a method that fails verification does so by the form's own round-off.
    """

    stages: dict[int, tuple[int, int]]
    nonlinear_order: int = MAX_ORDER
    options: tuple[str, ...] = ()
    required: tuple[tuple[str, str], ...] = ()
    is_fragile: bool = False


def listed_order(order: int, linear: bool) -> int:
    """The key in `Form.stages`. Above MAX_ORDER, a linear order has the stage counts of order 2."""
    return 2 if linear and order > MAX_ORDER else order


_ANY = {order: (order, MAX_STAGES) for order in range(1, MAX_ORDER + 1)}

FORMS = {
    "chain": Form(_ANY),
    "bounded": Form({**_ANY, 3: (3, 256), 4: (4, 256), 5: (10, 128)}, 5, options=("anchored",)),
    "lebedev": Form(_ANY, 2, options=("grouping", "negative_beta"), is_fragile=True),
    "perk": Form(
        {2: _ANY[2], 3: _ANY[3], 4: (5, MAX_STAGES)}, options=("family_stages",), is_fragile=True
    ),
    "ssp": Form(
        {1: (1, 128), 2: (2, 128), 3: (3, 32), 4: (5, 16)},
        options=("euler_dt",),
        required=(("euler_dt", ABOUT_EULER_DT),),
    ),
}
