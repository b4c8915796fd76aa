"""Signing in and out, and changing one's own password."""

from typing import Any

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from leakweb import accounts
from networks.access import Caller
from networks.api.fields import Plain
from networks.api.permissions import caller_of
from networks.messages import InputError, Text


class SignInSerializer(Plain):
    username = serializers.CharField(max_length=150)
    password = serializers.CharField(max_length=1000, trim_whitespace=False)


class SessionSerializer(Plain):
    username = serializers.CharField()
    runs_installation = serializers.BooleanField()
    may_create_networks = serializers.BooleanField()
    basemap = serializers.CharField(help_text="The installation's default: none, osm, a tile URL, or empty.")


def _session(caller: Caller) -> Response:
    return Response(
        {
            "username": caller.user.username,
            "runs_installation": caller.runs_installation,
            "may_create_networks": caller.may_create_networks,
            "basemap": settings.BASEMAP,
        }
    )


class _TooManyAttempts(Exception):
    pass


class _PasswordView(APIView):
    # Another site's form cannot send JSON, so it cannot sign a visitor in to an account of its own.
    parser_classes = [JSONParser]

    def checked_user(self, username: str, password: str) -> User:
        address = self.request.META.get("REMOTE_ADDR", "")
        if not accounts.admit_sign_in(username, address):
            raise _TooManyAttempts
        user = auth.authenticate(username=username, password=password)
        if not isinstance(user, User):
            raise InputError("The name or password is wrong. Try again.", "用户名或密码错误。请重试。")
        accounts.forget_attempts(username, address)
        return user

    def handle_exception(self, exc: Exception) -> Response:
        if not isinstance(exc, _TooManyAttempts):
            return super().handle_exception(exc)
        text = Text("Too many attempts. Wait five minutes and try again.", "尝试次数过多。请五分钟后重试。")
        return Response({"detail": text}, 429, headers={"Retry-After": str(accounts.THROTTLE_WINDOW.seconds)})


class SignIn(_PasswordView):
    authentication_classes: Any = []
    permission_classes: Any = []

    @extend_schema(request=SignInSerializer, responses=SessionSerializer)
    def post(self, request: Request) -> Response:
        form = SignInSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        user = self.checked_user(**form.validated_data)
        auth.login(request._request, user)
        return _session(Caller(user))


class Session(APIView):
    @extend_schema(responses=SessionSerializer)
    def get(self, request: Request) -> Response:
        return _session(caller_of(request))

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        auth.logout(request._request)
        return Response(status=204)


class PasswordSerializer(Plain):
    old_password = serializers.CharField(max_length=1000, trim_whitespace=False)
    new_password = serializers.CharField(max_length=1000, trim_whitespace=False, validators=[validate_password])


class Password(_PasswordView):
    @extend_schema(request=PasswordSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Change your own password. Your other sessions end."""
        form = PasswordSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        user = self.checked_user(caller_of(request).user.username, form.validated_data["old_password"])
        user.set_password(form.validated_data["new_password"])
        user.save(update_fields=["password"])
        auth.update_session_auth_hash(request._request, user)
        return Response(status=204)


urlpatterns = [
    path("sign-in/", SignIn.as_view()),
    path("session/", Session.as_view()),
    path("session/password/", Password.as_view()),
]
