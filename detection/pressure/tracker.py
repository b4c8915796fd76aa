"""Method `residual`: follow the readings with a calibrated model that holds every leak found so far.

What it says at a time rests only on the readings before that time.
"""

from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo

import numpy as np

from detection.pressure.alerts import Alert, renumber, review
from detection.pressure.blocks import Block, Table, common_step_s
from detection.pressure.calibration import calibrate, drift_sd, usual_leak_m3s
from detection.pressure.design import Basis, Design, Noise, learn_noise
from detection.pressure.explain import Explainer
from detection.pressure.layout import Readings
from detection.pressure.sites import Sites
from detection.pressure.tracks import Track
from detection.pressure.twin import Twin
from detection.pressure.window import DAY_S, WINDOW_S, Window
from networks.messages import Text
from networks.physics.arrays import Floats, Progress, no_progress
from networks.physics.hydraulics_engine import NotConverged

SPAN_S = 6 * 3600.0
CALIBRATION_S = 3 * DAY_S
_LEAST_BLOCKS = 8
_NOISE_BLOCKS = 60
_STALE = 16.0  # standard deviations that a block may be carried along its tangent
_MOST_REDONE = 48
_SURPRISE = 3.0
_ODD_OFFSET_M = 2.0
_ALARM_WAIT_S = 2 * 3600.0


