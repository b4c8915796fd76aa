"""Users, their tokens, and the sign-in throttle."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from leakweb.models import SignInAttempt, Token
from networks.access import Scope
from networks.locks import hold_until_commit
from networks.messages import InputError
from networks.models import Network

ADMINISTRATOR = "admin"
TOKEN_LIFETIME = timedelta(days=365)
THROTTLE_WINDOW = timedelta(minutes=5)
# The tight limit is on the pair, so a stranger cannot lock the control room out with a few guesses.
ATTEMPTS_PER_PAIR, ATTEMPTS_PER_ADDRESS, ATTEMPTS_PER_USERNAME = 5, 30, 100


@transaction.atomic
def ensure_administrator() -> tuple[str, str | None]:
    """The first administrator's name, and the generated password if the account is new."""
    hold_until_commit("administrator")
    if existing := User.objects.filter(is_superuser=True, is_active=True).order_by("pk").first():
        return existing.username, None
    User.objects.update_or_create(username=ADMINISTRATOR, defaults={"is_superuser": True, "is_active": True})
    return ADMINISTRATOR, reset_password(ADMINISTRATOR)


def reset_password(username: str) -> str:
    user = User.objects.filter(username=username).first()
    if user is None:
        raise InputError(f"There is no user {username!r}. Check the name.", f"没有用户“{username}”。请检查用户名。")
    password = secrets.token_hex(10)
    user.set_password(password)
    user.save(update_fields=["password"])
    return password


def new_administrator_token() -> str:
    user = User.objects.get(username=ensure_administrator()[0])
    return new_token(user, "command line", expires_at=timezone.now() + TOKEN_LIFETIME)[1]


def new_token(
    user: User,
    name: str,
    scope: str = Scope.FULL,
    network: Network | None = None,
    expires_at: datetime | None = None,
) -> tuple[Token, str]:
    """The stored token and its secret, which cannot be recovered later."""
    secret = f"lw_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(
        user=user,
        name=name,
        digest=_digest(secret),
        prefix=secret[:9],
        scope=scope,
        network=network,
        expires_at=expires_at,
    )
    return token, secret


def find_token(secret: str) -> Token | None:
    """The token with this secret, unless it has expired or its user is disabled."""
    now = timezone.now()
    live = Token.objects.filter(Q(expires_at=None) | Q(expires_at__gt=now), user__is_active=True)
    token = live.select_related("user").filter(digest=_digest(secret)).first()
    # Loggers call many times a second; one write a minute says enough.
    if token and (token.last_used_at is None or now - token.last_used_at > timedelta(minutes=1)):
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def _digest(secret: str) -> str:
    # The secret has 256 random bits, so a fast hash is safe.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def admit_sign_in(username: str, address: str) -> bool:
    """Count an attempt before its password is checked, so parallel guesses count too."""
    hold_until_commit("sign-in")
    SignInAttempt.objects.filter(at__lt=timezone.now() - THROTTLE_WINDOW).delete()
    recent = SignInAttempt.objects
    if (
        recent.filter(username=username, address=address).count() >= ATTEMPTS_PER_PAIR
        or recent.filter(address=address).count() >= ATTEMPTS_PER_ADDRESS
        or recent.filter(username=username).count() >= ATTEMPTS_PER_USERNAME
    ):
        return False
    recent.create(username=username, address=address)
    return True


def forget_attempts(username: str, address: str) -> None:
    SignInAttempt.objects.filter(username=username, address=address).delete()
