"""Networks and their revisions."""

from typing import Any

from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from networks.api.access import NetworkView, require
from networks.api.fields import MessageField, Number, ObjectField, Plain, TimeZoneField, UploadSerializer
from networks.api.permissions import caller_of
from networks.api.responses import Forbidden
from networks.api.uploads import accept_upload, upload_schema
from networks.formats.options import ImportOptions
from networks.messages import Conflict, InputError, Text
from networks.models import Library, Network, Revision, Role, Upload
from networks.physics.wave_speed import WaveSettings
from networks.push import push
from networks.services import libraries, revisions


class RevisionSerializer(serializers.ModelSerializer[Revision]):
    has_hydraulic_model = serializers.SerializerMethodField()

    class Meta:
        model = Revision
        fields = (
            *("id", "number", "source_name", "pipe_count", "length_m", "bbox", "crs", "local_grid"),
            *("has_hydraulic_model", "options", "finding_count", "created_at"),
        )

    def get_has_hydraulic_model(self, revision: Revision) -> bool:
        return revision.hydraulic_model_id is not None


class LibrarySerializer(serializers.ModelSerializer[Library]):
    has_waveforms = serializers.SerializerMethodField()

    class Meta:
        model = Library
        fields = ("id", "revision", "transmitters", "point_count", "has_waveforms", "created_at")

    def get_has_waveforms(self, library: Library) -> bool:
        return library.waveforms_id is not None


class BasemapSerializer(Plain):
    kind = serializers.ChoiceField(["none", "osm", "xyz", "wms", "tianditu", "amap"])
    url = serializers.RegexField(r"^(https?://|/)", required=False, allow_blank=True, max_length=1000)
    layers = serializers.CharField(required=False, allow_blank=True, max_length=500)
    key = serializers.CharField(required=False, allow_blank=True, max_length=200)
    attribution = serializers.CharField(required=False, allow_blank=True, max_length=200)


class NetworkSerializer(serializers.ModelSerializer[Network]):
    time_zone = TimeZoneField(required=False)
    wave_settings = ObjectField(required=False, help_text="Given keys replace the stored ones; the library is rebuilt.")
    basemap = BasemapSerializer(required=False, allow_null=True)
    revision = RevisionSerializer(read_only=True, allow_null=True)
    library = LibrarySerializer(read_only=True, allow_null=True)
    role = serializers.SerializerMethodField()

    class Meta:
        model = Network
        fields = ("id", "name", "time_zone", "simulated", "wave_settings", "basemap", "revision", "library", "role")
        read_only_fields = ("simulated",)

    def get_role(self, network: Network) -> str | None:
        return caller_of(self.context["request"]).role(network.pk)

    @transaction.atomic
    def update(self, instance: Network, validated_data: dict[str, Any]) -> Network:
        if "wave_settings" in validated_data:
            wanted = WaveSettings.from_json({**instance.wave_settings, **validated_data.pop("wave_settings")})
            if wanted.to_json() != instance.wave_settings:
                libraries.change_wave_settings(instance, wanted)
        Network.objects.filter(pk=instance.pk).update(**validated_data)
        push(instance.pk, "network")
        return Network.objects.get(pk=instance.pk)


class ImportSerializer(UploadSerializer):
    options = ObjectField(required=False, help_text="Field mapping, units, CRS and topology settings.")
    crs = serializers.CharField(required=False, help_text="Short for the option of that name.")

    def import_options(self) -> ImportOptions:
        given = self.validated_data
        return ImportOptions.from_json(given.get("options", {}) | ({"crs": given["crs"]} if "crs" in given else {}))


class NewNetworkSerializer(ImportSerializer):
    name = serializers.CharField(max_length=200)
    file = serializers.FileField(required=False, allow_empty_file=True)
    without_pipes = serializers.BooleanField(default=False, help_text="For a utility that only has flow meters.")
    time_zone = TimeZoneField(default="UTC")
    temperature_c = Number(required=False, help_text="Of the water; it sets the wave speed.")


