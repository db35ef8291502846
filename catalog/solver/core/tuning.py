"""The constants of the solver. docs/background/solver.md says what each heuristic is worth."""

from dataclasses import dataclass

DEFAULT_RTOL, DEFAULT_ATOL = 1e-3, 1e-6
# A tolerance below this many units of round-off cannot be told from it.
LEAST_RTOL = 20.0


@dataclass(frozen=True)
class Tuning:
    # The next step aims at this share of the tolerance. SciPy's safety factor gives 0.59 for RK45.
    aim: float = 0.4
    # The most that a step grows and shrinks, as in SciPy.
    most_growth: float = 10.0
    most_shrinking: float = 0.2
    # The most that a falling trend shortens the next step.
    steepest_trend: float = 0.5
    # The last step may be this much longer than error control asks, as in RKC.
    stretch: float = 1.1
    # An error or a change below this share is too small to count.
    negligible: float = 0.01
    # The first step has at most this dt ρ, which about ten stages reach.
    first_reach: float = 30.0
    # Round-off may take up this share of the tolerance.
    round_off_share: float = 0.3
    # Up to so many stages, round-off is no concern, and one more may gain much accuracy.
    few_stages: int = 10
    # Another choice must promise this share of the work.
    worthwhile: float = 0.95
    # What is known of another order's bias fades by this factor in each step.
    bias_fading: float = 0.99
    # A rejection hints at a rough solution, and credits lower orders with this much more step.
    rough_bias: float = 0.1
    # A lower order that seems twice as dear is first tried after about this many steps.
    settling: float = 50.0

    # The products with the Jacobian in a look from noise, and in one from the last mode.
    first_products: int = 6
    update_products: int = 3
    # m products from noise fall short of the radius by up to about this over m².
    shortfall: float = 2.0
    # The share by which the radius may move unseen. Steps leave that margin.
    margin: float = 0.04
    # The share of noise in the start of an update.
    fresh: float = 0.2
    # The least and the most evaluations between two looks: a tenth of the work, and next to none.
    shortest_wait: float = 30.0
    longest_wait: float = 2000.0
    # Two sizes that differ by these factors are far apart, and of different magnitudes.
    far: float = 3.0
    very_far: float = 10.0
    # Every method is stable up to about this dt ρ.
    stiff: float = 2.5
    # A Jacobian whose norm passes its spectral radius by more than this is far from normal.
    nearly_normal: float = 1.35
    # A Ritz value whose imaginary part is below this share of the radius counts as real.
    nearly_real: float = 0.03
    # A variable that is 0 is taken to be at most this many times its atol.
    largest_in_atol: float = 1e6

    # The pace, and a shape that is in doubt, are reviewed after this many evaluations.
    review_after: int = 500
    # A run with more evaluations than these to go is long.
    long_run: float = 1e5
    # With this many stages in a step, an implicit solver does better.
    many_stages: int = 256
    # A solution whose slope would add this many times its first size over the run has blown up.
    blown_up: float = 1e10


TUNING = Tuning()
