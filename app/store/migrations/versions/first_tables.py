"""Days, and the entries of their logs."""

import sqlalchemy as sql
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    """Create both tables."""
    op.create_table(
        "hedgeroute_days",
        sql.Column("id", sql.BigInteger().with_variant(sql.Integer, "sqlite"), primary_key=True),
        sql.Column("name", sql.Text, nullable=False, unique=True),
        sql.Column("opened_at", sql.Double, nullable=False),
        sql.Column("version", sql.Integer, nullable=False),
        sql.Column("plan_due", sql.Double, index=True),
        sqlite_autoincrement=True,
    )
    day = sql.ForeignKey("hedgeroute_days.id", ondelete="CASCADE")
    op.create_table(
        "hedgeroute_entries",
        sql.Column("day", sql.BigInteger, day, primary_key=True),
        sql.Column("version", sql.Integer, primary_key=True),
        sql.Column("kind", sql.Text, nullable=False),
        sql.Column("key", sql.Text),
        sql.Column("digest", sql.LargeBinary),
        sql.Column("body", sql.LargeBinary, nullable=False),
        sql.Index("hedgeroute_entry_keys", "day", "key", unique=True),
    )
