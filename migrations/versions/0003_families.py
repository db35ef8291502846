"""Add the tables of multirate families."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

Key = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    _create("family", "digest", "spectrum", [], "document", "provenance")
    for name, key, texts in (
        ("family_name", "name", ()),
        ("family_verification", "uuid", ("results", "record", "notes")),
    ):
        link = sa.ForeignKey("family.digest", name=f"fk_{name}_family")
        _create(name, key, "family", [link], *texts)


def _create(name: str, key: str, indexed: str, links: list[Any], *texts: str) -> None:
    op.create_table(
        name,
        sa.Column("number", sa.Integer),
        sa.Column(key, Key, nullable=False),
        sa.Column("created", Key, nullable=False),
        sa.Column("checksum", sa.Text, nullable=False),
        sa.Column(indexed, Key, *links, nullable=False),
        *(sa.Column(text, sa.Text, nullable=False) for text in texts),
        sa.PrimaryKeyConstraint("number", name=f"pk_{name}"),
        sa.UniqueConstraint(key, name=f"uq_{name}_{key}"),
    )
    op.create_index(f"ix_{name}_{indexed}", name, [indexed])
