"""The log of runs, which is also the cache of requests."""

import json
import uuid
from collections.abc import Collection
from itertools import islice

from sqlalchemy import Connection, func, select, true

from catalog.common.values import ID_LENGTH, Json
from catalog.design.request import Request
from catalog.registry import codec, names, rows, schema, verifications
from catalog.spectra.spectrum import Spectrum

# Well below the number of parameters that either database allows in one statement.
KEYS_PER_QUERY = 500

_RUN = schema.run


def add(
    tx: Connection,
    provenance: Json,
    spectrum: Spectrum | None,
    request: Request | None,
    *,
    method: str | None = None,
    design: str | None = None,
    error: Exception | None = None,
) -> None:
    """Log one attempt, which led either to a stored `design` or to an `error`."""
    action = str(provenance.get("action", "import"))
    row: Json = {
        "uuid": str(uuid.uuid4()),
        "action": action,
        "method": method,
        "design": design,
        "request": codec.request_text(request),
        "provenance": codec.to_json(provenance),
    }
    if error is not None:
        row["error"] = codec.to_json({"type": type(error).__name__, "message": str(error)})
    if spectrum is not None:
        row["spectrum"] = spectrum.digest
        row["spectrum_name"] = names.label(spectrum)
        # An imported file may claim any request, so only the optimizer's results are cached.
        if request is not None and action == "optimize":
            row["request_key"] = request.key(spectrum.digest)
            row["is_default_form"] = bool(provenance.get("is_default_form"))
    rows.insert(tx, _RUN, row)


def answers(
    tx: Connection, request_keys: Collection[str], *, as_default: bool = False
) -> dict[str, str]:
    """For each request that has one, the latest design that answered it and is still verified.

    as_default: only those that a request without a form gets. Every chain of schema 0001 is one.
    """
    verification = schema.verification
    verified = (
        select(_RUN.c.request_key, _RUN.c.design)
        .join_from(
            _RUN, verification, verification.c.number == verifications.standing(_RUN.c.design)
        )
        .where(_RUN.c.removed.is_(None), verification.c.verified)
        .order_by(_RUN.c.created)
    )
    if as_default:
        verified = verified.where(func.coalesce(_RUN.c.is_default_form, true()))
    found: dict[str, str] = {}
    keys = iter(request_keys)
    while batch := list(islice(keys, KEYS_PER_QUERY)):
        for key, design in tx.execute(verified.where(_RUN.c.request_key.in_(batch))):
            found[key] = design
    return found


def records(tx: Connection, *, failed: bool = False) -> list[Json]:
    """Every run, or only those that failed, oldest first."""
    named = schema.design_name.c
    first_name = select(named.name).where(named.design == _RUN.c.design).order_by(named.number)
    query = select(_RUN, first_name.limit(1).scalar_subquery().label("name"))
    if failed:
        query = query.where(_RUN.c.error.is_not(None))
    found = tx.execute(query.order_by(_RUN.c.created, _RUN.c.uuid)).mappings()
    return [_record(row) for row in found]


def _record(row: rows.Row) -> Json:
    with rows.decoding(_RUN, row["uuid"]):
        request, error = json.loads(row["request"] or "{}"), json.loads(row["error"] or "{}")
        provenance = json.loads(row["provenance"])
    return {
        "run": row["uuid"],
        "time": row["created"],
        "action": row["action"],
        "status": "failed" if error else "removed" if row["removed"] else "done",
        "id": row["method"] and row["method"][:ID_LENGTH],
        "name": None if row["removed"] else row["name"],
        "spectrum": row["spectrum_name"],
        "spectrum_id": row["spectrum"] and row["spectrum"][:ID_LENGTH],
        "stages": request.get("stages"),
        "order": request.get("order"),
        "seconds": provenance.get("seconds"),
        "error": error.get("message"),
        "error_type": error.get("type"),
        "request": request or None,
        "provenance": provenance,
    }
