"""The demo: a generated heating network with one burst, which all three kinds of evidence see."""

import time

from django.db import transaction

from detection.services import demo_readings
from detection.services.simulation import new_simulation, simulate_and_locate
from detection.waves.samples import FLOW_LPS, sample_burst
from leakweb import jobs
from networks.formats.options import ImportOptions
from networks.formats.read import ImportedNetwork
from networks.formats.transmitters import TransmitterRow
from networks.locks import hold_until_commit
from networks.messages import Text
from networks.models import Network
from networks.physics.demo_network import demo_network
from networks.physics.wave_speed import WaveSettings
from networks.services import libraries, revisions, transmitters

BUILD = "build_demo"
NAME = "Demo · 演示"
_TEMPERATURE_C = 85.0
# Long enough ago for the meters to have sized the leak and the pressures to have placed it.
_LEAST_AGE_S = 20 * 3600
_BURST_CLOCK_S = 20 * 3600 + 20 * 60  # UTC; before dawn in the demo's time zone


@transaction.atomic
def ensure_demo() -> Network:
    """Queue the demo's building, unless it exists."""
    hold_until_commit("demo")
    network = Network.objects.filter(simulated=True).first()
    if network is None:
        settings = WaveSettings(temperature_c=_TEMPERATURE_C).to_json()
        network = Network.objects.create(name=NAME, simulated=True, time_zone="Asia/Shanghai", wave_settings=settings)
    if not network.jobs.filter(kind=BUILD).exclude(status=jobs.Job.Status.FAILED).exists():
        jobs.submit(BUILD, network)
    return network


def _burst_s() -> int:
    """Always at the same time of day, so that the demo is the same whenever it is built."""
    latest_s = round(time.time()) - _LEAST_AGE_S
    return latest_s - (latest_s - _BURST_CLOCK_S) % 86400


def build_demo(run: jobs.Run) -> None:
    network = run.network
    run.stage(Text("Laying the demo's pipes", "正在生成演示管网"))
    pipes, sites = demo_network()
    if network.revision is None:
        imported = ImportedNetwork(
            network=pipes,
            pipes=len(set(pipes.pipe_id)),
            findings=(),
            options=ImportOptions(),
            model=demo_readings.hydraulic_model(pipes),
        )
        with transaction.atomic():
            revisions.store_revision(network, imported)
            rows = [TransmitterRow(name, lon, lat) for name, (lon, lat) in sites.items()]
            transmitters.store_rows(network, rows, replace=True)
        network.refresh_from_db()
    libraries.build(run, 0.1, 0.5)

    place = sample_burst(pipes, sites)
    recording = network.recordings.order_by("pk").first()
    if recording is None:
        recording = new_simulation(network, pipes.position(place), FLOW_LPS, _burst_s())
    simulate_and_locate(run, recording, 0.5, 0.6)
    recording.refresh_from_db()
    began = recording.alarm.origin_time if recording.alarm else recording.started_at
    progress = run.stage(Text("Simulating flow meters and pressures", "正在模拟流量和压力数据"), 0.6)
    demo_readings.add_readings(network, place, FLOW_LPS, began.timestamp() if began else time.time(), progress)
