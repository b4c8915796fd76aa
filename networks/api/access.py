"""The base of every view: who is calling, and whether their role and token allow it."""

from typing import Any, cast

from django.contrib.auth.models import User
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.generics import GenericAPIView
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from networks.api.permissions import caller_of
from networks.api.responses import Forbidden
from networks.messages import Text
from networks.models import Network, Role


def require(request: Request, role: Role, network_id: int) -> None:
    """To a stranger a network does not exist (404); a member is told which role is needed (403)."""
    caller = caller_of(request)
    if caller.holds(role, network_id):
        return
    if caller.role(network_id) is None:
        raise Http404
    name = {Role.ENGINEER: "工程师", Role.ADMINISTRATOR: "管理员"}[role]
    raise Forbidden(
        Text(
            f"This needs the {role} role on the network. Ask its administrator.",
            f"此操作需要该管网的{name}角色。请联系管网管理员。",
        )
    )


class NetworkView(GenericAPIView[Any]):
    """A view of one network's data. It sets `self.network`, from `network_id` in the path by default."""

    read_role = Role.VIEWER
    write_role = Role.ENGINEER
    ingest_methods: tuple[str, ...] = ()
    network_field = "network"
    network: Network

    def find_network_id(self) -> int:
        return int(self.kwargs["network_id"])

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        network_id = self.find_network_id()
        require(request, self.read_role if request.method in SAFE_METHODS else self.write_role, network_id)
        self.network = get_object_or_404(Network, pk=network_id)

    def get_queryset(self) -> Any:
        """The view's `queryset`, cut down to this network."""
        rows = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return rows.none()
        return rows.filter(**{self.network_field: self.network})

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def validated(self, serializer_class: Any = None) -> dict[str, Any]:
        """The request's body, or for a GET its query, checked by the view's serializer or the given one."""
        given = self.request.query_params if self.request.method in SAFE_METHODS else self.request.data
        serializer = (serializer_class or self.get_serializer)(data=given)
        with timezone.override(self.network.time_zone):  # a time with no offset is the network's own
            serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)
