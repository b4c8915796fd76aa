import psycopg
import pytest

from leakweb.local.folder import DataFolder
from leakweb.local.installation import refuse_newer
from leakweb.local.postgres import PrivatePostgres
from networks.messages import InputError
from tests.ops.helpers import becomes_healthy, import_network, leakweb, network_names, signs_in
from tests.stack import Stack, api_client, finished_job

TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'spatial_ref_sys'"


def contents(url):
    """A digest of every row of every table, and the state of every sequence."""
    with psycopg.connect(url) as connection:
        digest = "SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM {} t"
        names = [name for (name,) in connection.execute(TABLES)]
        tables = {name: connection.execute(digest.format(name)).fetchone() for name in names}
        return tables | dict(connection.execute("SELECT sequencename, last_value FROM pg_sequences").fetchall())


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """An installation with a located burst, its backup as made while it served, and what it held."""
    folder = tmp_path_factory.mktemp("original")
    with Stack(folder / "data") as stack:
        client = stack.client()
        network = import_network(client, "Original 管网")
        picks = [{"transmitter": f"T{n}", "time": f"2026-03-02T12:00:0{t}Z"} for n, t in ((1, 0.5), (2, 0.9), (3, 0.9))]
        job = finished_job(client, client.post(f"networks/{network}/recordings/typed/", json={"picks": picks}))
        assert job["status"] == "succeeded", job
        stack.wait_idle()
        made = stack.command("backup", folder)
        assert made.returncode == 0, made.stderr
        (stack.backup,) = folder.glob("leakweb-*.backup")
        stack.contents = contents(stack.postgres.url)
        stack.alarms = client.get(f"alarms/?network={network}").json()["results"]
        assert stack.alarms
    return stack


def test_a_backup_restores_whole_into_a_new_folder_and_only_once(original, tmp_path):
    assert original.backup.stat().st_mode & 0o077 == 0
    restored = leakweb(tmp_path / "data", "restore", original.backup)
    assert restored.returncode == 0, restored.stderr

    again = leakweb(tmp_path / "data", "restore", original.backup)
    assert again.returncode == 2
    assert "already has networks" in again.stderr
    postgres = PrivatePostgres(DataFolder(tmp_path / "data"))
    try:
        postgres.start()
        assert contents(postgres.url) == original.contents
    finally:
        postgres.stop()


def test_a_running_server_survives_a_damaged_backup_and_then_serves_a_whole_one(original, tmp_path):
    damaged = tmp_path / "damaged.backup"
    damaged.write_bytes(original.backup.read_bytes()[:-200])
    with Stack(tmp_path / "data", environment={"LEAKWEB_PUBLIC_URL": original.url}) as stack:
        before = contents(stack.postgres.url)
        refused = stack.command("restore", damaged)
        assert refused.returncode == 2
        assert "nothing was changed" in refused.stderr
        assert contents(stack.postgres.url) == before

        restored = stack.command("restore", original.backup)
        assert restored.returncode == 0, restored.stderr
        assert becomes_healthy(stack.url), stack.logs()
        assert signs_in(stack.url, original.password)
        client = api_client(stack.url, original.token)
        assert client.get("alarms/").json()["results"] == original.alarms
        import_network(client, "Added")
        assert sorted(network_names(client)) == ["Added", "Original 管网"]

        other = stack.command("restore", stack.serves["all"].log)
        assert other.returncode == 2
        assert "not a leakweb backup" in other.stderr


def test_a_backup_never_overwrites_another_kind_of_file(tmp_path):
    (tmp_path / "pipes.zip").write_text("precious")
    refused = leakweb(tmp_path, "backup", tmp_path / "pipes.zip")
    assert refused.returncode == 2
    assert "not an earlier backup" in refused.stderr
    assert (tmp_path / "pipes.zip").read_text() == "precious"


def test_data_of_a_newer_version_are_refused():
    refuse_newer({("networks", "0001_initial")})
    with pytest.raises(InputError, match="Upgrade leakweb"):
        refuse_newer({("networks", "0001_initial"), ("networks", "9999_future")})
