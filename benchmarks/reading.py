"""Reading, cleaning and the hull against the size of a file: `python -m benchmarks.reading`."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import cpu_seconds, print_table
from catalog import Region, load_spectrum
from catalog.common.values import ComplexArray

COUNTS = (10_000, 100_000, 1_000_000)


def lines(pattern: str, header: str = "") -> Callable[[Path, ComplexArray], object]:
    return lambda path, values: path.write_text(
        header + "".join(pattern.format(z.real, z.imag) for z in values.tolist())
    )


WRITERS = {
    "julia.txt": lines("{} + {}im\n"),
    "columns.csv": lines("{},{}\n", header="re,im\n"),
    "fortran.txt": lines(" ({:.17E}, {:.17E})\n"),
    "array.npy": np.save,
}


def seconds(path: Path, count: int) -> float:
    rng = np.random.default_rng(0)
    disk = np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count)) - 1
    WRITERS[path.name](path, disk)
    return cpu_seconds(lambda: Region(load_spectrum(path)).hull, repeats=2)[0]


def rows(folder: Path) -> Iterator[list[object]]:
    for name in WRITERS:
        times = [seconds(folder / name, count) for count in COUNTS]
        yield [name, *times, times[-1] / times[-2]]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        header = ["file", *(f"{count:,}" for count in COUNTS), "last ratio"]
        print_table("CPU seconds from a file to its hull", header, rows(Path(scratch)))
