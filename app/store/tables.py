"""The tables as the latest migration leaves them."""

from sqlalchemy import (
    BigInteger,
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

METADATA = MetaData()

DAYS = Table(
    "hedgeroute_days",
    METADATA,
    # Never used again, so that no service takes a day for a deleted one of the same name.
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("opened_at", Double, nullable=False),
    Column("version", Integer, nullable=False),
    Column("plan_due", Double, index=True),  # for a day on the wall clock
    sqlite_autoincrement=True,
)

ENTRIES = Table(
    "hedgeroute_entries",
    METADATA,
    Column("day", BigInteger, ForeignKey(DAYS.c.id, ondelete="CASCADE"), primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("key", Text),  # by which a repeat is known
    Column("digest", LargeBinary),  # of what was sent under that key
    Column("body", LargeBinary, nullable=False),  # JSON, compressed with zlib
    Index("hedgeroute_entry_keys", "day", "key", unique=True),
)
