import os
import signal
import socket

import pytest

from leakweb.local.process import wait_until
from tests.ops.helpers import becomes_healthy, import_network, leakweb, network_names, serving, signs_in, survivors
from tests.stack import api_client


def test_an_installation_lives_through_crashes_and_restarts(tmp_path):
    # Too long for a socket, awkward in a URL or a shell, and under a folder that only we may enter.
    data = tmp_path / ("50% of 'my' 管网, " + "x" * 100) / "data"
    with serving(data, tmp_path / "serve.log") as serve:
        serve.wait_ready()
        url, password = serve.printed("Address"), serve.printed("Password")
        assert url.startswith("http://127.0.0.1:")
        assert signs_in(url, password)
        token = leakweb(data, "token").stdout.strip()
        import_network(api_client(url, token), "Before")

        second = leakweb(data, "serve", "--port", "0")
        assert second.returncode == 2
        assert "already running" in second.stderr

        crashed = serve.descendants()
        for process in survivors(crashed):
            if process.ppid() == serve.pid:
                process.kill()
        assert not survivors(crashed, patience_s=20)
        assert becomes_healthy(url), serve.output()
        import_network(api_client(url, token), "After")

        orphans = serve.descendants()
        os.kill(serve.pid, signal.SIGKILL)
        assert not survivors(orphans, patience_s=20)

        serve.kill()
        serve.start()
        serve.wait_ready()
        url = serve.printed("Address")
        assert serve.printed("Password") == password
        assert sorted(network_names(api_client(url, token))) == ["After", "Before"]

        new_password = leakweb(data, "password").stdout.split()[-1]
        assert signs_in(url, new_password)
        assert not signs_in(url, password)

        children = serve.descendants()
        os.killpg(serve.pid, signal.SIGINT)  # as a terminal sends Ctrl-C
        assert wait_until(lambda: not serve.running(), 60)
        assert serve.exit_code == 0
        assert not survivors(children, patience_s=1)
        assert "Traceback" not in serve.output()


@pytest.mark.parametrize("stage", ["postgres.new", "redis.sock"])
def test_a_signal_during_start_up_leaves_nothing(tmp_path, stage):
    with serving(tmp_path / "data", tmp_path / "serve.log") as serve:
        assert wait_until((tmp_path / "data" / stage).exists, 60, every_s=0.005)
        children = serve.descendants()
        serve.stop()
        assert serve.exit_code == 0
        assert serve.output() == ""
        assert not survivors(children, patience_s=1)


def test_a_port_in_use_is_named_before_anything_starts(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = leakweb(tmp_path, "serve", "--port", str(port))
    assert refused.returncode == 2
    assert f"Port {port} is in use" in refused.stderr
    assert not (tmp_path / "postgres").exists()


@pytest.mark.parametrize(
    ("arguments", "environment", "cure"),
    [
        (["token"], {}, "Run `leakweb serve` first"),
        (["serve", "--parts", "slow"], {}, "set DATABASE_URL, REDIS_URL"),
        (["serve", "--parts", "fast=0"], {}, "=1 to =256"),
        (["serve", "--port", "70000"], {}, "--port"),
        (["token"], {"DATABASE_URL": "sqlite:///leakweb"}, "postgres://USER"),
        (["serve", "--port", "0"], {"LEAKWEB_PUBLIC_URL": "leaks.example.org"}, "https://"),
    ],
)
def test_a_mistake_is_explained(tmp_path, arguments, environment, cure):
    refused = leakweb(tmp_path, *arguments, **environment)
    assert refused.returncode == 2
    assert cure in refused.stderr
