"""Optimal many-stage explicit Runge-Kutta methods: design, verification, storage and export.

Each name is imported when first used, so that `rkcat --help` loads no numerics.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from catalog.api import Catalog as Catalog
    from catalog.api.designing import Outcome as Outcome
    from catalog.design.adoption import verify as verify
    from catalog.design.design import Design as Design
    from catalog.design.pipeline import build as build
    from catalog.design.pipeline import optimize as optimize
    from catalog.design.request import Request as Request
    from catalog.design.sources import load_spectrum as load_spectrum
    from catalog.errors import BlowUp as BlowUp
    from catalog.errors import CatalogError as CatalogError
    from catalog.errors import CatalogWarning as CatalogWarning
    from catalog.errors import DesignFailed as DesignFailed
    from catalog.errors import InputError as InputError
    from catalog.errors import IntegrationFailed as IntegrationFailed
    from catalog.errors import StorageError as StorageError
    from catalog.exchange.exports.exporting import export as export
    from catalog.families.assignment import Plan as Plan
    from catalog.families.family import Family as Family
    from catalog.families.making import optimize_family as optimize_family
    from catalog.families.meshes import load_mesh as load_mesh
    from catalog.integration.fixed_steps import integrate as integrate
    from catalog.methods.method import ButcherTableau as ButcherTableau
    from catalog.methods.method import Entry as Entry
    from catalog.methods.method import Method as Method
    from catalog.methods.planning import Weight as Weight
    from catalog.polynomials.polynomial import StabilityPolynomial as StabilityPolynomial
    from catalog.problems.study import Measurement as Measurement
    from catalog.problems.study import Study as Study
    from catalog.registry.checking import Problem as Problem
    from catalog.registry.database import Upgrade as Upgrade
    from catalog.registry.merging import Merge as Merge
    from catalog.solver.resumable import Solver as Solver
    from catalog.solver.solution import Result as Result
    from catalog.solver.solution import solve as solve
    from catalog.solver.stabilized import Stabilized as Stabilized
    from catalog.spectra.curve import Curve as Curve
    from catalog.spectra.estimation import estimate_spectrum as estimate_spectrum
    from catalog.spectra.region import Region as Region
    from catalog.spectra.spectrum import Cleaning as Cleaning
    from catalog.spectra.spectrum import Source as Source
    from catalog.spectra.spectrum import Spectrum as Spectrum
    from catalog.verification.result import Verification as Verification

_MODULES = {
    "BlowUp": "errors",
    "ButcherTableau": "methods.method",
    "Catalog": "api",
    "CatalogError": "errors",
    "CatalogWarning": "errors",
    "Cleaning": "spectra.spectrum",
    "Curve": "spectra.curve",
    "Design": "design.design",
    "DesignFailed": "errors",
    "Entry": "methods.method",
    "Family": "families.family",
    "InputError": "errors",
    "IntegrationFailed": "errors",
    "Measurement": "problems.study",
    "Merge": "registry.merging",
    "Method": "methods.method",
    "Outcome": "api.designing",
    "Plan": "families.assignment",
    "Problem": "registry.checking",
    "Region": "spectra.region",
    "Request": "design.request",
    "Result": "solver.solution",
    "Solver": "solver.resumable",
    "Source": "spectra.spectrum",
    "Spectrum": "spectra.spectrum",
    "StabilityPolynomial": "polynomials.polynomial",
    "Stabilized": "solver.stabilized",
    "StorageError": "errors",
    "Study": "problems.study",
    "Upgrade": "registry.database",
    "Verification": "verification.result",
    "Weight": "methods.planning",
    "build": "design.pipeline",
    "estimate_spectrum": "spectra.estimation",
    "export": "exchange.exports.exporting",
    "integrate": "integration.fixed_steps",
    "load_mesh": "families.meshes",
    "load_spectrum": "design.sources",
    "optimize": "design.pipeline",
    "optimize_family": "families.making",
    "solve": "solver.solution",
    "verify": "design.adoption",
}

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'catalog' has no attribute {name!r}")
    return getattr(import_module(f"catalog.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
