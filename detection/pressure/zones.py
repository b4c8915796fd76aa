"""Method `zones`: fuzzy c-means on the nodes' sensitivities, and a network that names a burst's zone.

After Zhang et al. 2016, doi 10.1061/(ASCE)WR.1943-5452.0000661, with a back-propagation classifier.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

from detection.pressure.bursts import Bursts, Simulator, part
from detection.pressure.perceptron import Perceptron, fit_classifier
from networks.messages import InputError
from networks.physics.arrays import Floats, Ints, Progress, no_progress, pack, unpack
from networks.physics.hydraulics_linear import Lineariser, head_readings

DEFAULT_ZONES = 10
NOTICEABLE_M = 0.15
ACCEPTED = 0.9
DEMAND_NOISE, SENSOR_NOISE_M = 0.1, 0.01  # of the harder test
_KIND, _FORMAT = "zone locator", 1
_ATTEMPTS = 3
_BURSTS_PER_ZONE = 150
_MOST_RUNS = 3000  # beyond this many nodes the rows come from the linearised model
_UNITS = 32
_FUZZINESS = 1.5  # the usual 2 lets centres merge when there are dozens of sensors


@dataclass(frozen=True, eq=False)
class ZoneLocator:
    sensors: Ints
    zone: Ints  # of each node; -1 where nothing can burst
    centres: Ints  # the node nearest each zone's centre
    network: Perceptron
    report: dict[str, Any]

    def probabilities(self, change_m: Floats) -> Floats:
        """(bursts, zones) from (bursts, sensors)."""
        return np.asarray(special.softmax(self.network(_inputs(change_m)), axis=1))

    def confusion(self, bursts: Bursts) -> Ints:
        """True zones down, named zones across, over the bursts that some sensor notices."""
        change_m, zone = _noticeable(bursts, self.zone)
        table = np.zeros((len(self.centres),) * 2, np.int64)
        np.add.at(table, (zone, self.probabilities(change_m).argmax(axis=1)), 1)
        return table

    def to_bytes(self) -> bytes:
        arrays = {"sensors": self.sensors, "zone": self.zone, "centres": self.centres, **vars(self.network)}
        return pack(_KIND, _FORMAT, arrays, self.report)

    @classmethod
    def from_bytes(cls, blob: bytes) -> "ZoneLocator":
        arrays, report = unpack(blob, _KIND, _FORMAT)
        network = Perceptron(arrays["hidden"], arrays["output"])
        return cls(arrays["sensors"], arrays["zone"], arrays["centres"], network, report)


def accuracy(confusion: Ints) -> float:
    return float(np.trace(confusion) / max(confusion.sum(), 1))


def fuzzy_c_means(rows: Floats, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Memberships (rows, count) and centres. It starts from rows that lie far apart."""
    centres = rows[[random.integers(len(rows))]]
    while len(centres) < count:
        far = cdist(rows, centres, "sqeuclidean").min(axis=1) + 1e-300
        centres = np.vstack([centres, rows[random.choice(len(rows), p=far / far.sum())]])
    for _ in range(300):
        membership = special.softmax(-np.log(cdist(rows, centres, "sqeuclidean") + 1e-30) / (_FUZZINESS - 1), axis=1)
        weight = membership**_FUZZINESS + 1e-300
        centres, before = weight.T @ rows / weight.sum(axis=0)[:, None], centres
        if np.abs(centres - before).max() < 1e-6:
            break
    return membership, centres


