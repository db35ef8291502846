"""Optional dependencies, imported when first needed."""

import importlib
from types import ModuleType

from catalog.errors import MissingExtra


def import_extra(module: str, *, extra: str, purpose: str, advice: str = "") -> ModuleType:
    """Import `module`, or say which extra of rk-catalog `purpose` needs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtra.saying(
            "{purpose} needs {module}. In a checkout of rk-catalog, run `pip install "
            "'.[{extra}]'`.",
            "{advice}",
            purpose=purpose,
            module=module,
            extra=extra,
            advice=advice,
        ) from error
