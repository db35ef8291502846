"""The folders that are shipped beside the code."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """`migrations` or `seeds`: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    packed = package / f"_{name}"
    return packed if packed.is_dir() else package.parent / name
