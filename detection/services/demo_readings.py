"""The demo's flow meters and SCADA pressures."""

from networks.models import Network
from networks.physics.arrays import Progress
from networks.physics.network import PipeNetwork, Place


def hydraulic_model(pipes: PipeNetwork) -> bytes | None:
    return None


def add_readings(network: Network, burst: Place, flow_lps: float, began_s: float, progress: Progress) -> None:
    return None
