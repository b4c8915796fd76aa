"""Webhook and e-mail destinations, and the delivery log. For administrators only."""

from typing import Any

from django.core.validators import validate_email
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection import webhooks
from detection.models.deliveries import Delivery, Destination
from detection.services import deliveries
from networks.api.access import NetworkView
from networks.models import Role


class DestinationSerializer(serializers.ModelSerializer[Destination]):
    enabled = serializers.BooleanField(default=True)

    class Meta:
        model = Destination
        fields: tuple[str, ...] = ("id", "kind", "target", "events", "language", "enabled")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        merged = {**(vars(self.instance) if self.instance else {}), **attrs}
        (validate_email if merged["kind"] == Destination.Kind.EMAIL else webhooks.parse_url)(merged["target"])
        return attrs


class NewDestinationSerializer(DestinationSerializer):
    secret = serializers.CharField(read_only=True, help_text="Signs the webhooks. It is shown this once.")

    class Meta(DestinationSerializer.Meta):
        fields = (*DestinationSerializer.Meta.fields, "secret")


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    class Meta:
        model = Delivery
        fields = ("id", "uid", "destination", "event", "status", "attempts", "next_attempt_at", "created_at")


class DestinationView(NetworkView):
    read_role = write_role = Role.ADMINISTRATOR
    serializer_class = DestinationSerializer
    queryset = Destination.objects.order_by("pk")
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]


class Destinations(DestinationView, generics.ListCreateAPIView[Destination]):
    pagination_class = None

    def get_serializer_class(self) -> Any:
        return NewDestinationSerializer if self.request.method == "POST" else DestinationSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.save(network=self.network)


class OneDestination(DestinationView, generics.RetrieveUpdateDestroyAPIView[Destination]):
    pass


class TestDestination(DestinationView):
    @extend_schema(request=None, responses={202: DeliverySerializer})
    def post(self, request: Request, network_id: int, pk: int) -> Response:
        """Send a test message, once. The delivery log shows what came of it."""
        return Response(DeliverySerializer(deliveries.enqueue_test(self.get_object())).data, 202)


class Deliveries(NetworkView, generics.ListAPIView[Delivery]):
    read_role = Role.ADMINISTRATOR
    serializer_class = DeliverySerializer
    queryset = Delivery.objects.defer("payload").order_by("-pk")
    network_field = "destination__network"
    filterset_fields = ("status",)


urlpatterns = [
    path("networks/<int:network_id>/destinations/", Destinations.as_view()),
    path("networks/<int:network_id>/destinations/<int:pk>/", OneDestination.as_view()),
    path("networks/<int:network_id>/destinations/<int:pk>/test/", TestDestination.as_view()),
    path("networks/<int:network_id>/deliveries/", Deliveries.as_view()),
]
