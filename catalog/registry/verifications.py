"""A design's verifications. They are added, and never rewritten."""

import uuid
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, Connection, ScalarSelect, func, select

from catalog.common.values import ID_LENGTH, Json
from catalog.design.design import Design
from catalog.registry import codec, names, rows, schema
from catalog.spectra.spectrum import Spectrum
from catalog.verification.result import Verification

_TABLE = schema.verification


def standing(design: ColumnElement[str] | str) -> ScalarSelect[int]:
    """The number of a design's current verification: the latest on its own spectrum and step."""
    own = _TABLE.alias("own")
    latest_first = (
        select(own.c.number)
        .where(own.c.design == design, own.c.as_designed)
        .order_by(own.c.created.desc(), own.c.uuid.desc())
    )
    return latest_first.limit(1).scalar_subquery()


def load_standing(tx: Connection, design: str) -> Verification:
    row = tx.execute(select(_TABLE).where(_TABLE.c.number == standing(design))).mappings().first()
    if row is None:
        raise rows.damaged(schema.design, design)
    return codec.to_verification(rows.intact(_TABLE, row))


def add(
    tx: Connection,
    design: str,
    verified: Design,
    other: Spectrum | None,
    *,
    may_stand: bool = True,
) -> None:
    """Record a verification. On the design's own spectrum and step, it becomes the current one.

    other: the spectrum that it was made on, unless that is the design's own.
    """
    stored, verification = rows.fetch(tx, schema.design, design), verified.verification
    own_case = [stored[key] for key in ("spectrum", "region", "dt", "frequency", "tolerance")]
    keys = ("spectrum_digest", "region", "dt", "frequency", "wave_tolerance")
    case = [getattr(verification, key) for key in keys]
    row: Json = {
        "uuid": str(uuid.uuid4()),
        "created": _after_the_others(tx, design),
        "design": design,
        "as_designed": may_stand and bool(case == own_case),
    }
    if other is not None:
        row |= {"spectrum_name": names.label(other), "spectrum_is_estimate": other.is_estimate}
    elif verification.spectrum_digest == stored["spectrum"]:
        row |= {key: stored[key] for key in ("spectrum_name", "spectrum_is_estimate")}
    rows.insert(tx, _TABLE, row | codec.verification_row(verified))


def records(tx: Connection, design: str) -> list[Json]:
    """Every verification of a design, oldest first."""
    query = select(_TABLE).where(_TABLE.c.design == design)
    found = tx.execute(query.order_by(_TABLE.c.created, _TABLE.c.uuid)).mappings()
    return [
        {
            "time": row["created"],
            "as_designed": row["as_designed"],
            "spectrum_is_estimate": row["spectrum_is_estimate"],
            **record(codec.to_verification(rows.intact(_TABLE, row)), row["spectrum_name"]),
        }
        for row in found
    ]


def record(verification: Verification, spectrum_name: str | None) -> Json:
    """A verification as `--json` prints it."""
    results = dict(vars(verification))
    digest = results.pop("spectrum_digest")
    return {
        "verified": verification.verified,
        "spectrum": spectrum_name,
        "spectrum_id": digest and digest[:ID_LENGTH],
        **results,
        "round_off": verification.round_off,
        "truncation_error": verification.truncation_error,
    }


def _after_the_others(tx: Connection, design: str) -> str:
    """The present time, or a later one if an earlier verification is dated after it."""
    latest = tx.scalar(select(func.max(_TABLE.c.created)).where(_TABLE.c.design == design))
    if latest is None:
        return rows.timestamp()
    with rows.decoding(schema.design, design):
        following = datetime.fromisoformat(latest) + timedelta(microseconds=1)
    return max(rows.timestamp(), rows.timestamp(following))
