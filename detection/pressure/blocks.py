"""Readings averaged over a few hours with the same pumps running: what one hydraulic solution is compared with."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from detection.formats.series import Channel
from detection.formats.units import PA_PER_M
from detection.pressure.layout import Layout, Readings
from networks.physics.arrays import Bools, Floats, Ints
from networks.physics.hydraulics import HOURS, Model

_STEPS_S = np.array([300, 600, 900, 1200, 1800, 3600])
_MOST_PUMP_STATES = 3
_LEAST_COVERAGE = 0.75
_STUCK_SAMPLES = 6
_RUNNING_SHARE = 0.1  # of a pump's rated flow
_RUNNING_M3S = 5e-4  # for a pump without a curve
_SPIKE_M = 1.0
# Part of a gauge's error lasts for hours, so averaging more samples than this gains nothing.
_INDEPENDENT_SAMPLES = 100


@dataclass(frozen=True, eq=False)
class Block:
    """Gauges are in the layout's order, and NaN where they said too little."""

    start_s: float
    end_s: float
    samples: float
    hours: Floats  # the share of the block in each hour of the clock
    values: Floats  # pressures in m, flows in m3/s, then the tanks' rates of filling in m3/s
    variance: Floats  # of each value, as a multiple of that of one sample
    running: Floats  # for each flow meter: 1 or 0 on a pump, otherwise NaN
    level_m: Floats
    metered_m3s: Floats
    flow_covariance: Floats  # how the flows varied together within the block


def common_step_s(readings: Readings, until_s: float) -> float:
    """The shortest step that the usual pressure gauge and every flow meter fill."""

    def steps(channels: Iterable[Channel]) -> list[float]:
        early = (channel.time_s[channel.time_s < until_s] for channel in channels)
        return [float(np.median(np.diff(time_s))) for time_s in early if len(time_s) > 1]

    longest_s = max([np.median(steps(readings.pressures.values()) or [3600]), *steps(readings.flows.values())])
    return float(_STEPS_S[min(int(np.searchsorted(_STEPS_S, 0.95 * longest_s)), len(_STEPS_S) - 1)])


