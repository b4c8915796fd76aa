import email.policy
import hashlib
import hmac
import json
import socket
import threading
import time
from contextlib import suppress
from email import message_from_bytes
from http.client import HTTPException

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from detection import webhooks
from detection.models.deliveries import Delivery
from detection.services import deliveries
from tests.api.helpers import raise_alarm, small_network
from tests.receiver import Receiver


@pytest.fixture
def receiver(settings):
    settings.PRIVATE_DESTINATIONS = ["127.0.0.1/32"]
    with Receiver() as started:
        yield started


def add(api, network, target, kind="webhook", **fields):
    return api.post(f"/api/v1/networks/{network.pk}/destinations/", {"kind": kind, "target": target, **fields})


def send_all():
    Delivery.objects.filter(status="pending").update(next_attempt_at=timezone.now())
    for delivery in Delivery.objects.order_by("pk"):
        deliveries.attempt(delivery.pk)


def log(api, network):
    return api.get(f"/api/v1/networks/{network.pk}/deliveries/").json()["results"]


def test_a_webhook_is_signed_and_sent_once(api, network, receiver):
    secret = add(api, network, receiver.url).json()["secret"]
    alarm = raise_alarm(network)

    send_all(), send_all()

    ((headers, body),) = receiver.requests
    signed = hmac.new(secret.encode(), headers["Leakweb-Timestamp"].encode() + b"." + body, hashlib.sha256)
    assert headers["Leakweb-Signature"] == f"sha256={signed.hexdigest()}"
    assert json.loads(body)["alarm"]["best"] == alarm.best
    assert secret not in api.get(f"/api/v1/networks/{network.pk}/destinations/").text


def test_a_refused_webhook_backs_off_and_keeps_its_id(api, network, receiver):
    add(api, network, receiver.url)
    raise_alarm(network)
    receiver.status = 503

    send_all()
    deliveries.attempt(Delivery.objects.get().pk)  # not due yet
    assert len(receiver.requests) == 1
    receiver.status = 200
    send_all()

    (entry,) = log(api, network)
    assert (entry["status"], [one["outcome"] for one in entry["attempts"]]) == ("delivered", ["HTTP 503", "HTTP 200"])
    assert {headers["Leakweb-Delivery"] for headers, _ in receiver.requests} == {entry["uid"]}


def test_a_delivery_is_given_up_in_the_end(api, network, receiver):
    add(api, network, receiver.url)
    raise_alarm(network)
    receiver.status = 500

    for _ in range(len(deliveries.BACKOFF_S) + 3):
        send_all()

    assert (log(api, network)[0]["status"], len(receiver.requests)) == ("failed", len(deliveries.BACKOFF_S) + 1)


def test_a_redirect_is_not_followed(api, network, receiver):
    destination = add(api, network, receiver.url).json()["id"]
    receiver.status = 307

    api.post(f"/api/v1/networks/{network.pk}/destinations/{destination}/test/")
    send_all()

    assert len(receiver.requests) == 1
    assert "redirects are not followed" in log(api, network)[0]["attempts"][0]["outcome"]


def test_a_private_address_needs_the_allow_list_when_connecting(api, network, receiver, settings):
    add(api, network, receiver.url)
    raise_alarm(network)
    settings.PRIVATE_DESTINATIONS = []

    send_all()

    assert receiver.requests == []
    assert "LEAKWEB_PRIVATE_DESTINATIONS" in log(api, network)[0]["attempts"][0]["outcome"]


@pytest.mark.parametrize("address", ["127.0.0.1", "::1", "::ffff:127.0.0.1", "64:ff9b::7f00:1", "2002:7f00:1::"])
def test_loopback_is_private_however_it_is_written(address):
    assert not webhooks.is_allowed(address, [])


def test_a_receiver_that_never_finishes_is_cut_off():
    def drip(listener):
        with listener.accept()[0] as connection, suppress(OSError):
            while connection.send(b"H"):
                time.sleep(0.05)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        threading.Thread(target=drip, args=[listener], daemon=True).start()
        with pytest.raises((HTTPException, OSError)):
            webhooks.post(url, b"{}", "secret", {}, ["127.0.0.1/32"], timeout_s=0.3)


@pytest.mark.parametrize(("kind", "target"), [("webhook", "hooks"), ("webhook", "http://"), ("email", "nobody")])
def test_a_malformed_destination_is_refused(api, network, kind, target):
    assert add(api, network, target, kind).status_code == 400


def test_mail_says_where_to_dig_in_the_chosen_language(api, db, settings):
    class Mailbox(list):
        async def handle_DATA(self, server, session, envelope):
            self.append(message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as probe:
        settings.EMAIL_HOST, settings.EMAIL_PORT = probe.getsockname()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    server = Controller(mailbox := Mailbox(), settings.EMAIL_HOST, settings.EMAIL_PORT)
    network = small_network("North\nBcc: x", time_zone="Asia/Shanghai")
    add(api, network, "control@example.org", "email", language="zh")
    alarm = raise_alarm(network)

    server.start()
    try:
        send_all()
    finally:
        server.stop()

    (letter,) = mailbox
    assert (letter["Subject"], letter["Bcc"]) == (f"漏损报警 #{alarm.pk}: North Bcc: x", None)
    assert all(part in letter.get_content() for part in ("2026-03-02 20:00:00", "管道 E11", f"/alarms/{alarm.pk}"))
