"""The logs of kept days, in SQLite or PostgreSQL. It knows nothing of what an entry means."""
