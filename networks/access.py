"""Who may do what on a network. REST, WebSockets and downloads all ask here."""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import models

from networks.models import Membership, Network, Role


class Scope(models.TextChoices):
    """How much of its user's rights a token carries."""

    FULL = "full"
    READ = "read"
    INGEST = "ingest"


@dataclass(frozen=True)
class Caller:
    user: User
    scope: str = Scope.FULL
    only_network_id: int | None = None

    @property
    def runs_installation(self) -> bool:
        return self.user.is_superuser and self.only_network_id is None

    @property
    def may_create_networks(self) -> bool:
        builds = Membership.objects.filter(user=self.user).exclude(role=Role.VIEWER)
        return self.only_network_id is None and (self.user.is_superuser or builds.exists())

    def networks(self) -> models.QuerySet[Network]:
        visible = Network.objects.all()
        if self.only_network_id is not None:
            visible = visible.filter(pk=self.only_network_id)
        return visible if self.user.is_superuser else visible.filter(memberships__user=self.user)

    def role(self, network_id: int) -> Role | None:
        if self.only_network_id not in (None, network_id):
            return None
        if self.user.is_superuser:
            return Role.ADMINISTRATOR
        membership = Membership.objects.filter(user=self.user, network_id=network_id).first()
        return Role(membership.role) if membership else None

    def holds(self, needed: Role, network_id: int) -> bool:
        role = self.role(network_id)
        return role is not None and list(Role).index(role) >= list(Role).index(needed)
