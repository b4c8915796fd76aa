"""The demo's flow meter and SCADA pressures. They are simulated with the burst, then searched like any others."""

import time
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import shapely
from django.contrib.gis.geos import Polygon

from detection.models.zones import Zone
from detection.pressure import simulate
from detection.services import pressure, zone_evaluation, zones
from detection.services.readings import store_readings
from leakweb import jobs
from networks.models import Network
from networks.physics.arrays import Progress
from networks.physics.network import PipeNetwork, Place

_SENSORS = 24
_STEP_S = 1800
_QUIET_S = 12 * 86400
_ZONE = "Supply · 供水管网"


def hydraulic_model(pipes: PipeNetwork) -> bytes:
    return simulate.epanet_model(pipes, _SENSORS)


def add_readings(network: Network, burst: Place, flow_lps: float, began_s: float, progress: Progress) -> None:
    setup = pressure.setup_of(network)
    model, pipes = setup.model, setup.pipes
    mains = [model.link_id[link] for link in np.flatnonzero(model.ends[:, 0] == model.node_index[simulate.SOURCE])]
    sensors = [name for name in model.node_id if name.startswith("PS")]
    time_s = np.arange((began_s - _QUIET_S) // _STEP_S, time.time() // _STEP_S) * _STEP_S
    leak = {str(pipes.pipe_id[burst.edge]): flow_lps / 1000 * (time_s >= began_s)}
    offset = datetime.fromtimestamp(began_s, ZoneInfo(network.time_zone)).utcoffset()
    with setup.engine() as engine:
        readings = simulate.simulate_readings(
            engine, sensors, mains, time_s, leak, offset.total_seconds() if offset else 0, progress
        )
    store_readings(network, [*readings.pressures.values(), *readings.flows.values()])
    outline = shapely.concave_hull(shapely.multipoints(pipes.vertices), ratio=0.4).buffer(0.002).simplify(0.0005)
    zone = network.zones.filter(name=_ZONE).first() or zones.save_zone(
        Zone(
            network=network,
            name=_ZONE,
            formula="+".join(mains),
            outline=Polygon(list(outline.exterior.coords), srid=4326),
        )
    )
    zone_evaluation.evaluate_zone(zone)
    jobs.submit(pressure.WATCH, network, reuse=True)
