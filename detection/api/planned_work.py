"""Planned-work windows."""

from typing import Any

from django.urls import path
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.models.alarms import PlannedWork
from detection.services import alarms
from networks.api.access import NetworkView
from networks.api.fields import PolygonField
from networks.messages import InputError


class PlannedWorkSerializer(serializers.ModelSerializer[PlannedWork]):
    area = PolygonField(required=False, allow_null=True, help_text="Leave out for the whole network.")

    class Meta:
        model = PlannedWork
        fields = ("id", "title", "starts_at", "ends_at", "area")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["ends_at"] <= attrs["starts_at"]:
            raise InputError("The work ends before it starts. Correct the times.", "结束时间早于开始时间。请更正。")
        return attrs


class PlannedWorkView(NetworkView):
    serializer_class = PlannedWorkSerializer
    queryset = PlannedWork.objects.order_by("-starts_at", "-pk")

    def save(self, pk: int | None, status: int) -> Response:
        work = PlannedWork(pk=pk, network=self.network, **self.validated())
        alarms.save_planned_work(work, self.user)
        work.refresh_from_db()
        return Response(self.get_serializer(work).data, status)


class PlannedWorkList(PlannedWorkView, generics.ListCreateAPIView[PlannedWork]):
    """Alarms that begin during planned work are marked `expected`. They are still raised and delivered."""

    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return self.save(None, 201)


class OnePlannedWork(PlannedWorkView, generics.DestroyAPIView[PlannedWork]):
    def put(self, request: Request, network_id: int, pk: int) -> Response:
        return self.save(self.get_object().pk, 200)

    def perform_destroy(self, instance: PlannedWork) -> None:
        alarms.delete_planned_work(instance, self.user)


urlpatterns = [
    path("networks/<int:network_id>/planned-work/", PlannedWorkList.as_view()),
    path("networks/<int:network_id>/planned-work/<int:pk>/", OnePlannedWork.as_view()),
]
