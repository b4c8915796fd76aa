"""User accounts, and each user's API tokens."""

from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.urls import path
from django.utils import timezone
from rest_framework import generics, serializers
from rest_framework.request import Request

from leakweb import accounts
from leakweb.models import Token
from networks.api.permissions import caller_of
from networks.api.responses import Forbidden
from networks.messages import Conflict, InputError, Text


class UserSerializer(serializers.ModelSerializer[User]):
    password = serializers.CharField(write_only=True, trim_whitespace=False, validators=[validate_password])
    runs_installation = serializers.BooleanField(source="is_superuser", default=False)
    is_active = serializers.BooleanField(default=True)

    class Meta:
        model = User
        fields = ("id", "username", "password", "runs_installation", "is_active", "last_login")
        read_only_fields = ("last_login",)

    def create(self, validated_data: dict[str, Any]) -> User:
        return User.objects.create_user(**validated_data)

    def update(self, instance: User, validated_data: dict[str, Any]) -> User:
        keeps_rights = validated_data.get("is_superuser", True) and validated_data.get("is_active", True)
        if instance == self.context["request"].user and not keeps_rights:
            raise Conflict(
                "You cannot take away your own rights. Ask another administrator.",
                "不能取消自己的权限。请由其他管理员操作。",
            )
        if "password" in validated_data:
            instance.set_password(validated_data.pop("password"))
        return super().update(instance, validated_data)


class UserView(generics.GenericAPIView[User]):
    """Users are disabled, never deleted, so the audit trail keeps its names."""

    serializer_class = UserSerializer
    queryset = User.objects.order_by("username")
    pagination_class = None
    http_method_names = ["get", "post", "patch", "head", "options"]

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if not caller_of(request).runs_installation:
            raise Forbidden(
                Text("Only an administrator of the installation manages users.", "只有系统管理员可以管理用户。")
            )


class Users(UserView, generics.ListCreateAPIView[User]):
    pass


class OneUser(UserView, generics.RetrieveUpdateAPIView[User]):
    pass


class TokenSerializer(serializers.ModelSerializer[Token]):
    network = serializers.IntegerField(source="network_id", required=False, allow_null=True)
    secret = serializers.CharField(read_only=True, help_text="Only in the answer that creates the token.")

    class Meta:
        model = Token
        read_only_fields = ("prefix", "created_at", "last_used_at")
        fields = ("id", "name", "scope", "network", "expires_at", "secret", *read_only_fields)

    def create(self, validated_data: dict[str, Any]) -> Any:
        request = self.context["request"]
        caller, network_id = caller_of(request), validated_data.pop("network_id", None)
        network = None if network_id is None else caller.networks().filter(pk=network_id).first()
        if network is None and network_id is not None:
            raise InputError("You have no such network. Check its id.", "您没有该管网。请检查其编号。")
        expires_at = validated_data.pop("expires_at", timezone.now() + accounts.TOKEN_LIFETIME)
        # A token cannot be used to outlive itself.
        if limit := getattr(request.auth, "expires_at", None):
            expires_at = min(expires_at or limit, limit)
        token: Any
        token, secret = accounts.new_token(caller.user, network=network, expires_at=expires_at, **validated_data)
        token.secret = secret
        return token


class TokenView(generics.GenericAPIView[Token]):
    """A token lasts a year unless `expires_at` is given; null means for ever."""

    serializer_class = TokenSerializer
    queryset = Token.objects.none()
    pagination_class = None

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if caller_of(request).only_network_id is not None:
            raise Forbidden(Text("A token for one network cannot manage tokens.", "仅限单个管网的令牌不能管理令牌。"))

    def get_queryset(self) -> Any:
        return Token.objects.filter(user=caller_of(self.request).user).order_by("-pk")


class Tokens(TokenView, generics.ListCreateAPIView[Token]):
    pass


class OneToken(TokenView, generics.DestroyAPIView[Token]):
    """Revoke a token."""


urlpatterns = [
    path("users/", Users.as_view()),
    path("users/<int:pk>/", OneUser.as_view()),
    path("tokens/", Tokens.as_view()),
    path("tokens/<int:pk>/", OneToken.as_view()),
]
