"""The catalog as the adaptive solver's supplier of methods."""

from catalog.api import saving
from catalog.api.designing import optimize_each
from catalog.common.values import silent
from catalog.design.design import Design
from catalog.errors import DesignFailed
from catalog.integration.adaptive import rungs
from catalog.published.collection import published_method
from catalog.registry import listing, lookup, names
from catalog.registry.database import Database
from catalog.spectra.spectrum import Spectrum


def stored_rung(database: Database, spectrum: Spectrum, order: int, stages: int) -> rungs.Rung:
    """A `Supplier`, once it is bound to its database."""
    return rungs.rung_of(stored_design(database, spectrum, order, stages))


def stored_design(database: Database, spectrum: Spectrum, order: int, stages: int) -> Design:
    """The rung from the catalog. One that it lacks is designed and stored first."""
    if order == rungs.PAIR_ORDER:
        return _stored_pair(database, spectrum)
    options = rungs.request_options(order)
    (outcome,) = optimize_each(database, spectrum, [stages], options, silent)
    if outcome.design is None:
        raise outcome.error or DesignFailed()
    return outcome.design


def _stored_pair(database: Database, spectrum: Spectrum) -> Design:
    wanted = listing.Filter(spectrum_digest=spectrum.digest, region="hull", verified=True)
    pair = published_method(rungs.PAIR).method
    with database.reading() as tx:
        for record in listing.records(tx, wanted):
            if record["id"] == pair.id:
                return lookup.load(tx, *lookup.find(tx, record["name"])[0], at_hand=spectrum)
    label = (names.label(spectrum) or f"spectrum-{spectrum.id}")[: names.MAX_DERIVED_LENGTH]
    design = rungs.design_rung(spectrum, rungs.PAIR_ORDER, pair.stages)
    return saving.save(database, design, f"{label}-{rungs.PAIR}")
