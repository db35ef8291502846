"""`catalog.solve` by the clock, beside CVODE with GMRES, and from a cold start.

    python -m benchmarks.solve_speed

The problem is a Brusselator on 360 × 360 cells, with 259,200 unknowns. Each solver runs in a new
process, at the loosest tolerance in half decades that gives an error of 1e-4. Its memory is the
growth of that process at its peak, which includes the temporary arrays of F.
"""

import multiprocessing
import resource
import subprocess
import sys
import time
from itertools import count

import numpy as np

from benchmarks.measure import print_table
from benchmarks.peers import PEERS, ours
from benchmarks.reference_problems import brusselator_2d

GOAL = 1e-4
COLD = """
import time
import numpy as np
from catalog import solve

def f(t, u):
    behind, ahead = np.roll(u, 1), np.roll(u, -1)
    return (behind - 2 * u + ahead) * 1000 + (behind - ahead) * {speed}

for _ in range(2):
    start = time.process_time()
    solve(f, (0, 1), np.sin(np.linspace(0, 2 * np.pi, 1000, endpoint=False)) ** 20)
    print(time.process_time() - start)
"""


def run(name: str, tolerance: float):
    """The final state, the seconds in all and in F, the calls of F, and the memory in states."""
    solver, inside, calls = PEERS.get(name, ours), 0.0, 0
    small, problem = brusselator_2d(4), brusselator_2d(360, viscosity=0.002)
    solver(small.F, small, 1e-2)  # so that imports count neither as time nor as memory

    def f(t, u):
        nonlocal inside, calls
        start = time.process_time()
        slope = problem.F(t, u)
        inside, calls = inside + time.process_time() - start, calls + 1
        return slope

    def peak():
        return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

    start, before = time.process_time(), peak()
    u = solver(f, problem, tolerance)
    return u, time.process_time() - start, inside, calls, (peak() - before) / problem.u0.nbytes


def rows():
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        exact = pool.apply(run, ("solve", 1e-7))[0]
        for name, loosest in (("solve", 3), ("CVODE-GMRES5", 4.5), ("CVODE-GMRES20", 4.5)):
            for tolerance in (10**-power for power in count(loosest, 0.5)):
                u, seconds, inside, calls, memory = pool.apply(run, (name, tolerance))
                if (error := float(np.abs(u - exact).max() / np.abs(exact).max())) <= GOAL:
                    break
            yield name, tolerance, error, calls, seconds, 1e3 * (seconds - inside) / calls, memory


def cold_starts():
    for spectrum, speed in {"real": 0, "elliptic": 500}.items():
        output = subprocess.check_output([sys.executable, "-c", COLD.format(speed=speed)])
        first, second = map(float, output.split())
        yield spectrum, first, second, first / second


if __name__ == "__main__":
    print_table("Seconds in a new process", ["spectrum", "first", "second", "ratio"], cold_starts())
    header = ["solver", "tolerance", "error", "calls", "seconds", "ms a call outside F", "states"]
    print_table("259,200 unknowns", header, rows())
