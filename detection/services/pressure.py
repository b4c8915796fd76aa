"""A network's hydraulic model, and where its gauges stand in it."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from django.db import transaction

from detection.models.pressure import PressureWatch
from detection.pressure.geography import node_lonlat
from detection.pressure.layout import Layout, match
from networks.messages import Conflict, InputError
from networks.models import Network, Revision
from networks.physics.arrays import Floats
from networks.physics.hydraulics import Model
from networks.physics.hydraulics_engine import Engine, open_engine
from networks.physics.hydraulics_reading import load_model
from networks.physics.network import PipeNetwork
from networks.push import push
from networks.services.blobs import read_blob
from networks.services.revisions import load_pipes

WATCH, BUILD, COMPARE, PROPOSE = "pressure.watch", "pressure.build", "pressure.compare", "pressure.propose"
MOST_SENSORS = 300


@dataclass(frozen=True, eq=False)
class Setup:
    revision: Revision
    model: Model
    pipes: PipeNetwork
    node_lonlat: Floats
    layout: Layout

    @property
    def sensors(self) -> list[list[str]]:
        """Each as [name, junction id]."""
        return [[name, self.model.node_id[node]] for name, node in self.layout.pressures.items()]

    def point(self, node: int) -> dict[str, Any]:
        lon, lat = (None if np.isnan(value) else value for value in self.node_lonlat[node].tolist())
        return {"junction": self.model.node_id[node], "lon": lon, "lat": lat}

    @contextmanager
    def engine(self) -> Iterator[Engine]:
        with open_engine(read_blob(self.revision.hydraulic_model_id or 0)) as engine:
            yield engine


def has_model(network: Network) -> bool:
    return network.revision is not None and network.revision.hydraulic_model_id is not None


def watch_of(network: Network) -> PressureWatch:
    """Unsaved, until there is something to keep."""
    return PressureWatch.objects.filter(network=network).first() or PressureWatch(network=network)


def setup_of(network: Network) -> Setup:
    revision = network.revision
    if revision is None or revision.hydraulic_model_id is None:
        raise Conflict(
            "Pressures need a hydraulic model. Import the network from its EPANET .inp file.",
            "压力定位需要水力模型。请用 EPANET 的 .inp 文件导入管网。",
        )
    model, lonlat = _model(revision.hydraulic_model_id, revision)
    given = {(quantity, name): id_ for quantity, ids in watch_of(network).ids.items() for name, id_ in ids.items()}
    unplaced = tuple(sorted({*network.gauges.values_list("quantity", "name")} - given.keys()))
    layout = Layout({})
    for (quantity, name), model_id in sorted(
        (_ids_by_name(revision.hydraulic_model_id, revision, unplaced) | given).items()
    ):
        if found := _find(model, quantity, model_id):
            getattr(layout, found[0])[name] = found[1]
    return Setup(revision, model, load_pipes(revision), lonlat, layout)


@lru_cache(maxsize=8)
def _ids_by_name(blob_id: int, revision: Revision, gauges: tuple[tuple[str, str], ...]) -> dict[tuple[str, str], str]:
    """The model id that each (quantity, name) stands for. Matching loosely takes seconds on a large model."""
    model = _model(blob_id, revision)[0]
    ids = {gauge: gauge[1] for gauge in gauges if _find(model, *gauge)}
    # A model may use one id for a link and for a junction. The link is the likelier home of a flow meter.
    for quantity, choices, allowed in (
        ("pressure", model.node_id, model.is_junction),
        ("level", model.node_id, model.node_kind == "tank"),
        ("flow", model.link_id, None),
        ("flow", model.node_id, model.is_junction),
    ):
        if names := [name for kind, name in gauges if kind == quantity and (kind, name) not in ids]:
            ids |= {(quantity, name): choices[index] for name, index in match(names, choices, allowed).items()}
    return ids


@lru_cache(maxsize=2)
def _model(blob_id: int, revision: Revision) -> tuple[Model, Floats]:
    model = load_model(read_blob(blob_id))
    return model, node_lonlat(model, load_pipes(revision))


def _find(model: Model, quantity: str, model_id: str) -> tuple[str, int] | None:
    """The part of the layout that a gauge at this id belongs in, and its index."""
    if quantity == "flow" and model_id in model.link_index:
        return "flows", model.link_index[model_id]
    node = model.node_index.get(model_id)
    part, kind = {"pressure": ("pressures", "junction"), "flow": ("meters", "junction"), "level": ("levels", "tank")}[
        quantity
    ]
    return (part, node) if node is not None and model.node_kind[node] == kind else None


@transaction.atomic
def place_gauges(network: Network, rows: Sequence[Mapping[str, Any]]) -> None:
    """Each row has `name`, `quantity` and `id`: a model id, empty to leave the gauge out, or None to go by its name."""
    model = setup_of(network).model
    watch, _ = PressureWatch.objects.select_for_update().get_or_create(network=network)
    for row in rows:
        given = watch.ids.setdefault(row["quantity"], {})
        if row["id"] is None:
            given.pop(row["name"], None)
        elif row["id"] and not _find(model, row["quantity"], row["id"]):
            en, zh = {
                "pressure": ("junction", "节点"),
                "flow": ("link or junction", "管段或节点"),
                "level": ("tank", "水池"),
            }[row["quantity"]]
            raise InputError(
                f"The model has no {en} {row['id']!r}. Use an id from the EPANET file.",
                f"模型中没有编号为 {row['id']!r} 的{zh}。请使用 EPANET 文件中的编号。",
            )
        else:
            given[row["name"]] = row["id"]
    if len(watch.ids.get("pressure", {})) > MOST_SENSORS:
        raise InputError(
            f"At most {MOST_SENSORS} sensors can be placed. Remove some.",
            f"最多只能设置 {MOST_SENSORS} 个测点。请删除一部分。",
        )
    watch.save(update_fields=["ids"])
    push(network.pk, "pressure")


def gauge_rows(network: Network, setup: Setup) -> list[dict[str, Any]]:
    """Every gauge, and every sensor that has a place but no readings yet."""
    ids, layout, model = watch_of(network).ids, setup.layout, setup.model
    last_at = {(gauge.quantity, gauge.name): gauge.last_at for gauge in network.gauges.all()}
    nodes = {"pressure": layout.pressures, "flow": layout.meters, "level": layout.levels}
    rows = []
    placed = {(quantity, name) for quantity, names in ids.items() for name in names}
    for quantity, name in sorted({*last_at, *placed}):
        row = {"name": name, "quantity": quantity, "id": None, "lon": None, "lat": None, "customer": False}
        if (node := nodes[quantity].get(name)) is not None:
            point = setup.point(node)
            row |= {"id": point.pop("junction"), **point, "customer": quantity == "flow"}
        elif quantity == "flow" and name in layout.flows:
            row["id"] = model.link_id[layout.flows[name]]
        rows.append(row | {"last_at": last_at.get((quantity, name)), "by_name": name not in ids.get(quantity, {})})
    return rows


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()
