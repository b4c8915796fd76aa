import os
import pwd
from pathlib import Path

import psycopg
import pytest

from leakweb.local import postgres_versions
from leakweb.local.folder import DataFolder
from leakweb.local.postgres import PrivatePostgres
from networks.messages import InputError


@pytest.fixture
def postgres(tmp_path):
    server = PrivatePostgres(DataFolder(tmp_path / "data"), durable=False)
    yield server
    server.stop()


def test_a_crash_and_a_reused_process_id_lose_nothing(postgres):
    postgres.start()
    with psycopg.connect(postgres.url) as connection:
        connection.execute("CREATE TABLE kept AS SELECT 7 AS n")
        assert connection.execute("SHOW listen_addresses").fetchone() == ("",)
    assert Path(f"/proc/{postgres.pid}").stat().st_uid != 0

    # After a reboot, the recorded id may well belong to another live process of the same account.
    other = PrivatePostgres(DataFolder(postgres.folder.path.parent / "other"), durable=False)
    try:
        other.start()
        crashed = postgres.pid
        postgres.kill()
        for name in ("postmaster.pid", ".s.PGSQL.5432.lock"):
            lock = postgres.cluster / name
            lock.write_text(lock.read_text().replace(str(crashed), str(other.pid), 1))
        postgres.start()
    finally:
        other.stop()
    with psycopg.connect(postgres.url) as connection:
        assert connection.execute("SELECT n FROM kept").fetchone() == (7,)


def test_an_interrupted_first_start_and_a_careless_copy_are_mended(postgres):
    (postgres.folder.path / "postgres.new/base").mkdir(parents=True)
    postgres.start()
    postgres.stop()
    for path in (postgres.cluster, *postgres.cluster.rglob("*")):  # as `cp -r` leaves them
        os.chown(path, os.geteuid(), os.getegid())
    postgres.cluster.chmod(0o755)
    postgres.start()
    assert postgres.answers()
    assert pwd.getpwuid(postgres.cluster.stat().st_uid).pw_name != "root"


def test_a_cluster_that_cannot_start_says_why(postgres):
    postgres.settings.append("no_such_setting=1")
    with pytest.raises(InputError, match="no_such_setting"):
        postgres.start()


def test_the_version_suits_the_cluster_and_has_postgis(tmp_path, monkeypatch):
    files = [f"lib/{version}/bin/{name}" for version in (9, 14, 15, 17) for name in ("postgres", "pg_dump")]
    for file in (*files, *(f"share/{version}/extension/postgis.control" for version in (9, 14, 15))):
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).touch()
    monkeypatch.setattr(postgres_versions, "_PROGRAMS", tmp_path / "lib")
    monkeypatch.setattr(postgres_versions, "_SHARED", tmp_path / "share")

    assert postgres_versions.server_programs() == tmp_path / "lib/15/bin"
    assert postgres_versions.server_programs(14) == tmp_path / "lib/14/bin"
    assert postgres_versions.client_program("pg_dump", 16) == str(tmp_path / "lib/17/bin/pg_dump")
    with pytest.raises(InputError, match="postgresql-13-postgis-3"):
        postgres_versions.server_programs(13)
    with pytest.raises(InputError, match="postgresql-client-18"):
        postgres_versions.client_program("pg_dump", 18)


def test_the_secret_lasts_and_is_private(tmp_path):
    assert (
        DataFolder(tmp_path).secret_key()
        == DataFolder(tmp_path).secret_key()
        != DataFolder(tmp_path / "b").secret_key()
    )
    assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0
