"""`leakweb stream` and `leakweb mqtt` against a real server and Mosquitto."""

import json
import os
import shutil
import socket
import time
from contextlib import contextmanager, suppress

import pytest
from paho.mqtt import publish

from detection.formats.write import recording_csv
from leakweb.cli import main
from leakweb.local.process import Program, wait_until
from tests.browser.town import Town
from tests.live.signals import blocks, recording
from tests.stack import LEAKWEB, Serve, free_port

PATIENCE_S = 120


@pytest.fixture
def town(server):
    return Town.create(server.client(), "Streaming")


def alarm_pipes(town):
    def found():
        return town.client.get("alarms/", params={"network": town.id}).json()["results"]

    wait_until(found, PATIENCE_S, every_s=0.3)
    return [alarm["best"]["pipe"] for alarm in found()]


def stream(server, town, tmp_path, *options):
    (file := tmp_path / "burst.csv").write_bytes(recording_csv(list(recording().values())))
    return main(
        ["stream", str(file), "--url", server.url, "--token", server.token, "--network", str(town.id), *options]
    )


def test_a_recording_is_played_as_if_it_began_now(server, town, tmp_path):
    began_s = time.time()

    assert stream(server, town, tmp_path, "--speed", "20") == 0

    assert alarm_pipes(town) == ["E11"]
    assert all(feed["latest_s"] > began_s + 30 for feed in town.get("feeds/"))


@pytest.mark.parametrize(("options", "named"), [(["--token", "wrong"], "token"), (["--network", "99999"], "not exist")])
def test_a_refusal_ends_the_stream_with_its_cause(server, town, tmp_path, capsys, options, named):
    assert stream(server, town, tmp_path, *options) == 2
    assert named in capsys.readouterr().err


def listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


@contextmanager
def running(program, ready):
    program.start()
    try:
        assert wait_until(ready, PATIENCE_S), program.log.read_text()
        yield program
    finally:
        program.stop()


def test_what_is_published_is_stored_even_while_the_bridge_is_away(server, town, tmp_path):
    port, topic, sent = free_port(), f"leakweb/{town.id}/samples", blocks()
    (config := tmp_path / "mosquitto.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    mosquitto = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
    broker = Program("mosquitto", [mosquitto, "-c", config], tmp_path / "mosquitto.log")
    bridge = Serve(tmp_path / "mqtt.log", server.environment, *LEAKWEB, "mqtt", "--broker", f"mqtt://127.0.0.1:{port}")

    def send(*payloads):
        publish.multiple([(topic, payload, 1, False) for payload in payloads], "127.0.0.1", port)

    def stored():
        return server.sql("SELECT count(*) FROM detection_sampleblock WHERE network_id = %s", town.id)[0][0]

    with running(broker, lambda: listening(port)):
        with running(bridge, lambda: "Listening" in bridge.output()):
            send(json.dumps({"blocks": [*sent[:80], sent[0] | {"transmitter": "T9"}]}), "not JSON")
            assert wait_until(lambda: stored() == 80, PATIENCE_S), bridge.output()
            bridge.kill()
        send(*map(json.dumps, sent[70:]))
        with running(bridge, lambda: stored() == len(sent)):
            assert alarm_pipes(town) == ["E11"]

    (notice,) = town.get("notices/?kind=refused")["results"]
    assert "T9" in notice["text"]
