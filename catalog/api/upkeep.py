"""Removing, checking and merging."""

import warnings
from collections.abc import Sequence

from catalog.api import resolving
from catalog.errors import CatalogWarning, InputError
from catalog.registry import checking, designs, families, merging, rows, schema
from catalog.registry.database import Database
from catalog.verification.result import RENEWAL


def remove(database: Database, references: Sequence[str]) -> list[str]:
    database.require()
    doomed = {}
    with database.writing() as tx:
        for reference in references:
            if family := families.find(tx, reference):
                doomed[family.digest] = family.name
                continue
            found = resolving.matches(database, tx, reference)
            if len(found) > 1:
                sharing = resolving.list_names([match.name for match in found])
                raise InputError(
                    f"The id {reference} is shared by {sharing}. Give the names of those to remove."
                )
            doomed[found[0].design] = found[0].name
        for digest in doomed:
            (families if rows.has(tx, schema.family, digest) else designs).remove(tx, digest)
    return list(doomed.values())


def check(database: Database) -> list[checking.Problem]:
    database.require()
    with database.reading() as tx:
        problems = checking.problems(tx)
        stale = [] if problems else checking.out_of_date(tx)
    if stale:
        message = f"The verification of {resolving.list_names(stale)} is out of date. {RENEWAL}"
        warnings.warn(message, CatalogWarning, stacklevel=4)
    return problems


def copy(source: Database, target: Database) -> merging.Merge:
    with source.copying_to(target) as (reader, writer):
        return merging.merge(reader, writer)
