"""Which of a model's nodes and links the gauges measure, and which nodes lie in a flow zone."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from detection.flow.zone import Zone
from detection.formats.matching import match_channels
from detection.formats.series import Channel
from networks.physics.arrays import Bools
from networks.physics.hydraulics import Model

_NOTHING = np.empty(0)


@dataclass(frozen=True)
class Layout:
    """Each maps a gauge's name to an index into the model's nodes, or for `flows` its links."""

    pressures: dict[str, int]
    flows: dict[str, int] = field(default_factory=dict)
    levels: dict[str, int] = field(default_factory=dict)
    meters: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Readings:
    """Channels by gauge name. The kinds are kept apart because a junction may have a sensor and a customer meter."""

    pressures: Mapping[str, Channel]
    flows: Mapping[str, Channel] = field(default_factory=dict)
    levels: Mapping[str, Channel] = field(default_factory=dict)
    meters: Mapping[str, Channel] = field(default_factory=dict)


def match(names: Iterable[str], ids: Sequence[str], allowed: Bools | None = None) -> dict[str, int]:
    """The index of the id that each name stands for. Names that match none are left out."""
    index = {name: place for place, name in enumerate(ids) if allowed is None or allowed[place]}
    found, _ = match_channels([Channel(name, "unknown", _NOTHING, _NOTHING) for name in names], index)
    return {channel.name: index[name] for name, channel in found.items()}


def lay_out(
    model: Model, pressures: Iterable[str], flows: Iterable[str], levels: Iterable[str], meters: Iterable[str]
) -> Layout:
    return Layout(
        pressures=match(pressures, model.node_id, model.is_junction),
        flows=match(flows, model.link_id),
        levels=match(levels, model.node_id, model.node_kind == "tank"),
        meters=match(meters, model.node_id, model.is_junction),
    )


def zone_nodes(model: Model, zone: Zone) -> Bools:
    """The nodes that a zone's meters enclose; none if they are not links of the model."""
    links = match((name for _, name in zone.terms if name not in zone.tank_areas_m2), model.link_id)
    joined = np.ones(len(model.link_id), bool)
    joined[list(links.values())] = False
    part = model.components(joined)
    sides = [part[model.ends[links[name]][::-sign]] for sign, name in zone.terms if name in links]
    touches = np.bincount(np.ravel(sides).astype(int), minlength=part.max() + 1)
    fed = np.bincount(part, model.node_kind == "reservoir") > 0
    # A pipe may be drawn against its meter. The inside is then known by having no source, or more of the meters.
    inside = [max(pair, key=lambda side: (not fed[side], touches[side])) for pair in sides]
    return np.isin(part, inside)


def complete_zone(model: Model, zone: Zone, meter_names: Iterable[str]) -> Zone:
    """Add the areas of the zone's tanks and the customer meters inside it."""
    terms = (name for _, name in zone.terms if name not in model.link_index)
    tanks = match(terms, model.node_id, model.node_kind == "tank")
    areas_m2 = {}
    for name, tank in tanks.items():
        low_m, high_m = model.tank_levels_m[tank]
        volumes_m3 = np.interp([low_m, high_m + 1e-6], *model.tank_volumes[tank])
        areas_m2[name] = float(np.diff(volumes_m3)[0] / (high_m + 1e-6 - low_m))
    zone = replace(zone, tank_areas_m2={**areas_m2, **zone.tank_areas_m2})
    inside = zone_nodes(model, zone)
    meters = tuple(name for name, node in match(meter_names, model.node_id, model.is_junction).items() if inside[node])
    return replace(zone, customer_meters=zone.customer_meters or meters)
