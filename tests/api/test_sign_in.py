from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.utils import timezone
from rest_framework.test import APIClient

from leakweb import accounts
from leakweb.models import SignInAttempt, Token
from tests.api.helpers import client_for, member, small_network

PASSWORD = "a long enough phrase"


@pytest.fixture
def user(db):
    return User.objects.create_user("shift", password=PASSWORD)


def sign_in(client, password=PASSWORD, **extra):
    return client.post("/api/v1/sign-in/", {"username": "shift", "password": password}, **extra)


def test_a_session_lasts_until_sign_out_and_needs_the_csrf_token_to_write(user):
    client = APIClient(enforce_csrf_checks=True)
    assert sign_in(client).json()["username"] == "shift"

    assert client.delete("/api/v1/session/").status_code == 403
    token = {"X-CSRFToken": client.cookies["csrftoken"].value}
    assert client.delete("/api/v1/session/", headers=token).status_code == 204
    assert client.get("/api/v1/session/").status_code == 401


def test_guessing_is_throttled_without_locking_out_other_desks(user):
    statuses = [sign_in(APIClient(), "wrong").status_code for _ in range(accounts.ATTEMPTS_PER_PAIR)]

    assert set(statuses) == {400}
    assert sign_in(APIClient()).status_code == 429
    assert sign_in(APIClient(), REMOTE_ADDR="127.0.0.2").status_code == 200
    SignInAttempt.objects.update(at=timezone.now() - accounts.THROTTLE_WINDOW)
    assert sign_in(APIClient()).status_code == 200


def test_a_new_password_ends_other_sessions(user):
    here, there = APIClient(), APIClient()
    sign_in(here), sign_in(there)

    weak = here.post("/api/v1/session/password/", {"old_password": PASSWORD, "new_password": "short"})
    here.post("/api/v1/session/password/", {"old_password": PASSWORD, "new_password": PASSWORD + "!"})

    assert weak.status_code == 400
    assert [client.get("/api/v1/session/").status_code for client in (here, there)] == [200, 401]


def test_a_token_is_stored_hashed_and_ends_when_expired_revoked_or_its_user_is_disabled(user):
    def works(secret):
        return APIClient().get("/api/v1/session/", headers={"Authorization": f"Bearer {secret}"}).status_code == 200

    client = client_for(user)
    expiring, revoked, kept = (client.post("/api/v1/tokens/", {"name": "SCADA"}).json() for _ in range(3))
    assert kept["secret"] not in str(list(Token.objects.values())) + client.get("/api/v1/tokens/").text

    Token.objects.filter(pk=expiring["id"]).update(expires_at=timezone.now())
    client.delete(f"/api/v1/tokens/{revoked['id']}/")
    assert [works(token["secret"]) for token in (expiring, revoked, kept)] == [False, False, True]

    client_for().patch(f"/api/v1/users/{user.pk}/", {"is_active": False})
    assert not works(kept["secret"])


def test_a_token_cannot_make_one_that_outlives_it(user):
    end = timezone.now() + timedelta(hours=1)
    made = client_for(user, expires_at=end).post("/api/v1/tokens/", {"name": "long", "expires_at": None}).json()
    assert Token.objects.get(pk=made["id"]).expires_at == end


def test_a_token_for_one_network_sees_no_other(network):
    other, client = small_network("Other"), client_for(network=network)

    assert [seen["id"] for seen in client.get("/api/v1/networks/").json()["results"]] == [network.pk]
    assert client.get(f"/api/v1/networks/{other.pk}/").status_code == 404
    assert [client.get(f"/api/v1/{path}/").status_code for path in ("users", "tokens")] == [403, 403]


def test_an_administrator_gives_and_takes_roles(network, user):
    url, administrator = f"/api/v1/networks/{network.pk}/", client_for(member(network, "administrator"))
    client = client_for(user)

    added = administrator.post(url + "members/", {"username": "shift", "role": "viewer"}).json()
    assert client.get(url).json()["role"] == "viewer"
    administrator.delete(f"{url}members/{added['id']}/")
    assert client.get(url).status_code == 404
