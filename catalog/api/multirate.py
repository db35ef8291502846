"""Families in a catalog: making, finding and verifying them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from catalog.api import resolving, saving
from catalog.common.values import Json, Progress
from catalog.design.sources import SpectrumLike
from catalog.families.family import Family
from catalog.families.verdict import FamilyVerification
from catalog.published.searching import score, split_words
from catalog.registry import families, listing, names
from catalog.registry.database import Database


def optimize(
    database: Database,
    sources: Sequence[SpectrumLike],
    name: str | None,
    options: Json,
    progress: Progress,
) -> Family:
    from catalog.families.making import Job

    if name is not None:
        names.check_name(name)
    job = Job([resolving.spectrum(database, source) for source in sources], options)
    database.check_writable()
    return saving.save_family(database, job.run(progress), name)


def load(database: Database, reference: str) -> Family | None:
    with database.reading() as tx:
        match = families.find(tx, reference)
        return match and families.load(tx, match)


def verify(database: Database, family: Family, digits: int) -> FamilyVerification:
    from catalog.families.verifying import verify_family

    database.check_writable()
    renewed = replace(family, verification=verify_family(family, digits=digits))
    with database.writing() as tx:
        families.add_verification(tx, renewed)
    return renewed.verification


def records(
    database: Database, spectrum: SpectrumLike | None, search: str | None = None, **filters: Any
) -> list[Json]:
    digest = None if spectrum is None else resolving.spectrum_digest(database, spectrum)
    with database.reading() as tx:
        listed = families.records(tx, listing.Filter(spectrum_digest=digest, **filters))
    return [record for record in listed if not search or score(search, _words_of(record))]


def _words_of(record: Json) -> list[list[str]]:
    facts = ["multirate family", f"order {record['order']}", record["spectrum"], record["form"]]
    return [split_words([record["name"], *record["aliases"]]), split_words(facts)]
