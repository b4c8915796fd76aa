"""Telling a burst from everything else that makes a wave, in words for the engineer."""

from dataclasses import replace

import numpy as np

from detection.waves.observe import Observation
from detection.waves.posterior import Posterior
from detection.waves.result import Location
from networks.messages import Text
from networks.physics.arrays import Floats
from networks.physics.delay_library import DelayLibrary
from networks.physics.network import Device

SURE = 0.7
LONE_RATIO = 4.0  # over the picker's threshold, for a front that no other transmitter confirms
FAINT_FRONTS = 5  # so many confirm each other, however faint
LONE_SILENCE = 0.02  # below this chance of all the others missing a real wave, the lone transmitter is at fault
# A device makes waves as often as this much pipe bursts. Where there are very many, most are never touched,
# so all of a kind together count for no more than a share of the network.
DEVICE_WORTH_M = {"pump": 1000.0, "valve": 300.0}
DEVICE_SHARE = 0.05

RISE = Text(
    "The first wave is a rise in pressure: a valve or tap closed, or a pump changed. A burst makes only drops.",
    "首波为升压波：可能是阀门或用水点关闭，或水泵工况变化。爆管只会产生降压首波。",
)
LONE = Text(
    "Only one transmitter saw a change, and nothing confirms it. Check that transmitter if it happens again.",
    "只有一台变送器测到变化，且无其他佐证。如再次出现，请检查该变送器。",
)
FAINT = Text(
    "A few transmitters saw a faint change, no clearer than customers' taps make. It is not counted as a burst.",
    "少数变送器测到微弱变化，其清晰程度与用户用水相当，不计为爆管。",
)
CANNOT_LOCATE = Text(
    "Cannot locate: that needs arrival times from at least two transmitters on connected pipes.",
    "无法定位：至少需要两台管道相互连通的变送器的到达时刻。",
)
WIDE = Text(
    "Many places fit these waves, so the best point is only a first guess. Search the region in the order given.",
    "许多位置都与这些压力波相符，最佳点仅供参考。请按给出的顺序排查整个区域。",
)
POOR_MAP = Text(
    "The waves are slower or weaker than the map predicts, so the region was widened. "
    "Check materials and missing pipes, or calibrate.",
    "压力波比按管网图推算的更慢或更弱，搜索区域已相应放宽。请核对管材和遗漏的管道，或进行校准。",
)


def is_confirmed(seen: Observation) -> bool:
    """The fewer transmitters saw a wave, the clearer it must be: customers' taps give a few faint fronts all day."""
    fronts = seen.fronts.values()
    tall = [abs(front.step_pa or 0.0) > LONE_RATIO * front.threshold_pa for front in fronts]
    measured = [bool(front.heights) for front in fronts]
    if len(fronts) < 2:
        return any(tall) and any(measured)
    return any(tall) or any(measured) or len(fronts) >= (FAINT_FRONTS if seen.silences else 3)


def unconfirmed_notes(seen: Observation) -> tuple[Text, ...]:
    return (FAINT,) if len(seen.fronts) > 1 else (LONE,) * len(seen.fronts)


def is_too_small(library: DelayLibrary, found: Posterior) -> bool:
    return bool(found.probability @ (1e3 * np.exp(found.log_flow) >= library.settings.least_flow_lps) < SURE)


def small_note(library: DelayLibrary) -> Text:
    least_lps = library.settings.least_flow_lps
    return Text(
        f"The draw may well be under {least_lps:g} L/s, like a customer's tap. To alarm on less, lower the least flow.",
        f"该流量很可能小于 {least_lps:g} L/s，与用户用水相当。如需对更小的流量报警，请调低最小报警流量。",
    )


def blame_devices(library: DelayLibrary, probability: Floats, location: Location, was_read: bool) -> Location:
    """A wave from a known pump or valve is `other`. But whoever types arrival times has decided on a burst."""
    device, chance = _likeliest_device(library, probability)
    if device is None or chance <= 0.2 or location.event != "burst":
        return location
    if was_read and chance >= SURE:
        return replace(location, event="other", notes=(_device_note(device, certain=True),))
    return replace(location, notes=(_device_note(device, certain=False), *location.notes))


def _likeliest_device(library: DelayLibrary, probability: Floats) -> tuple[Device | None, float]:
    """The known pump or valve that best explains the wave, and the chance that it did so rather than a burst."""
    network, points = library.network, library.points
    density = probability / points.length_m
    at_node = np.zeros(network.node_count)
    np.maximum.at(at_node, network.ends, np.column_stack([density[points.start[:-1]], density[points.start[1:] - 1]]))
    at_node[at_node < 0.2 * density.max()] = 0.0  # a wide region takes in many a device by chance
    best, best_odds = None, 0.0
    for kind, worth_m in DEVICE_WORTH_M.items():
        if devices := [device for device in network.devices if device.kind == kind]:
            device = max(devices, key=lambda device: at_node[device.node])
            odds = at_node[device.node] * min(worth_m, DEVICE_SHARE * network.length_m.sum() / len(devices))
            if odds > best_odds:
                best, best_odds = device, float(odds)
    return best, best_odds / (1 + best_odds)


def _device_note(device: Device, certain: bool) -> Text:
    kind = "水泵" if device.kind == "pump" else "阀门"
    if certain:
        return Text(
            f"The wave came from {device.kind} {device.id}. If that was not operated then, look for a burst beside it.",
            f"压力波来自{kind} {device.id}。若当时未操作该设备，请在其附近排查爆管。",
        )
    return Text(
        f"The {device.kind} {device.id} also fits as the source. Ask whether it was operated then.",
        f"{kind} {device.id} 也可能是波源。请确认当时是否操作过该设备。",
    )
