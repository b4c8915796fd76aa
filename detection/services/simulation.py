"""Simulated bursts, sent through the same reading and locating as a real recording."""

from dataclasses import asdict

from django.contrib.auth.models import User
from django.db import transaction

from detection.formats.options import SeriesOptions
from detection.formats.write import recording_csv
from detection.models.recordings import Recording, Solution
from detection.services import recordings
from detection.waves.simulate import simulate_recording
from leakweb import jobs
from networks.messages import Text
from networks.models import Network
from networks.physics.network import Position
from networks.services import libraries
from networks.services.uploads import upload_bytes

SIMULATE = "simulate_burst"


def new_simulation(network: Network, position: Position, flow_lps: float, start_s: float) -> Recording:
    burst = {**asdict(position), "flow_lps": flow_lps, "start_s": start_s}
    return network.recordings.create(name="simulated.csv", origin=Recording.Origin.SIMULATION, simulated_burst=burst)


@transaction.atomic
def start_simulation(
    network: Network, position: Position, flow_lps: float, start_s: float, user: User
) -> dict[str, int]:
    recording = new_simulation(network, position, flow_lps, start_s)
    return {"id": recording.pk, "job": jobs.submit(SIMULATE, network, {"recording_id": recording.pk}, user=user).pk}


def simulate_and_locate(run: jobs.Run, recording: Recording, start: float = 0.0, end: float = 1.0) -> Solution:
    """The locator gets only the file of waveforms, never the place."""
    library = libraries.current_library(recording.network)
    if recording.channels_id is None:
        run.stage(Text("Simulating the burst", "正在模拟爆管"), start)
        delays, burst = libraries.load_delays(library), recording.simulated_burst or {}
        channels = simulate_recording(
            delays.network,
            delays.sites,
            delays.settings,
            delays.network.place(burst["pipe"], burst["offset_m"]),
            flow_lps=burst["flow_lps"],
            start_s=burst["start_s"],
            seed=recording.pk,
        )
        upload = upload_bytes(recording.network, recording.name, recording_csv(list(channels.values())))
        recordings.read_upload(recording, upload.pk, SeriesOptions())
        upload.blob.delete()
    run.stage(Text("Locating", "正在定位"), (start + end) / 2)
    return recordings.solve(recording, library, "simulation", {"method": "auto"})
