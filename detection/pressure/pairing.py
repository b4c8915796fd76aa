"""Which flow alarm and which pressure alert are the same leak. A pair, once made, never changes."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from detection.flow.result import DAY_S, Leak
from detection.flow.zone import Zone
from detection.pressure.alerts import Alert
from detection.pressure.layout import zone_nodes
from networks.physics.hydraulics import Model

_SIZES_DIFFER = 3.0  # as a ratio
_BURSTS_APART_S = DAY_S


@dataclass(frozen=True)
class FlowAlarm:
    key: Hashable
    zone: str
    leak: Leak


class ZoneMap:
    def __init__(self, model: Model, zones: Sequence[Zone]) -> None:
        self._model = model
        self._nodes = {zone.name: zone_nodes(model, zone) for zone in zones}

    def may_hold(self, zone: str, pipe: str) -> bool:
        """A zone whose meters are not in the model could be anywhere."""
        return not self._nodes[zone].any() or self._holds(zone, pipe)

    def zone_of(self, pipe: str) -> str:
        """The smallest that holds it, or none."""
        holding = [zone for zone in self._nodes if self._holds(zone, pipe)]
        return min(holding, key=lambda zone: self._nodes[zone].sum(), default="")

    def _holds(self, zone: str, pipe: str) -> bool:
        return bool(self._nodes[zone][self._model.ends[self._model.link_index[pipe]]].any())


def pair(alerts: Sequence[Alert], alarms: Sequence[FlowAlarm], zones: ZoneMap) -> Mapping[int, FlowAlarm]:
    """By the alerts' numbers. Each pair is judged by what was known when the later of the two was raised."""
    candidates = [
        (max(alert.detected_s, alarm.leak.detected_s), _mismatch(alert, alarm.leak), alert.number, index)
        for alert in alerts
        for index, alarm in enumerate(alarms)
        if zones.may_hold(alarm.zone, alert.first_pipe)
    ]
    pairs: dict[int, int] = {}
    for _, mismatch, number, index in sorted(candidates):
        if mismatch < np.log(_SIZES_DIFFER) and number not in pairs and index not in pairs.values():
            pairs[number] = index
    return {number: alarms[index] for number, index in pairs.items()}


def _mismatch(alert: Alert, leak: Leak) -> float:
    """The log ratio of how much the two say that the flow rose while the flow alarm built up."""
    now_s = max(alert.detected_s, leak.detected_s)
    over = any(seen_s is not None and seen_s < now_s for seen_s in (alert.closed_s, leak.repair_seen_s))
    sizes = [size for size in alert.sizes if size.time_s <= now_s]
    if over or not sizes or alert.kind == "old":
        return np.inf
    if alert.kind == leak.kind == "burst":
        # The first sizes of a burst are rough, but two bursts seldom begin together.
        return abs(alert.started_s - leak.started_s) / _BURSTS_APART_S
    until_s = min(now_s, leak.detected_s + 2 * DAY_S) if leak.kind == "burst" else now_s
    times_s = [alert.started_s - 1, alert.started_s, *(size.time_s for size in sizes)]
    flows_lps = [0.0, sizes[0].flow_lps if alert.kind == "burst" else 0.0, *(size.flow_lps for size in sizes)]
    before_lps, after_lps = map(float, np.interp([leak.started_s - DAY_S, until_s], times_s, flows_lps))
    if leak.kind == "gradual" and after_lps - before_lps > 0.2 * after_lps:
        before_lps = max(0.0, min(before_lps, after_lps - leak.size_at(until_s).flow_lps))  # its start is vague
    rise_lps = after_lps - before_lps
    return abs(float(np.log(rise_lps / max(leak.size_at(until_s).flow_lps, 1e-6)))) if rise_lps > 0 else np.inf
