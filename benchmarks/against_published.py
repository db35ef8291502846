"""The best published method on five spectra, against ours with the same order and stage count.

    python -m benchmarks.against_published

It also times what `rkcat optimize` spends on its comparison, in a fresh process each time.
"""

import subprocess
import sys

import catalog
from benchmarks.measure import print_table
from catalog.ranking.literature import best_of, rivals_of

SPECTRA = ("dg-advection", "dg-vortex-coarse", "imaginary-axis", "disk", "real-axis")
MOST_FAMILY_STAGES = 16


def rows():
    for spectrum in map(catalog.load_spectrum, SPECTRA):
        for order in (2, 4):
            (best,) = best_of(rivals_of(order, MOST_FAMILY_STAGES), catalog.Region(spectrum))
            rival = best.published
            stages = rival.method.stages
            ours = catalog.optimize(spectrum, stages=stages, order=rival.order)
            gains = (f"{gain:.2f}" for gain in (best.gain, ours.gain, ours.gain / best.gain))
            yield (
                f"`{spectrum.name}`",
                str(order),
                f"`{rival.name}`",
                str(stages),
                str(rival.order),
                *gains,
            )


TIMING = """
import time, catalog
design = catalog.optimize({spectrum!r}, stages={stages})
start = time.process_time()
from catalog.ranking.literature import comparison_with_published
comparison_with_published(design)
print(time.process_time() - start)
"""


def seconds(spectrum: str, stages: int) -> float:
    command = [sys.executable, "-c", TIMING.format(spectrum=spectrum, stages=stages)]
    return float(subprocess.run(command, check=True, capture_output=True).stdout)


def main() -> None:
    headings = ["Spectrum", "Least order", "Best published", "S", "p", "Its gain", "Ours", "Ratio"]
    print_table("Gains over RK4", headings, rows())
    counts = (16, 64, 128, 256)
    times = ([name, *(seconds(name, stages) for stages in counts)] for name in SPECTRA)
    print_table("CPU seconds for the comparison", ["Stages", *map(str, counts)], times)


if __name__ == "__main__":
    main()
