"""Networks, their immutable revisions, transmitters and libraries."""

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.postgres.fields import ArrayField
from django.utils import timezone

from networks.fields import MessageJSONField


class Role(models.TextChoices):
    """In rising order: each role may do all that the ones before it may."""

    VIEWER = "viewer"
    ENGINEER = "engineer"
    ADMINISTRATOR = "administrator"


class Network(models.Model):
    """One utility's system. It has no revision until pipes are imported, and zones need none."""

    name = models.CharField(max_length=200)
    time_zone = models.CharField(max_length=64, default="UTC")
    simulated = models.BooleanField(default=False)
    wave_settings = models.JSONField(default=dict)  # WaveSettings.to_json()
    basemap = models.JSONField(null=True, blank=True)
    revision = models.ForeignKey("Revision", models.SET_NULL, null=True, related_name="+")
    library = models.ForeignKey("Library", models.SET_NULL, null=True, related_name="+")  # null while out of date
    created_at = models.DateTimeField(default=timezone.now)


class Membership(models.Model):
    network = models.ForeignKey(Network, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "user"], name="one_role_each")]


class Blob(models.Model):
    """Bytes of any size that never change. They live in the database so that every host sees them."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="+")
    size_bytes = models.BigIntegerField()
    digest = models.CharField(max_length=64)


class BlobPart(models.Model):
    """One value cannot pass 1 GB in PostgreSQL, and a large one is copied several times on its way."""

    blob = models.ForeignKey(Blob, models.CASCADE, related_name="parts")
    number = models.PositiveIntegerField()
    content = models.BinaryField()


class Upload(models.Model):
    """A file as it was sent, and what the request was answered, for a client that repeats it."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="uploads")
    name = models.CharField(max_length=255)
    blob = models.OneToOneField(Blob, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    idempotency_key = models.CharField(max_length=255, null=True)
    request_digest = models.CharField(max_length=64, default="")
    answer = models.JSONField(null=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "idempotency_key"], name="one_upload_for_a_key")]


class Revision(models.Model):
    """The pipes as one import found them."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    upload = models.OneToOneField(Upload, models.SET_NULL, null=True, related_name="+")
    source_name = models.CharField(max_length=255)
    arrays = models.OneToOneField(Blob, models.RESTRICT, related_name="+")  # PipeNetwork.to_bytes()
    hydraulic_model = models.OneToOneField(Blob, models.RESTRICT, null=True, related_name="+")  # EPANET, UTF-8
    options = MessageJSONField(default=dict)  # ImportOptions.to_json()
    findings = MessageJSONField(default=list)
    finding_count = models.PositiveIntegerField(default=0)
    pipe_count = models.PositiveIntegerField()
    length_m = models.FloatField()
    bbox = ArrayField(models.FloatField(), size=4)
    crs = models.TextField()
    local_grid = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "number"], name="one_revision_for_a_number")]


class Pipe(models.Model):
    """One edge of a revision, in Web Mercator, for vector tiles and search."""

    revision = models.ForeignKey(Revision, models.CASCADE, related_name="pipes")
    edge = models.PositiveIntegerField()
    name = models.TextField()
    bore_mm = models.FloatField()
    material = models.CharField(max_length=30)
    circuit = models.CharField(max_length=10)
    line = models.LineStringField(srid=3857)


class Transmitter(models.Model):
    """A fast pressure logger. `pipe` is null while no pipe of the current revision is near it."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="transmitters")
    name = models.CharField(max_length=100)
    lon = models.FloatField()
    lat = models.FloatField()
    circuit = models.CharField(max_length=10, blank=True, choices=[("supply", "supply"), ("return", "return")])
    enabled = models.BooleanField(default=True)
    pipe = models.TextField(null=True)
    offset_m = models.FloatField(null=True)
    snapped_lon = models.FloatField(null=True)
    snapped_lat = models.FloatField(null=True)
    snap_distance_m = models.FloatField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "name"], name="one_transmitter_for_a_name")]


class Library(models.Model):
    """The delays, and once built the waveforms, of one revision, transmitter set and wave settings."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="libraries")
    revision = models.ForeignKey(Revision, models.RESTRICT, related_name="libraries")
    fingerprint = models.CharField(max_length=64)
    transmitters = ArrayField(models.CharField(max_length=100))
    point_count = models.PositiveIntegerField()
    delays = models.OneToOneField(Blob, models.RESTRICT, related_name="+")
    waveforms = models.OneToOneField(Blob, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "fingerprint"], name="one_library_for_its_inputs")]
