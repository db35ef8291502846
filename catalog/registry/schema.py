"""The tables, as docs/background/schema.md describes them. A change here needs a migration."""

from typing import Any

from sqlalchemy import (
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

# Oldest first. They are listed here so that opening a catalog does not import Alembic.
REVISIONS = ("0001", "0002", "0003", "0004")
# These lack only tables, and columns that may be NULL. They are read as they are until a write.
READABLE_REVISIONS = ("0001", "0002", "0003")
VERSION_TABLE = "rkcat_version"

metadata = MetaData(
    # SQLite alters a table by rebuilding it, and keeps only the constraints that have names.
    naming_convention={
        "pk": "pk_%(table_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

# Compared byte by byte, whatever the server's locale.
Key = Text().with_variant(Text(collation="C"), "postgresql")
# The JSON types rewrite numbers and reorder keys, so JSON is kept as the text that was written.
JsonText = Text


def _table(name: str, key: str, *parts: Any, since: str = "0001") -> Table:
    """Every table has a key that is the same in all catalogs, and a number that is not."""
    return Table(
        name,
        metadata,
        Column("number", Integer, primary_key=True),
        Column(key, Key, nullable=False, unique=True),
        Column("created", Key, nullable=False),
        Column("checksum", Text, nullable=False),
        *parts,
        info={"key": key, "since": since},
    )


def _added(name: str, kind: Any, revision: str = "0002") -> Column[Any]:
    return Column(name, kind, info={"since": revision})


def columns_after(revision: str) -> list[Column[Any]]:
    """What later revisions added, and so a catalog of this revision lacks."""
    columns = (column for table in metadata.sorted_tables for column in table.columns)
    return [column for column in columns if column.info.get("since", "") > revision]


def tables_after(revision: str) -> list[Table]:
    """What later revisions added, and so a catalog of this revision lacks."""
    return [table for table in metadata.sorted_tables if table.info["since"] > revision]


def key_of(table: Table) -> Column[str]:
    column: Column[str] = table.c[table.info["key"]]
    return column


spectrum = _table(
    "spectrum",
    "digest",
    Column("count", Integer, nullable=False),
    Column("radius", Double, nullable=False),
    Column("eigenvalues", LargeBinary, nullable=False),
)

spectrum_name = _table(
    "spectrum_name",
    "name",
    Column("spectrum", Key, ForeignKey("spectrum.digest"), nullable=False, index=True),
    Column("origin", JsonText, nullable=False),
)

polynomial = _table(
    "polynomial",
    "digest",
    Column("zeros", LargeBinary, nullable=False),
    Column("pseudo_extrema", LargeBinary, nullable=False),
)

method = _table(
    "method",
    "digest",
    Column("entries", LargeBinary, nullable=False),
    _added("estimator", LargeBinary),
)

design = _table(
    "design",
    "digest",
    Column("method", Key, ForeignKey("method.digest"), nullable=False, index=True),
    Column("polynomial", Key, ForeignKey("polynomial.digest"), nullable=False, index=True),
    Column("stages", Integer, nullable=False, index=True),
    Column("degree", Integer, nullable=False),
    Column("spectrum", Key, ForeignKey("spectrum.digest")),
    Column("spectrum_name", Key, ForeignKey("spectrum_name.name"), index=True),
    Column("spectrum_is_estimate", Boolean),
    Column("region", Text),
    Column("dt", Double),
    Column("dt_upper_bound", Double),
    Column("solver", Text),
    Column("form", Text),
    Column("action", Text, nullable=False),
    Column("spectrum_origin", JsonText),
    Column("request", JsonText),
    Column("remarks", JsonText, nullable=False),
    Column("provenance", JsonText, nullable=False),
    Column("outline", LargeBinary),
    _added("doi", Text),
    _added("euler_dt", Double),
    _added("binding_limit", Text),
    _added("frequency", Double, "0004"),
    _added("tolerance", Double, "0004"),
    Index(None, "spectrum", "stages"),
    CheckConstraint("(spectrum IS NULL) = (spectrum_name IS NULL)", name="spectrum_has_name"),
    CheckConstraint("(spectrum IS NULL) = (region IS NULL)", name="spectrum_has_region"),
)

design_name = _table(
    "design_name",
    "name",
    Column("design", Key, ForeignKey("design.digest"), nullable=False, index=True),
)

verification = _table(
    "verification",
    "uuid",
    Column("design", Key, ForeignKey("design.digest"), nullable=False),
    Column("as_designed", Boolean, nullable=False),
    Column("spectrum_name", Text),
    Column("spectrum_is_estimate", Boolean),
    Column("verified", Boolean, nullable=False),
    Column("nonlinear_order", Integer, nullable=False),
    Column("linear_order", Integer, nullable=False),
    Column("gain", Double),
    Column("excess", Double),
    Column("internal_amplification", Double),
    Column("results", JsonText, nullable=False),
    _added("evaluations", Integer),
    _added("registers", Integer),
    _added("largest_stage", Double),
    _added("ssp_coefficient", Double),
    _added("estimator_order", Integer),
    _added("order_residual", Double),
    _added("removed_excess", Double),
    _added("error_norm", Double, "0004"),
    Index(None, "design", "created"),
)

# A run outlives its design and its spectrum, so it has no foreign keys.
run = _table(
    "run",
    "uuid",
    Column("action", Text, nullable=False),
    Column("request_key", Key, index=True),
    Column("spectrum", Key),
    Column("spectrum_name", Text),
    Column("method", Key),
    Column("design", Key, index=True),
    Column("removed", Key),
    Column("request", JsonText),
    Column("error", JsonText),
    Column("provenance", JsonText, nullable=False),
    _added("is_default_form", Boolean),
    CheckConstraint("(design IS NULL) <> (error IS NULL)", name="design_or_error"),
)

# A family is kept whole, as its JSON export. It names its spectrum, and carries it too.
family = _table(
    "family",
    "digest",
    Column("spectrum", Key, nullable=False, index=True),
    Column("document", JsonText, nullable=False),
    Column("provenance", JsonText, nullable=False),
    since="0003",
)

family_name = _table(
    "family_name",
    "name",
    Column("family", Key, ForeignKey("family.digest"), nullable=False, index=True),
    since="0003",
)

family_verification = _table(
    "family_verification",
    "uuid",
    Column("family", Key, ForeignKey("family.digest"), nullable=False, index=True),
    Column("results", JsonText, nullable=False),
    Column("record", JsonText, nullable=False),
    Column("notes", JsonText, nullable=False),
    since="0003",
)
