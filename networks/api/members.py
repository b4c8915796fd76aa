"""Who holds which role on a network."""

from typing import Any

from django.contrib.auth.models import User
from django.urls import path
from rest_framework import generics, serializers

from networks.api.access import NetworkView
from networks.messages import InputError
from networks.models import Membership, Role


class MemberSerializer(serializers.ModelSerializer[Membership]):
    username = serializers.CharField(source="user.username", max_length=150)

    class Meta:
        model = Membership
        fields = ("id", "username", "role")

    def create(self, validated_data: dict[str, Any]) -> Membership:
        name = validated_data["user"]["username"]
        user = User.objects.filter(username=name).first()
        if user is None:
            raise InputError(
                f"There is no user {name!r}. An administrator of the installation can add one.",
                f"没有用户“{name}”。系统管理员可以添加该用户。",
            )
        members = self.context["view"].network.memberships
        member: Membership = members.update_or_create(user=user, defaults={"role": validated_data["role"]})[0]
        return member


class MemberView(NetworkView):
    read_role = write_role = Role.ADMINISTRATOR
    serializer_class = MemberSerializer
    queryset = Membership.objects.select_related("user").order_by("user__username")
    pagination_class = None


class Members(MemberView, generics.ListCreateAPIView[Membership]):
    """Posting a user who is already a member changes their role."""


class OneMember(MemberView, generics.DestroyAPIView[Membership]):
    """Take a user off the network."""


urlpatterns = [
    path("networks/<int:network_id>/members/", Members.as_view()),
    path("networks/<int:network_id>/members/<int:pk>/", OneMember.as_view()),
]
