"""The record of how a design was made."""

import platform
import sys
import time
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from typing import Any

from catalog.common.values import Json
from catalog.spectra.spectrum import Spectrum

# The actions by which designs of each origin come into a catalog.
ORIGINS = {
    "designed": ("optimize", "build"),
    "published": ("published", "classical"),
    "imported": ("import",),
}


@dataclass(frozen=True)
class Stopwatch:
    """Made when a run starts, to write its provenance when it ends or fails."""

    started: datetime = field(default_factory=lambda: datetime.now(UTC))
    _wall: float = field(default_factory=time.perf_counter)
    _cpu: float = field(default_factory=time.process_time)

    def provenance(self, action: str, spectrum: Spectrum | None = None, **details: Any) -> Json:
        """`action` is "optimize", "build", "import" or "classical"; `details` must be JSON."""
        record = {
            "action": action,
            "started": self.started.isoformat(timespec="seconds"),
            "seconds": round(time.perf_counter() - self._wall, 3),
            "cpu_seconds": round(time.process_time() - self._cpu, 3),
            **details,
            "versions": _versions(),
            "platform": f"{platform.system()} {platform.machine()}",
        }
        if spectrum is not None:
            record["spectrum"] = {
                "source": asdict(spectrum.source),
                "cleaning": {k: v for k, v in vars(spectrum.cleaning).items() if k != "removed"},
            }
        return record


def _versions() -> dict[str, str]:
    packages = ["rk-catalog", "numpy", "scipy", "mpmath"]
    if "cyipopt" in sys.modules:
        packages.append("cyipopt")
    return {"python": platform.python_version()} | {
        name: package_version(name) for name in packages
    }


@cache
def package_version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"