class Networks(generics.ListAPIView[Network]):
    serializer_class = NetworkSerializer
    queryset = Network.objects.none()

    def get_queryset(self) -> Any:
        visible = caller_of(self.request).networks()
        return visible.select_related("revision", "library").defer("revision__findings").order_by("pk")

    @upload_schema
    @extend_schema(request=NewNetworkSerializer)
    def post(self, request: Request) -> Response:
        """Create a network and import its pipes. If the import fails, the network is removed again."""
        caller = caller_of(request)
        if not caller.may_create_networks:
            raise Forbidden(
                Text("Only engineers and administrators can add networks.", "只有工程师和管理员可以添加管网。")
            )
        form = NewNetworkSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        given, options = form.validated_data, form.import_options()
        settings = WaveSettings.from_json({key: given[key] for key in given.keys() & {"temperature_c"}})

        def create() -> Network:
            return revisions.create_network(caller.user, given["name"], given["time_zone"], settings.to_json())

        def start(upload: Upload) -> dict[str, Any]:
            return {"id": upload.network_id, "job": revisions.start_import(upload, options, first=True).pk}

        if "file" in given:
            return accept_upload(request, create, start)
        if not given["without_pipes"]:
            raise InputError(
                "No file was sent. Send the pipes as `file`, or set `without_pipes` for flow meters alone.",
                "未收到文件。请通过 file 字段上传管线；如果只有流量计，请设置 without_pipes。",
            )
        return Response({"id": create().pk, "job": None}, 201)


class OneNetwork(NetworkView, generics.RetrieveUpdateDestroyAPIView[Network]):
    serializer_class = NetworkSerializer
    http_method_names = ["get", "patch", "delete", "head", "options"]

    def get_object(self) -> Network:
        return self.network

    def perform_destroy(self, instance: Network) -> None:
        require(self.request, Role.ADMINISTRATOR, instance.pk)
        if self.request.query_params.get("confirm") != instance.name:
            raise Conflict(
                "Deleting a network deletes its alarms too. Repeat the request with `confirm` set to its name.",
                "删除管网会同时删除其报警记录。请将 confirm 设为管网名称后重试。",
            )
        instance.delete()


class Revisions(NetworkView, generics.ListAPIView[Revision]):
    serializer_class = RevisionSerializer
    queryset = Revision.objects.defer("findings").order_by("-number")

    @upload_schema
    @extend_schema(request=ImportSerializer)
    def post(self, request: Request, network_id: int) -> Response:
        """Import the pipes again, as a new revision. Old alarms keep theirs."""
        form = ImportSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        options = form.import_options()
        return accept_upload(request, self.network, lambda upload: {"job": revisions.start_import(upload, options).pk})


class RevisionView(NetworkView):
    """A view of one revision, named by `revision_id` in the path."""

    queryset = Revision.objects.defer("findings")
    lookup_url_kwarg = "revision_id"
    pagination_class: Any = None


class OneRevision(RevisionView, generics.RetrieveAPIView[Revision]):
    serializer_class = RevisionSerializer


class FindingSerializer(Plain):
    kind = serializers.CharField()
    text = MessageField()
    pipe = serializers.CharField(allow_null=True)
    lon = serializers.FloatField(allow_null=True)
    lat = serializers.FloatField(allow_null=True)


class Findings(RevisionView):
    @extend_schema(responses=FindingSerializer(many=True))
    def get(self, request: Request, network_id: int, revision_id: int) -> Response:
        """The quality report: every repair, island and assumption of the import."""
        return Response(self.get_object().findings)


urlpatterns = [
    path("networks/", Networks.as_view()),
    path("networks/<int:network_id>/", OneNetwork.as_view()),
    path("networks/<int:network_id>/revisions/", Revisions.as_view()),
    path("networks/<int:network_id>/revisions/<int:revision_id>/", OneRevision.as_view()),
    path("networks/<int:network_id>/revisions/<int:revision_id>/findings/", Findings.as_view()),
]