class Tracker:
    def __init__(
        self, twin: Twin, basis: Basis, noise: Noise, window: Window, errors: Floats, step_s: float, now_s: float
    ) -> None:
        self.twin, self.basis, self.noise, self.window, self.step_s, self.now_s = (
            twin,
            basis,
            noise,
            window,
            step_s,
            now_s,
        )
        self.first_s = window.start_s
        self.sites = Sites(twin.model, basis.leaks, len(twin.layout.pressures), usual_leak_m3s(twin.model))
        self.errors = errors
        self.waiting = 0  # blocks still to come before a surprise is looked into
        self.explainer = Explainer(window, self.sites, [])
        self.alerts: dict[int, Alert] = {}

    @property
    def tracks(self) -> list[Track]:
        return self.explainer.tracks

    @classmethod
    def calibrated(
        cls, twin: Twin, readings: Readings, until_s: float, timezone: tzinfo = UTC, progress: Progress = no_progress
    ) -> "Tracker | None":
        """Learn the model's errors and the gauges' noise from the first days. None while there are too few."""
        first_s = min((c.time_s[0] for c in readings.pressures.values() if len(c.time_s)), default=until_s)
        step_s = common_step_s(readings, first_s + CALIBRATION_S)
        table = Table(twin.model, twin.layout, readings, step_s, first_s, until_s)
        blocks: list[Block] = []
        now_s = first_s // step_s * step_s
        while len(blocks) < _LEAST_BLOCKS or now_s < first_s + CALIBRATION_S:
            if (end_s := _span_end_s(now_s, timezone)) > until_s:
                return None
            blocks += table.blocks(now_s, end_s, _offset_s(now_s, timezone))
            now_s = end_s
        found = calibrate(twin, blocks, progress)
        return cls(twin, found.basis, found.noise, found.window, found.errors, step_s, now_s)

    def advance(
        self,
        readings: Readings,
        until_s: float,
        timezone: tzinfo = UTC,
        alarms_s: Sequence[tuple[float, float]] = (),
        progress: Progress = no_progress,
    ) -> None:
        """Take in every whole block up to `until_s`. `alarms_s` are flow alarms as (started, detected): each is
        looked at soon after it was raised, without waiting for the block's usual end."""
        from_s = self.now_s
        table = Table(self.twin.model, self.twin.layout, readings, self.step_s, from_s, until_s)
        while (end_s := self.next_end_s(timezone, alarms_s)) <= until_s:
            onsets_s = [started_s for started_s, detected_s in alarms_s if 0 <= end_s - detected_s < DAY_S]
            cuts_s = sorted({self.now_s, end_s, *(s for s in onsets_s if self.now_s < s < end_s)})
            clock_s = _offset_s(self.now_s, timezone)
            blocks = [b for i in range(len(cuts_s) - 1) for b in table.blocks(cuts_s[i], cuts_s[i + 1], clock_s)]
            midnight = (end_s + _offset_s(end_s, timezone)) % DAY_S == 0
            self.now_s = end_s
            due = False
            for block in blocks:
                # A step falls inside a block. It is sized, and told from a passing draw, by the blocks that follow.
                surprising = self._take(block) > _SURPRISE
                due |= self.waiting == 1
                self.waiting = self.waiting - 1 if self.waiting else 2 * surprising
            if blocks and (due or onsets_s or (midnight and not self.waiting)):
                self.waiting *= not due
                self._evaluate(onsets_s, daily=due or midnight)
            progress((end_s - from_s) / (until_s - from_s))

    def next_end_s(self, timezone: tzinfo, alarms_s: Sequence[tuple[float, float]]) -> float:
        """How far the readings must reach before there is more to do."""
        looks_s = (-(-(detected_s + _ALARM_WAIT_S) // self.step_s) * self.step_s for _, detected_s in alarms_s)
        return min([_span_end_s(self.now_s, timezone), *(look_s for look_s in looks_s if look_s > self.now_s)])

    @property
    def sensor_noise_m(self) -> float:
        return float(np.sqrt(np.median(self.noise.gauges[: len(self.twin.layout.pressures)])))

    def doubts(self) -> list[Text]:
        """What calibration found that the model's owner should check."""
        model, names = self.twin.model, list(self.twin.layout.pressures)
        doubts = [
            Text(
                f"Pipe {model.link_id[pipe]}, or one in line with it, seems shut though the model has it open. "
                "Check its valves.",
                f"管道 {model.link_id[pipe]}（或与其串联的管道）似乎已关闭，而模型中是开启的。请检查其阀门。",
            )
            for pipe in self.twin.shut
        ]
        offsets_m = self.explainer.fit.unknowns[-len(names) :]
        return doubts + [
            Text(
                f"{name} reads {offset_m:+.1f} m from the model. Check its unit, its height and its junction.",
                f"{name} 的读数与模型相差 {offset_m:+.1f} 米。请检查其单位、安装高度和所在节点。",
            )
            for name, offset_m in zip(names, offsets_m.tolist(), strict=True)
            if abs(offset_m) > _ODD_OFFSET_M
        ]

    def _take(self, block: Block) -> float:
        """Add a block, and return how far it is from what was expected, as a multiple of the usual misfit."""
        design = self.design(block)
        self.window.add(design)
        unknowns = self.explainer.fit.unknowns.copy()
        span_s = np.array([[block.start_s, block.end_s]])
        for track in self.tracks:
            unknowns[self.window.field] += track.course(span_s)[0] * self.sites.places[track.site]
        squares = np.sum((design.values - design.rows @ unknowns) ** 2)
        return float(squares / np.isfinite(block.values).sum() / self.explainer.misfit)

    def _evaluate(self, onsets_s: Sequence[float], *, daily: bool) -> None:
        self._fold()
        self.explainer.explain(self.now_s, self._relinearise, onsets_s, slow=daily)
        if daily:
            self._learn_noise()
        self._calibrate()
        self.explainer.next_number = renumber(self.alerts, self.tracks, self.twin.model, self.explainer.next_number)
        review(self.alerts, self.tracks, self.twin.model, self.now_s, self.first_s, self.explainer.least_m3s, onsets_s)
        self.tracks[:] = [track for track in self.tracks if track.changes or track.ended_s is None]

    def design(self, block: Block) -> Design:
        leaks_m3s = self._leaks_m3s(np.array([[block.start_s, block.end_s]]))[0]
        try:
            return Design.of(self.twin, self.basis, self.noise, block, self.errors, leaks_m3s)
        except NotConverged:
            # A trial leak may be more than its pipes can carry. The next fit corrects it from any tangent.
            return Design.of(self.twin, self.basis, self.noise, block, self.errors, 0 * leaks_m3s)

    def _leaks_m3s(self, spans_s: Floats) -> Floats:
        """(spans, nodes)"""
        leaks = [track for track in self.tracks if track.site < self.sites.pipes]
        flows_m3s = np.array([track.flows_m3s(spans_s) for track in leaks]).reshape(len(leaks), len(spans_s))
        return np.asarray(flows_m3s.T @ self.twin.model.pipe_shares[[track.site for track in leaks]].toarray())

    def _calibrate(self) -> None:
        self.errors = self.explainer.fit.unknowns[: len(self.errors)].copy()
        self.twin.calibrate(self.basis.errors @ self.errors)

    def _relinearise(self) -> bool:
        window, slots = self.window, self.window.slots
        leaks = self._leaks_m3s(window.spans_s[slots]) @ self.basis.leaks
        errors = np.tile(self.explainer.fit.unknowns[: len(self.errors)], (len(slots), 1))
        carried = np.zeros((len(window.spans_s), len(window.mean)))
        carried[slots, : errors.shape[1] + leaks.shape[1]] = np.hstack([errors, leaks]) - [
            window.designs[s].anchor for s in slots
        ]
        # Errors and leaks may cancel in the readings, yet each bends the tangent.
        parts = (slice(0, window.field.start), window.field)
        distance = np.sqrt(sum(np.sum((window.rows[:, :, p] @ carried[:, p, None]) ** 2, axis=(1, 2)) for p in parts))
        stale = [slot for slot in np.argsort(-distance)[:_MOST_REDONE].tolist() if distance[slot] > _STALE]
        if stale:
            self._calibrate()
        for slot in stale:
            window.put(slot, self.design(window.designs[slot].block))
        return bool(stale)

    def _learn_noise(self) -> None:
        window, slots = self.window, self.window.slots
        freedom = max(1 - 1.5 / np.sqrt(len(slots)) ** 1.5, 0.5)
        recent = slots[-_NOISE_BLOCKS:]
        designs = [window.designs[slot] for slot in recent]
        self.noise = learn_noise(designs, self.explainer.fit.residuals[recent], self.noise, freedom)
        window.drift_sd = drift_sd(self.twin, self.basis, self.noise)

    def _fold(self) -> None:
        window, places = self.window, self.sites.places
        slots = window.slots
        old = [slot for slot in slots[:-_LEAST_BLOCKS].tolist() if window.spans_s[slot, 1] < self.now_s - WINDOW_S]
        if not old:
            return
        spreads = {}
        for track in self.tracks:
            likely = np.flatnonzero(track.probability > 1e-3)
            apart = (places[likely] - places[track.site]) * np.sqrt(track.probability[likely, None])
            spreads[track] = apart.T @ apart + 0.01 * np.outer(places[track.site], places[track.site])
        for slot in old:
            change, doubt = np.zeros(places.shape[1]), np.zeros((places.shape[1],) * 2)
            for track in self.tracks:
                if change_m3s := track.fold(float(window.spans_s[slot].mean()), self.explainer.least_m3s / 10):
                    change += change_m3s * places[track.site]
                    # Each day's error of place is the same error, so the doubt grows with the square of the flow.
                    doubt += abs(track.base_m3s**2 - (track.base_m3s - change_m3s) ** 2) * spreads[track]
            window.fold(slot, change, doubt)


def _offset_s(time_s: float, timezone: tzinfo) -> float:
    offset = datetime.fromtimestamp(time_s, timezone).utcoffset()
    return offset.total_seconds() if offset else 0.0


def _span_end_s(time_s: float, timezone: tzinfo) -> float:
    """Spans keep to the local clock, so that one of them holds the quiet of the night."""
    offset_s = _offset_s(time_s, timezone)
    return ((time_s + offset_s) // SPAN_S + 1) * SPAN_S - offset_s
