"""What each code of the core means, for Python and for the compiled solvers."""

from catalog.solver.core.state import Code

MESSAGES = {
    Code.OK: "The run has reached its end.",
    Code.BAD_INPUT: "On some process an argument is missing, too small, negative or not finite.",
    Code.NOT_FINITE: "f is not finite, however short the step. Look for where the solution leaves "
    "the domain of f.",
    Code.STEP_TOO_SMALL: "The step has fallen to round-off, and the error stays above the "
    "tolerance. Look for a singularity of f there, or loosen the tolerance.",
    Code.OUT_OF_EVALUATIONS: "The call has used up max_evaluations. It can be resumed.",
    Code.BAD_RADIUS: "The radius function returned a value that is negative or not finite.",
    Code.CHATTERS: "The solution sticks to a jump in f, as it does with dry friction or a relay, "
    "and every step crosses that jump. Smooth it, or change f once the solution is there.",
    Code.LOST_SIGN: "A variable fell below atol and lost its sign, and f now drives it further "
    "down. Set the option nonnegative, or lower atol.",
    Code.BLOWS_UP: "It blows up there. Check the equation and its signs, or end the run sooner.",
    Code.SMALL_MAX_STEP: "max_step is so short that the run takes too many steps. Raise it.",
    Code.VERY_STIFF: "This problem is so stiff that an implicit solver, such as BDF or Radau, "
    "would do far better.",
    Code.ROUND_OFF: "Round-off limits the stages, and so the step. Use double precision, a looser "
    "tolerance, or an implicit solver.",
    Code.WRONG_RADIUS: "The given spectral radius is far from what f shows.",
    Code.BELOW_ATOL: "A variable is below atol and has lost its sign, and f depends on it. The "
    "result may be wrong: lower atol.",
}
