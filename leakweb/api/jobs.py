"""Following and cancelling jobs."""

from typing import Any

from django.db.models import Q
from django.urls import path
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from leakweb import jobs
from leakweb.models import Job
from networks.access import Scope
from networks.api.access import require
from networks.api.fields import MessageField
from networks.api.permissions import caller_of
from networks.models import Role


class JobSerializer(serializers.ModelSerializer[Job]):
    stage = MessageField(allow_null=True)
    error = MessageField(allow_null=True)

    class Meta:
        model = Job
        fields = (
            *("id", "kind", "network", "status", "progress", "stage", "error", "question", "result"),
            *("cancelled", "created_at", "finished_at"),
        )


class JobFilter(filters.FilterSet):
    network = filters.NumberFilter(field_name="network_id")
    status = filters.MultipleChoiceFilter(choices=Job.Status.choices, distinct=False)
    kind = filters.CharFilter()


class JobView(generics.GenericAPIView[Job]):
    serializer_class = JobSerializer
    queryset = Job.objects.none()

    def get_queryset(self) -> Any:
        caller = caller_of(self.request)
        # A failed first import takes its network away, and its author must still learn why.
        seen = Job.objects.filter(Q(network__in=caller.networks()) | Q(network=None, created_by=caller.user))
        return (seen.filter(created_by=caller.user) if caller.scope == Scope.INGEST else seen).order_by("-pk")


class Jobs(JobView, generics.ListAPIView[Job]):
    filterset_class = JobFilter


class OneJob(JobView, generics.RetrieveAPIView[Job]):
    ingest_methods = ("GET",)


class CancelJob(JobView):
    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        job = self.get_object()
        if job.network_id is not None:
            require(request, Role.ENGINEER, job.network_id)
        jobs.cancel(job)
        return Response(self.get_serializer(self.get_object()).data, 202)


urlpatterns = [
    path("jobs/", Jobs.as_view()),
    path("jobs/<int:pk>/", OneJob.as_view()),
    path("jobs/<int:pk>/cancel/", CancelJob.as_view()),
]
