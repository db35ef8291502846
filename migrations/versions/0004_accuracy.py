"""Add columns for a design's accuracy and for its error norm. They are NULL in old rows."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("design", sa.Column("frequency", sa.Double))
    op.add_column("design", sa.Column("tolerance", sa.Double))
    op.add_column("verification", sa.Column("error_norm", sa.Double))
