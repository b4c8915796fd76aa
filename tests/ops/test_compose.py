"""The compose file's own commands and variables, run as separate processes that meet over TCP on loopback."""

import re
import subprocess
import sys
from contextlib import ExitStack

import psycopg
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from leakweb.local.folder import DataFolder
from leakweb.local.postgres import PrivatePostgres
from leakweb.local.process import Program, stop_together, wait_until
from tests.cases import CHECKOUT
from tests.ops.helpers import becomes_healthy, get, import_network, leakweb, signs_in
from tests.stack import LEAKWEB, Serve, api_client, free_port

DOT_ENV = {"LEAKWEB_SECRET_KEY": "k" * 50, "POSTGRES_PASSWORD": "0123abcd"}


def read_services(ports):
    """With variables filled in as Compose does, and each container's address moved to a loopback port."""
    text = (CHECKOUT / "docker/compose.yaml").read_text()
    text = re.sub(r"\$\{(\w+):([-?])([^}]*)\}", lambda m: m[3] if m[2] == "-" else DOT_ENV[m[1]], text)
    text = re.sub(r"\b(postgis:5432|redis:6379)\b", lambda m: f"127.0.0.1:{ports[m[0].split(':')[0]]}", text)
    compose = yaml.safe_load(text.replace("8000", str(ports["web"])).replace("0.0.0.0", "127.0.0.1"))
    return {name: service for name, service in compose["services"].items() if "profiles" not in service}


def start_postgis(service, folder, port, stack):
    postgres = PrivatePostgres(DataFolder(folder), durable=False, port=port)
    postgres.settings += [*service["command"][2::2], "listen_addresses=127.0.0.1"]
    stack.callback(postgres.stop)
    postgres.start()
    wanted = service["environment"]
    with psycopg.connect(postgres.url) as connection:
        connection.execute(f"ALTER ROLE {wanted['POSTGRES_USER']} PASSWORD '{wanted['POSTGRES_PASSWORD']}'")
        rules = f"local all all trust\nhost {wanted['POSTGRES_DB']} all 127.0.0.1/32 scram-sha-256\n"
        (postgres.cluster / "pg_hba.conf").write_text(rules)
        connection.execute("SELECT pg_reload_conf()")
    return postgres


@pytest.fixture(scope="module")
def composed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compose")
    ports = {name: free_port() for name in ("postgis", "redis", "web")}
    services = read_services(ports)
    with ExitStack() as stack:
        postgres = start_postgis(services.pop("postgis"), folder / "postgis", ports["postgis"], stack)
        command = [*services.pop("redis")["command"], "--bind", "127.0.0.1", "--port", str(ports["redis"])]
        redis = Program("redis", command, folder / "redis.log")
        stack.callback(redis.stop)
        redis.start()
        serves = {}
        for name, service in services.items():
            service["environment"] = {key: value for key, value in service["environment"].items() if value is not None}
            assert service["command"][0] == "leakweb"
            serves[name] = Serve(folder / f"{name}.log", service["environment"], *LEAKWEB, *service["command"][1:])
        stack.callback(stop_together, serves.values())
        for serve in serves.values():  # together, so that they race to migrate
            serve.start()
        for serve in serves.values():
            serve.wait_ready()
        token = leakweb(folder / "none", "token", **services["web"]["environment"]).stdout.strip()
        yield services, {**serves, "database": postgres, "broker": redis}, f"http://127.0.0.1:{ports['web']}", token


def test_the_parts_make_one_installation(composed, tmp_path):
    services, serves, url, token = composed
    assert get(f"{url}/healthz").status_code == 200
    assert signs_in(url, serves["web"].printed("Password"))
    import_network(api_client(url, token))
    assert subprocess.run([sys.executable, *services["web"]["healthcheck"]["test"][2:]], check=False).returncode == 0
    backup = leakweb(tmp_path / "none", "backup", tmp_path / "b", **services["web"]["environment"])
    assert backup.returncode == 0, backup.stderr
    assert (tmp_path / "b").stat().st_size > 10_000


def test_requests_are_counted_over_all_web_processes(composed):
    _, _, url, token = composed
    for _ in range(40):  # a connection each, which either process may take
        assert get(f"{url}/api/v1/networks/").status_code == 401

    def refusals():
        families = text_string_to_metric_families(api_client(url, token).get(f"{url}/metrics").text)
        counts = [s for family in families for s in family.samples if s.name == "leakweb_request_seconds_count"]
        return sum(s.value for s in counts if s.labels == {"area": "api", "status": "401"})

    assert wait_until(lambda: refusals() == 40, 20, every_s=0.5)


@pytest.mark.parametrize("service", ["database", "broker"])
def test_the_parts_outlive_a_service(composed, service):
    _, processes, url, token = composed
    processes[service].stop()
    answer = get(f"{url}/healthz")
    assert (answer.status_code, answer.json()["checks"][service]) == (503, False)
    processes[service].start()
    assert becomes_healthy(url)
    import_network(api_client(url, token))


def test_health_follows_a_worker_on_another_host(composed):
    _, serves, url, _ = composed
    assert becomes_healthy(url)
    serves["slow-worker"].stop()
    answer = get(f"{url}/healthz")
    assert answer.status_code == 503
    assert [part for part, up in answer.json()["checks"].items() if not up] == ["slow"]
