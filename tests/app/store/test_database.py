import sqlite3
import stat
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import func, select, text

from hedgeroute import RequestError
from hedgeroute.app.settings import Settings
from hedgeroute.app.store.database import database_url as url_of
from hedgeroute.app.store.tables import ENTRIES, METADATA
from tests.support.builders import customer


def test_the_migrations_give_the_tables_that_the_code_uses(desks, database_url):
    with desks(database_url).database.reading() as connection:
        options = {"version_table": "hedgeroute_migration"}
        assert (
            compare_metadata(MigrationContext.configure(connection, opts=options), METADATA) == []
        )


def test_a_deleted_day_leaves_no_entries(desks, database_url):
    desk = desks(database_url)
    desk.start([customer("a", 1000)])
    desk.keeper.delete("day")
    with desk.database.reading() as connection:
        assert connection.scalar(select(func.count()).select_from(ENTRIES)) == 0


def test_a_database_of_a_later_release_is_left_alone(desks, database_url):
    desk = desks(database_url)
    desk.start()
    with desk.database.writing() as connection:
        connection.execute(text("UPDATE hedgeroute_migration SET version_num = 'later'"))
    with pytest.raises(RequestError, match="later release"):
        desks(database_url).view()


def test_the_default_is_private_and_made_only_when_a_day_is_opened(desks, tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda name, **_: tmp_path / name)
    desk = desks(None)
    assert desk.keeper.listed(10, None)["days"] == [] and [*tmp_path.iterdir()] == []
    desk.start()
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.rglob("*")}
    assert modes == {"hedgeroute": 0o700} | {
        f"days.sqlite{end}": 0o600 for end in ("", "-wal", "-shm")
    }


def test_a_backup_made_while_it_runs_is_whole(desk, desks, tmp_path):
    desk.start([customer("a", 1000)])
    with closing(sqlite3.connect(tmp_path / "days.sqlite")) as live:
        live.execute(f"VACUUM INTO '{tmp_path}/copy.sqlite'")
    assert desks(f"sqlite:///{tmp_path}/copy.sqlite").view() == desk.view()


@pytest.mark.parametrize("url", ["mysql://me:sesame@host/db", "me:sesame@host", "sqlite://"])
def test_another_kind_of_url_is_refused_without_its_password(url):
    with pytest.raises(RequestError, match="HEDGEROUTE_DATABASE_URL") as caught:
        url_of(Settings(database_url=url))
    assert "sesame" not in str(caught.value)


def test_nothing_is_acknowledged_while_the_file_is_gone(desk, tmp_path):
    desk.start([customer("a", 1000)])
    file = (tmp_path / "days.sqlite").rename(tmp_path / "moved")
    with pytest.raises(RequestError, match="cannot be reached"):
        desk.tell("cancelled", 0, customer="a")
    file.rename(tmp_path / "days.sqlite")
    assert desk.tell("cancelled", 0, customer="a") == 2
