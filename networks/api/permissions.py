"""What every request needs. DRF loads this while it defines its views, so it imports none."""

from typing import Any, cast

from django.contrib.auth.models import User
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from networks.access import Caller, Scope
from networks.api.responses import Forbidden
from networks.messages import Text
from networks.models import Role


def caller_of(request: Request) -> Caller:
    user, token = cast(User, request.user), cast(Any, request.auth)
    return Caller(user) if token is None else Caller(user, token.scope, token.network_id)


class SignedIn(BasePermission):
    """A session, or a token whose scope covers the request. Views mark `ingest_methods` for loggers."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        scope = caller_of(request).scope
        # A POST that a viewer may send only asks a question too long for a URL.
        reads = request.method in SAFE_METHODS or getattr(view, "write_role", None) == Role.VIEWER
        if scope == Scope.READ and not reads:
            raise Forbidden(Text("This token is read-only. Use a full one.", "此令牌为只读。请使用完整权限的令牌。"))
        if scope == Scope.INGEST and request.method not in getattr(view, "ingest_methods", ()):
            raise Forbidden(
                Text("This token can only send measurements. Use another.", "此令牌只能上传测量数据。请使用其他令牌。")
            )
        return True
