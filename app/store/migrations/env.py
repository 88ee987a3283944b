"""Alembic runs this file, on the connection that `database.py` hands it."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"],
    version_table="hedgeroute_migration",
    transactional_ddl=True,
)
context.run_migrations()
