"""WebSockets, and the limit on a request's size, on the real server."""

import http.client
import json
from urllib.parse import urlsplit

import httpx
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from networks.formats.limits import MAX_UPLOAD_BYTES
from tests.browser.town import Town, pipes_zip

PASSWORD = "a long enough phrase"


@pytest.fixture(scope="module")
def town(server):
    return Town.create(server.client(), "Sockets")


def listen(server, network_id, token=None, query="", **headers):
    headers |= {"Authorization": f"Bearer {token}"} if token else {}
    url = f"{server.url.replace('http', 'ws')}/ws/networks/{network_id}/{query}"
    return connect(url, additional_headers=headers, proxy=None, open_timeout=60)


def until(socket, kind, wait_s=120):
    while (message := json.loads(socket.recv(wait_s)))["type"] != kind:
        pass
    return message


def accepted(*arguments, **headers):
    try:
        with listen(*arguments, **headers) as socket:
            return bool(until(socket, "hello"))
    except InvalidStatus:
        return False


def new_token(town, **fields):
    return town.client.post("tokens/", json={"name": "test", **fields}).json()


def test_a_socket_outlasts_idleness_and_pushes_jobs_and_alarms(server, town):
    with listen(server, town.id, server.token) as socket:
        until(socket, "heartbeat"), until(socket, "heartbeat")  # past the Redis client's own time-out

        located = town.locate_burst()

        assert until(socket, "job")["kind"] == "locate_recording"
        assert until(socket, "alarm")["id"] == located["alarm"]


def test_another_networks_alarm_reaches_those_who_asked_and_may_see_it(server, town):
    other = town.client.post("networks/", data={"name": "Other"}, files={"file": ("pipes.zip", pipes_zip())}).json()
    confined = new_token(town, network=other["id"])["secret"]
    with (
        listen(server, other["id"], server.token, "?elsewhere=true") as asked,
        listen(server, other["id"], server.token) as unasked,
        listen(server, other["id"], confined, "?elsewhere=true") as barred,
    ):
        alarm = town.locate_burst()["alarm"]
        town.client.patch(f"alarms/{alarm}/", json={"note": "Seen"}).raise_for_status()

        assert until(asked, "alarm_elsewhere") == {"type": "alarm_elsewhere", "id": alarm, "network": town.id}
        for socket in (unasked, barred):
            with pytest.raises(TimeoutError):
                until(socket, "alarm_elsewhere", wait_s=0.5)


def test_a_socket_needs_a_role_and_our_own_origin(server, town):
    town.client.post("users/", json={"username": "listener", "password": PASSWORD}).raise_for_status()
    with httpx.Client(trust_env=False) as browser:
        browser.post(f"{server.url}/api/v1/sign-in/", json={"username": "listener", "password": PASSWORD})
        session = {"Cookie": f"sessionid={browser.cookies['sessionid']}"}

    assert not accepted(server, town.id)
    assert not accepted(server, town.id, **session)
    town.client.post(f"networks/{town.id}/members/", json={"username": "listener", "role": "viewer"})
    assert accepted(server, town.id, **session, Origin=server.url)
    assert not accepted(server, town.id, **session, Origin="http://elsewhere.example")
    assert not accepted(server, town.id, new_token(town, scope="ingest")["secret"])
    assert accepted(server, town.id, new_token(town, scope="read")["secret"])


def test_an_open_socket_closes_when_its_token_is_revoked(server, town):
    token = new_token(town)
    with listen(server, town.id, token["secret"]) as socket:
        town.client.delete(f"tokens/{token['id']}/")
        with pytest.raises(ConnectionClosed, match="4403"):
            until(socket, "nothing")


def test_an_oversized_upload_is_refused_before_it_is_sent(server):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=60)
    connection.request("POST", "/api/v1/networks/", headers={"Content-Length": str(2 * MAX_UPLOAD_BYTES)})
    with connection.getresponse() as response:
        assert response.status == 413
        assert "limit of" in json.load(response)["detail"]