def train_zones(
    simulator: Simulator, count: int = DEFAULT_ZONES, seed: int = 0, progress: Progress = no_progress
) -> ZoneLocator:
    """Each failed attempt adds bursts and trains afresh. The report says whether 90% was reached."""
    random = np.random.default_rng(seed)
    zone, centres = _cluster(simulator, count, random, part(progress, 0.0, 0.15))
    members = [np.flatnonzero(zone == index) for index in range(len(centres))]

    def fresh(each: int, step: Progress, *noise: float) -> Bursts:
        return simulator.bursts(np.concatenate([random.choice(nodes, each) for nodes in members]), random, step, *noise)

    change_m, labels, history = np.empty((0, len(simulator.sensors))), np.empty(0, np.int64), []
    for attempt in range(_ATTEMPTS):
        step = part(progress, 0.15 + 0.25 * attempt, 0.4 + 0.25 * attempt)
        more_m, more = _noticeable(fresh(_BURSTS_PER_ZONE, part(step, 0.0, 0.6)), zone)
        change_m, labels = np.vstack([change_m, more_m]), np.append(labels, more)
        if len(set(labels.tolist())) < 2:
            raise InputError(
                f"Bursts move a sensor by {NOTICEABLE_M} m in fewer than two zones. "
                "Train with larger bursts or more sensors.",
                f"爆管能使测点压力变化 {NOTICEABLE_M} 米的分区不足两个。请增大爆管流量或增加测点后再训练。",
            )
        network = fit_classifier(_inputs(change_m), labels, len(centres), _UNITS, seed + attempt)
        locator = ZoneLocator(simulator.sensors, zone, centres, network, {})
        test = fresh(_BURSTS_PER_ZONE // 3, part(step, 0.8, 1.0))
        history.append(accuracy(confusion := locator.confusion(test)))
        if history[-1] >= ACCEPTED:
            break
    noisy = locator.confusion(fresh(_BURSTS_PER_ZONE // 3, part(progress, 0.9, 1.0), DEMAND_NOISE, SENSOR_NOISE_M))
    locator.report.update(
        accuracy=history[-1],
        accepted=history[-1] >= ACCEPTED,
        attempts=history,
        confusion=confusion.tolist(),
        noisy_accuracy=accuracy(noisy),
        noticed=float(confusion.sum() / len(test.nodes)),
        trained_on=len(labels),
        flows_lps=[1000 * flow_m3s for flow_m3s in simulator.flows_m3s],
    )
    return locator


def _cluster(simulator: Simulator, count: int, random: np.random.Generator, progress: Progress) -> tuple[Ints, Ints]:
    model, nodes, flow_m3s = simulator.engine.model, simulator.nodes, float(np.mean(simulator.flows_m3s))
    if count > len(nodes):
        raise InputError(
            f"The model has only {len(nodes)} junctions under pressure. Ask for fewer zones.",
            f"模型中只有 {len(nodes)} 个带压节点。请减少分区数量。",
        )
    if len(nodes) > _MOST_RUNS:
        response = Lineariser(model, head_readings(model, simulator.sensors)).response(
            simulator.state, 1.0, flow_m3s / 6
        )
        rows = response.to_outflow[:, nodes].T * flow_m3s
    else:
        rows = np.empty((len(nodes), len(simulator.sensors)))
        for row, node in enumerate(nodes.tolist()):
            rows[row] = simulator.with_demand(node, flow_m3s)
            progress(row / len(nodes))
    # A burst's size is not known, so only the proportions between the sensors tell its place.
    rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 1e-9
    trials = (fuzzy_c_means(rows, count, random) for _ in range(5))
    membership, centres = min(trials, key=lambda t: np.sum(t[0] ** _FUZZINESS * cdist(rows, t[1], "sqeuclidean")))
    used, labels = np.unique(membership.argmax(axis=1), return_inverse=True)
    apart = np.where(labels[:, None] == np.arange(len(used)), cdist(rows, centres[used]), np.inf)
    zone = np.full(len(model.node_id), -1)
    zone[nodes] = labels
    return zone, nodes[apart.argmin(axis=0)]


def _noticeable(bursts: Bursts, zone: Ints) -> tuple[Floats, Ints]:
    change_m = bursts.during_m - bursts.before_m
    kept = (np.abs(change_m).max(axis=1) >= NOTICEABLE_M) & (zone[bursts.nodes] >= 0)
    return change_m[kept], zone[bursts.nodes[kept]]


def _inputs(change_m: Floats) -> Floats:
    size_m = np.linalg.norm(change_m, axis=1, keepdims=True) + 1e-9
    return np.hstack([np.sqrt(change_m.shape[1]) * change_m / size_m, np.tanh(np.log(size_m) / 2)])
