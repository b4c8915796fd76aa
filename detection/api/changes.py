"""The feed of changes that other systems follow, and notices."""

from django.urls import path
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from detection.api.alarm_serializers import ChangeSerializer, NoticeSerializer
from detection.models.alarms import Change, Notice
from networks.api.access import NetworkView
from networks.api.fields import Plain
from networks.api.permissions import caller_of


class CursorSerializer(Plain):
    since = serializers.IntegerField(default=0, min_value=0, help_text="The `cursor` of the last answer.")
    network = serializers.IntegerField(required=False)
    limit = serializers.IntegerField(default=100, min_value=1, max_value=1000)


class FeedSerializer(Plain):
    results = ChangeSerializer(many=True)
    cursor = serializers.IntegerField()
    more = serializers.BooleanField()


class Changes(APIView):
    @extend_schema(parameters=[CursorSerializer], responses=FeedSerializer)
    def get(self, request: Request) -> Response:
        """What changed since a cursor, oldest first, each with its alarm or notice as it is now."""
        form = CursorSerializer(data=request.query_params)
        form.is_valid(raise_exception=True)
        given, networks = form.validated_data, caller_of(request).networks()
        if "network" in given:
            networks = networks.filter(pk=given["network"])
        later = Change.objects.filter(network__in=networks, pk__gt=given["since"]).order_by("pk")
        found = list(later.select_related("alarm", "notice", "user")[: given["limit"] + 1])
        page = found[: given["limit"]]
        feed = {"results": page, "cursor": page[-1].pk if page else given["since"], "more": len(found) > len(page)}
        return Response(FeedSerializer(feed).data)


class NoticeFilter(filters.FilterSet):
    open = filters.BooleanFilter(field_name="ended_at", lookup_expr="isnull")
    kind = filters.CharFilter()
    subject = filters.CharFilter()


class Notices(NetworkView, generics.ListAPIView[Notice]):
    """Faults in the data, such as a silent transmitter or a stuck meter. Newest first."""

    serializer_class = NoticeSerializer
    filterset_class = NoticeFilter
    queryset = Notice.objects.order_by("-started_at", "-pk")


urlpatterns = [
    path("changes/", Changes.as_view()),
    path("networks/<int:network_id>/notices/", Notices.as_view()),
]