class Table:
    """Readings on one grid of times. A block uses no reading from after its end."""

    def __init__(
        self, model: Model, layout: Layout, readings: Readings, step_s: float, from_s: float, to_s: float
    ) -> None:
        self._step_s = step_s
        self._time_s = np.arange(np.floor(from_s / step_s) - _STUCK_SAMPLES, np.ceil(to_s / step_s)) * step_s
        self._pressure_m = self._columns(layout.pressures, readings.pressures) / PA_PER_M
        self._pressure_m[self._pressure_m <= 0] = np.nan  # what a dead transmitter reports
        self._flow_m3s = self._columns(layout.flows, readings.flows)
        self._level_m = self._columns(layout.levels, readings.levels)
        self._metered_m3s = self._columns(layout.meters, readings.meters)
        self._volumes = [model.tank_volumes[tank] for tank in layout.levels.values()]
        self._running_m3s = np.array([_running_m3s(model, link) for link in layout.flows.values()])

    def _columns(self, names: Iterable[str], channels: Mapping[str, Channel]) -> Floats:
        size, names = len(self._time_s), list(names)
        table = np.full((size, len(names)), np.nan)
        for column, name in enumerate(names):
            if size and (channel := channels.get(name)) is not None:
                row = np.floor((channel.time_s - self._time_s[0]) / self._step_s).astype(np.int64)
                inside = (row >= 0) & (row < size)
                count = np.bincount(row[inside], minlength=size)
                total = np.bincount(row[inside], channel.values[inside], size)
                np.divide(total, count, out=table[:, column], where=count > 0)
        return table

    def blocks(self, from_s: float, to_s: float, clock_offset_s: float) -> list[Block]:
        rows = np.arange(*np.searchsorted(self._time_s, [from_s, to_s - self._step_s + 1e-3]))
        rows = rows[np.isfinite(self._pressure_m[rows]).any(axis=1)]
        if not len(rows):
            return []
        pumps = self._flow_m3s[rows][:, np.isfinite(self._running_m3s)]
        known = np.isfinite(pumps)
        # A meter that is silent throughout leaves its pump to the model; one that missed a sample costs that sample.
        usable = (known | (known.mean(axis=0) < 0.5)).all(axis=1)
        running = (np.abs(pumps) > self._running_m3s[np.isfinite(self._running_m3s)]) & (known.mean(axis=0) >= 0.5)
        states: dict[bytes, list[int]] = {}
        for row, state in zip(rows[usable].tolist(), running[usable], strict=True):
            states.setdefault(state.tobytes(), []).append(row)
        commonest = sorted(states.values(), key=len, reverse=True)[:_MOST_PUMP_STATES]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # means of silent gauges are NaN, as they should be
            stuck = _stuck(self._pressure_m[min(rows[0], rows[-1] + 1 - _STUCK_SAMPLES) : rows[-1] + 1])
            blocks = [self._block(np.array(g), stuck, clock_offset_s) for g in sorted(commonest) if len(g) > 1]
        return [block for block in blocks if np.isfinite(block.values[: len(stuck)]).any()]

    def _block(self, rows: Ints, stuck: Bools, clock_offset_s: float) -> Block:
        time_s, pressure_m = self._time_s[rows], self._pressure_m[rows]
        pressure_m = _filled(np.where(stuck | _stuck(pressure_m) | _spikes(pressure_m), np.nan, pressure_m))
        flow_m3s = _filled(self._flow_m3s[rows])
        filling_m3s, filling_variance = self._filling(rows)
        mean_m3s = flow_m3s.mean(axis=0)
        swing_m3s = np.nan_to_num(flow_m3s - mean_m3s)
        gauges = pressure_m.shape[1] + flow_m3s.shape[1]
        hour = ((time_s + clock_offset_s) // 3600 % HOURS).astype(np.int64)
        return Block(
            start_s=float(time_s[0]),
            end_s=float(time_s[-1] + self._step_s),
            samples=float(len(rows)),
            hours=np.bincount(hour, minlength=HOURS) / len(rows),
            values=np.concatenate([pressure_m.mean(axis=0), mean_m3s, filling_m3s]),
            variance=np.append(np.full(gauges, 1 / len(rows) + 1 / _INDEPENDENT_SAMPLES), filling_variance),
            running=np.heaviside(np.abs(mean_m3s) - self._running_m3s, 0.0),
            level_m=np.nanmean(self._level_m[rows], axis=0),
            metered_m3s=np.nanmean(self._metered_m3s[rows], axis=0),
            flow_covariance=swing_m3s.T @ swing_m3s / len(rows),
        )

    def _filling(self, rows: Ints) -> tuple[Floats, Floats]:
        """Each tank's rate of filling, and its variance as a multiple of that of a level."""
        rate_m3s, variance = np.full(len(self._volumes), np.nan), np.ones(len(self._volumes))
        for tank, (level_m, curve) in enumerate(zip(self._level_m[rows].T, self._volumes, strict=True)):
            change_m3 = np.diff(np.interp(level_m, *curve))[np.diff(rows) == 1]
            if (count := np.isfinite(change_m3).sum()) >= max(_LEAST_COVERAGE * (len(rows) - 1), 1):
                rate_m3s[tank] = np.nanmean(change_m3) / self._step_s
                area_m2 = np.ptp(curve[1]) / np.ptp(curve[0])
                variance[tank] = 2 * (area_m2 / (count * self._step_s)) ** 2
        return rate_m3s, variance


def _running_m3s(model: Model, link: int) -> float:
    if model.link_kind[link] != "pump":
        return np.nan
    return _RUNNING_SHARE * float(np.median(model.curves[link][0])) if link in model.curves else _RUNNING_M3S


def _stuck(pressure_m: Floats) -> Bools:
    """For each gauge, whether it gave one value over and over."""
    enough = np.isfinite(pressure_m).sum(axis=0) >= _STUCK_SAMPLES
    return np.asarray(enough & (np.nanmax(pressure_m, axis=0) == np.nanmin(pressure_m, axis=0)))


def _spikes(pressure_m: Floats) -> Bools:
    faulty: Bools = np.zeros(pressure_m.shape, bool)
    rise, fall = pressure_m[1:-1] - pressure_m[:-2], pressure_m[1:-1] - pressure_m[2:]
    spike = (rise * fall > 0) & (np.minimum(np.abs(rise), np.abs(fall)) > _SPIKE_M)
    # A dip that many gauges share is real, and the flow meters saw it too.
    faulty[1:-1] = spike & (spike.sum(axis=1, keepdims=True) == 1)
    return faulty


def _filled(table: Floats) -> Floats:
    """Bridge short gaps. A column with longer ones keeps them: its mean would be of other hours than the rest."""
    known = np.isfinite(table)
    for column in np.flatnonzero(~known.all(axis=0) & (known.mean(axis=0) >= _LEAST_COVERAGE)):
        rows = np.flatnonzero(known[:, column])
        table[:, column] = np.interp(np.arange(len(table)), rows, table[rows, column])
    return table
