"""`db copy`: the union of two catalogs, row by row and bit for bit."""

import warnings
from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import Connection, Table, select, update

from catalog.errors import CatalogWarning
from catalog.registry import names, rows, schema, spectra


class Merge(NamedTuple):
    """added: the number of new rows in each table. renamed: (kind, old, new) for each clash."""

    added: dict[str, int]
    renamed: list[tuple[str, str, str]]


def merge(source: Connection, target: Connection) -> Merge:
    """Add to `target` what only `source` has. A damaged row stops it."""
    merged = Merge({}, [])
    for table in (schema.spectrum, schema.polynomial, schema.method, schema.family):
        _copy_rows(source, target, table, merged)
    spectrum_names = _copy_names(source, target, schema.spectrum_name, "spectrum", merged)
    for name, own_name in spectrum_names.items():
        spectra.offer_description(target, own_name, spectra.description_of(source, name))
    for table in (schema.design, schema.verification, schema.run):
        _copy_rows(source, target, table, merged, spectrum_names)
    _copy_rows(source, target, schema.family_verification, merged)
    _copy_names(source, target, schema.design_name, "design", merged)
    _copy_names(source, target, schema.family_name, "family", merged)
    _revive_runs(source, target)
    return merged


def _copy_rows(
    source: Connection,
    target: Connection,
    table: Table,
    merged: Merge,
    spectrum_names: dict[str, str] | None = None,
) -> None:
    key = schema.key_of(table)
    present = set(target.scalars(select(key)))
    merged.added[table.name] = 0
    for row in rows.stream(source, table):
        if row[key.name] in present:
            continue
        if table is schema.run and _is_only_a_log(row) and not rows.is_intact(row):
            message = f"The damaged run {row['uuid']!s:.40} was left out."
            warnings.warn(message, CatalogWarning, stacklevel=2)
            continue
        copy = dict(rows.intact(table, row))
        if spectrum_names and copy["spectrum_name"] in spectrum_names:
            copy["spectrum_name"] = spectrum_names[copy["spectrum_name"]]
        rows.insert(target, table, copy)
        merged.added[table.name] += 1


def _is_only_a_log(run: rows.Row) -> bool:
    """Whether the run failed or was removed. A copy leaves such a run out if it is damaged."""
    return run["design"] is None or run["removed"] is not None


def _copy_names(
    source: Connection, target: Connection, table: Table, owner: str, merged: Merge
) -> dict[str, str]:
    """Returns what each incoming name is in the target."""
    incoming = [rows.intact(table, row) for row in rows.stream(source, table)]
    held = {row["name"]: row[owner] for row in rows.stream(target, table)}
    if table is not schema.spectrum_name:  # designs and families share one set of names
        for rival, its_owner in ((schema.design_name, "design"), (schema.family_name, "family")):
            held |= {row["name"]: row[its_owner] for row in rows.stream(target, rival)}
    outcome = reconcile({row["name"]: row[owner] for row in incoming}, held)
    merged.added[table.name] = 0
    for row in incoming:
        name = outcome[row["name"]]
        if name not in held:
            held[name] = row[owner]
            rows.insert(target, table, {**row, "name": name})
            merged.added[table.name] += 1
            if name != row["name"]:
                merged.renamed.append((owner, row["name"], name))
    return outcome


def reconcile(incoming: dict[str, str], held: dict[str, str]) -> dict[str, str]:
    """The target's name for each incoming one. Both arguments map names to their owners.

    A name that the target has given to another gets a suffix. An owner does not gain a name that
    differs from one it has only by a suffix, so copying back and forth adds no names.
    """
    owned = defaultdict(list)
    for name, owner in held.items():
        owned[owner].append(name)
    outcome = {}
    for name, owner in incoming.items():
        if held.get(name) == owner:
            outcome[name] = name
        elif related := [own for own in owned[owner] if _differ_by_suffix(own, name)]:
            outcome[name] = related[0]
        elif name not in held:
            outcome[name] = name
    # Suffixes come last, so that an incoming x does not take the place of an incoming x-2.
    taken = {*held, *outcome.values()}
    for name in incoming:
        if name not in outcome:
            outcome[name] = next(free for free in names.numbered(name) if free not in taken)
            taken.add(outcome[name])
    return outcome


def _differ_by_suffix(one: str, other: str) -> bool:
    return names.is_numbered(one, other) or names.is_numbered(other, one)


def _revive_runs(source: Connection, target: Connection) -> None:
    """A design that the target had removed has come back, so its runs answer requests again."""
    run = schema.run.c
    removed = set(target.scalars(select(run.uuid).where(run.removed.is_not(None))))
    for uuid in removed.intersection(source.scalars(select(run.uuid).where(run.removed.is_(None)))):
        target.execute(update(schema.run).where(run.uuid == uuid).values(removed=None))
