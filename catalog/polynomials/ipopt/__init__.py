"""The paper's Algorithm 1: the pseudo-extrema are the unknowns, and Ipopt moves them.

Everything here is scaled by the spectrum: x = λ/ρ, h = dt ρ and w = r/h, so that

    P = 1 + h x ∏(1 − x/w)

and the curve on which the w start does not depend on the step.
docs/background/paper-algorithm.md has the departures from the printed algorithm.
"""
