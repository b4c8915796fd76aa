"""What tests of the REST interface share. They run in one process, on real PostGIS."""

import json
from datetime import UTC, datetime

import numpy as np
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from detection.models.alarms import Source
from detection.services.evidence import Report, record_evidence
from leakweb import accounts, jobs
from leakweb.celery import app
from networks.formats.options import ImportOptions
from networks.formats.read import ImportedNetwork
from networks.formats.transmitters import TransmitterRow
from networks.models import Membership, Network
from networks.physics.network import Stretch
from networks.physics.topology import network_from_lines
from networks.services import revisions, transmitters

NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)
_STREETS = 4
_CORNERS = {"T1": (0, 0), "T2": (3, 0), "T3": (0, 3), "T4": (3, 3)}


def corner(column, row):
    """Longitude and latitude of a junction of the small network. Its blocks are uneven, about 400 m across."""
    return 8.0 + 0.006 * column + 0.0004 * row**2, 50.0 + 0.0036 * row + 0.0003 * column**2


def small_pipes():
    """A 4 x 4 grid: E{column}{row} runs east from that junction, and N{column}{row} north."""
    lines = {}
    for a in range(_STREETS):
        for b in range(_STREETS - 1):
            lines[f"E{b}{a}"] = np.array([corner(b, a), corner(b + 1, a)])
            lines[f"N{a}{b}"] = np.array([corner(a, b), corner(a, b + 1)])
    return network_from_lines(list(lines.values()), pipe_id=list(lines), bore_m=0.2, wall_m=0.006, material="steel")


def small_sites():
    return {name: corner(*at) for name, at in _CORNERS.items()}


def small_network(name="Town", **fields):
    """A stored network with `small_pipes` and a transmitter at each corner. No library is built yet."""
    network, pipes = Network.objects.create(name=name, **fields), small_pipes()
    imported = ImportedNetwork(network=pipes, pipes=pipes.edge_count, findings=(), options=ImportOptions())
    revisions.store_revision(network, imported)
    rows = [TransmitterRow(name, *lonlat) for name, lonlat in small_sites().items()]
    transmitters.store_rows(network, rows, replace=True)
    network.refresh_from_db()
    return network


def pipes_file(name="pipes.geojson"):
    pipes = small_pipes()
    features = [
        {
            "type": "Feature",
            "properties": {"pipe_id": pipe, "diam_mm": 200, "wall_mm": 6, "material": "steel"},
            "geometry": line.__geo_interface__,
        }
        for pipe, line in zip(pipes.pipe_id.tolist(), pipes.lines, strict=True)
    ]
    return SimpleUploadedFile(name, json.dumps({"type": "FeatureCollection", "features": features}).encode())


def transmitters_file():
    rows = [f"{name},{lon},{lat}\n" for name, (lon, lat) in small_sites().items()]
    return SimpleUploadedFile("transmitters.csv", "".join(["id,lon,lat\n", *rows]).encode())


def member(network, role, name=None):
    user = User.objects.create(username=name or f"{role}-{network.pk}")
    Membership.objects.create(network=network, user=user, role=role)
    return user


def client_for(user=None, **token):
    """A client with a real bearer token, by default the administrator's."""
    user = user or User.objects.get_or_create(username="admin", is_superuser=True)[0]
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {accounts.new_token(user, 'test', **token)[1]}")
    return client


def run_jobs():
    """Do every queued job, and those that they queue, as a worker would."""
    app.loader.import_default_modules()
    for _ in range(50):
        if (job := jobs.Job.objects.filter(status="queued").order_by("pk").first()) is None:
            return
        jobs.run_job.run(job.pk)
    raise AssertionError("the jobs never end")


def finished(client, response):
    """The job that a 202 answer names, once it has been done."""
    assert response.status_code == 202, response.content
    run_jobs()
    return client.get(f"/api/v1/jobs/{response.json()['job']}/").json()


def raise_alarm(network, key="burst", source=Source.WAVE, pipe="E11", span_m=(100, 200), at=NOON, **report):
    """An alarm from evidence that points at a stretch of the small network, or at nothing."""
    if pipe is not None:
        pipes = revisions.load_pipes(network.revision)
        best = pipes.position(pipes.place(pipe, sum(span_m) / 2))
        report = {"revision": network.revision, "best": best, "region": [Stretch(pipe, *span_m, 0.9)], **report}
    about = report.pop("about", None)
    return record_evidence(network, key, Report(source, at, at, **report), about=about)
