"""Families that several tests share, and their step written out from the definition."""

from functools import cache

import numpy as np

import catalog
from catalog.families.scheme import evaluated_stages

# A coarse disk, on which designing is quick.
DISK = np.exp(1j * np.linspace(0, np.pi, 40)) - 1
KINDS = [(2, True), (2, False), (3, True), (3, False), (4, True)]


@cache
def family(order=2, conservative=True, form="bounded"):
    stages = [5, 8, 13] if form == "bounded" else [4, 6]
    return catalog.optimize_family(
        DISK, stages=stages, order=order, conservative=conservative, form=form
    )


def step_by_definition(scheme, levels, f, t, u, dt):
    """Each stage is computed when first asked for, on all cells, with no registers and no plan."""

    @cache
    def stage(member, k):
        if k == 1:
            return u
        return sum(
            alpha * stage(member, l) + (beta and beta * dt * slope(member, l))
            for _, l, alpha, beta in scheme.methods[member].rows[k - 2]
        )

    @cache
    def slope(member, k):
        assert k in evaluated_stages(scheme.methods[member])
        seen = np.empty_like(u)
        for owner in range(len(scheme.methods)):
            offer = sum(w * stage(owner, l) for l, w in scheme.seen(member, owner, k).items())
            seen[levels == owner] = offer[levels == owner]
        return f(t + scheme.methods[member].c[k - 1] * dt, seen)

    results = [stage(at, method.stages + 1) for at, method in enumerate(scheme.methods)]
    return np.array(results)[levels, np.arange(len(u))]
