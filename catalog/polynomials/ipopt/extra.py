"""cyipopt, which is optional."""

from types import ModuleType

from catalog.common.extras import import_extra
from catalog.common.messages import Message


def import_cyipopt() -> ModuleType:
    return import_extra(
        "cyipopt",
        extra="ipopt",
        purpose=Message("{--solver:ipopt}"),
        advice=Message(
            "That compiles against Ipopt, so first run, on Debian or Ubuntu, `apt install "
            "build-essential pkg-config python3-dev coinor-libipopt-dev liblapack-dev "
            "libblas-dev`, or on macOS `brew install ipopt pkg-config`. With conda, `conda "
            "install -c conda-forge cyipopt` is all it takes.",
            "{--solver:convex} needs none of this.",
        ),
    )
