"""Explain a window with as few leaks as it needs: add, move, re-date, end and drop them by their evidence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from detection.pressure.claims import SETTLING_S, owner, repaired
from detection.pressure.onsets import date_steps
from detection.pressure.sites import Match, Sites
from detection.pressure.tracks import Change, Track
from detection.pressure.window import DAY_S, Background, Columns, Fit, Window
from networks.physics.arrays import Floats

LEAST_SHARE = 0.1  # the smallest leak worth an alarm, as a share of the usual one
_ROUNDS = 10
_MOVE_GAIN = 1.0
_NEW_EVIDENCE = 8.0
_KEPT_EVIDENCE = 2.0
_BENDING_EVIDENCE = 30.0  # under this a straight ramp is all that the data can bear
_CORRELATED_NOISE = 2.0  # neighbouring blocks share errors, and so say less than independent ones would
# Slow changes, as (abrupt, age in days), take turns by day. A rough age will do: it is refined once one stands out.
_SLOW_CHANGES = (((True, 3), (False, 25)), ((False, 8), (True, 50)), ((True, 3), (False, 50)))
_SHADOW = 0.001


@dataclass(frozen=True, eq=False)
class _Proposal:
    change: Change
    match: Match
    evidence: float
    peak: float


class Explainer:
    """`relinearise` solves again the blocks whose leaks have changed much, and says whether there were any."""

    def __init__(self, window: Window, sites: Sites, tracks: list[Track], next_number: int = 1) -> None:
        self.window, self.sites, self.tracks, self.next_number = window, sites, tracks, next_number
        self.least_m3s = LEAST_SHARE * sites.usual_m3s
        self.misfit = 1.0
        self._unsure: set[Track] = set()
        self.refit(fresh=True)

    @property
    def _noise(self) -> float:
        return _CORRELATED_NOISE * self.misfit

    def refit(self, *, fresh: bool = False) -> None:
        """`fresh` when the window's blocks have changed."""
        window = self.window
        if fresh:
            self.background = Background(window)
        self._active = [track for track in self.tracks if track.changes]
        columns = [
            Columns(self.sites.places[t.site], t.shapes(window.spans_s), np.array([c.sd_m3s for c in t.changes]))
            for t in self._active
        ]
        self.fit = fit = Fit(self.background, columns)
        for index, track in enumerate(self._active):
            own = fit.owner == index
            for change, size_m3s in zip(track.changes, fit.sizes[own].tolist(), strict=True):
                change.size_m3s = size_m3s
            latest = track.shapes(window.spans_s[[np.argmax(window.spans_s[:, 1])]])[:, 0]
            track.sigma_m3s = float(np.sqrt(self._noise * latest @ fit.size_covariance[np.ix_(own, own)] @ latest))
        if window.designs:
            self.misfit = max(float(np.median(self.block_misfits()[window.slots])), 1.0)

    def block_misfits(self) -> Floats:
        """Each slot's mean square residual, which is one when noise alone is left."""
        return np.asarray(np.sum(self.fit.residuals**2, axis=1) / np.maximum((self.window.values != 0).sum(axis=1), 1))

    def explain(self, now_s: float, relinearise: Callable[[], bool], onsets_s: Sequence[float], *, slow: bool) -> None:
        """`slow` also looks for changes that take days to show."""
        for track in self.tracks:
            if track.evidence > _BENDING_EVIDENCE or track.base_m3s > self.least_m3s:
                track.keep_bending(now_s, self.least_m3s / 20, 3 * self.sites.usual_m3s)
        self.refit(fresh=True)
        day = int(now_s // DAY_S)
        self._unsure = {
            t for t in self._active if now_s - t.started_s < SETTLING_S or (slow and (day + t.number) % 3 == 0)
        }
        searches = moves = 0
        for round_ in range(_ROUNDS):
            if any(track.review_repair(now_s, self.least_m3s) for track in self._active):
                self.refit()
            if date_steps(self.window, self.fit, self.sites, self._active, self.least_m3s) | relinearise():
                self.refit(fresh=True)
            last = round_ == _ROUNDS - 1
            if self._place_tracks(now_s, may_move=not last and moves < 3):
                moves += 1
                continue
            searches, moves = searches + 1, 0
            if last or searches > 3 or not self._search(now_s, onsets_s, slow):
                break

    def _place_tracks(self, now_s: float, *, may_move: bool) -> bool:
        """Weigh the place of each unsure leak given the others, then make the one change that gains most."""
        indices = [index for index, track in enumerate(self._active) if track in self._unsure]
        if not indices:
            return False
        courses = np.array([self._active[index].course(self.window.spans_s) for index in indices])
        peaks = np.maximum(np.abs(courses[:, self.window.slots]).max(axis=1), 1e-12)
        for index, clue in zip(indices, self.fit.clues(courses / peaks[:, None], indices), strict=True):
            self._weigh(self._active[index], self.sites.match(clue, self._noise, sign=1.0))
        tracks = [self._active[index] for index in indices]
        gains = {t: np.log(t.probability.max() / max(t.probability[t.site], 1e-300)) for t in tracks}
        needless = [t for t in tracks if t.evidence < _KEPT_EVIDENCE and abs(t.base_m3s) < self.least_m3s / 2]
        if self._stirred(now_s):
            needless = [track for track in needless if now_s - track.started_s < SETTLING_S]
        self._unsure = {track for track in tracks if gains[track] > _MOVE_GAIN or track in needless}
        if not may_move:
            return False
        if needless:
            self.tracks.remove(min(needless, key=lambda track: track.evidence))
        elif self._unsure:
            track = max(tracks, key=gains.__getitem__)
            track.site = int(np.argmax(track.probability))
        elif not any(self._merge_fall(track, now_s) for track in tracks):
            return False
        self.refit()
        return True

    def _weigh(self, track: Track, match: Match) -> None:
        track.evidence = self.sites.evidence(match)
        strength, likelihood = float(match.strength.max()), match.log_likelihood
        settled = abs(track.base_m3s) >= self.least_m3s / 10
        # A repair shows a leak's place as sharply as a burst does, and may correct it.
        elsewhere = settled and track.ended_s is None and not self.sites.agree(track.memory, likelihood)
        if elsewhere or (settled and track.evidence < _KEPT_EVIDENCE):
            # The window says nothing of this leak, or speaks of another, which the search will find.
            likelihood = track.memory
        elif settled and strength < track.memory_strength:
            likelihood = likelihood + (1 - strength / track.memory_strength) * track.memory
        else:
            track.memory, track.memory_strength = likelihood, strength
        if track.site < self.sites.pipes and settled:  # weeks of a leak do not turn into a gauge's fault
            likelihood = np.where(np.arange(len(likelihood)) < self.sites.pipes, likelihood, -1e4)
        track.probability = self.sites.probability(likelihood + track.hint)

    def _merge_fall(self, fall: Track, now_s: float) -> bool:
        """A negative leak beside a real one is that one's repair."""
        lost_m3s = -fall.flow_m3s(now_s)
        if lost_m3s < self.least_m3s / 2 or fall.base_m3s:
            return False
        leak = repaired(self.tracks, fall, now_s)
        if leak is None:
            return False
        leak.changes += fall.changes
        self.tracks.remove(fall)
        self._unsure.add(leak)
        return True

    def _search(self, now_s: float, onsets_s: Sequence[float], slow: bool) -> bool:
        starts_s = self.window.spans_s[self.window.slots, 0]
        steps_s = [*starts_s[-3:-2], *(s for s in onsets_s if now_s - DAY_S * 2 < s < starts_s[-1])]
        steps_s += [track.started_s for track in self._gauge_tracks() if now_s - track.started_s < SETTLING_S]
        changes = [Change(time_s, True, 0.0) for time_s in steps_s]
        if slow and not self._stirred(now_s):
            turn = _SLOW_CHANGES[int(now_s // DAY_S) % len(_SLOW_CHANGES)]
            changes += [Change(max(now_s - age_d * DAY_S, self.window.start_s), abrupt, 0.0) for abrupt, age_d in turn]
        best = max(self._proposals(changes), key=lambda proposal: proposal.evidence)
        if best.evidence < _NEW_EVIDENCE / 2:
            return False
        best = self._dated(best, now_s, starts_s)
        site = self.sites.first_guess(best.match)
        size_m3s = float(best.match.size_m3s[site])
        if best.evidence < _NEW_EVIDENCE or abs(size_m3s) < self.least_m3s / 5:
            return False
        best.change.sd_m3s = 3 * max(abs(size_m3s), self.least_m3s) / best.peak
        if (known := owner(self.tracks, best.change, best.match, now_s, self.least_m3s)) is not None:
            known.changes.insert(0, best.change)
            known.started_s = min(known.started_s, best.change.time_s)
            self._unsure.update([known, *self._gauge_tracks()])
            self.refit()
            return True
        track = Track(self.next_number, site, best.change.time_s, [best.change], np.empty(0))
        if site < self.sites.pipes and size_m3s > 0:
            self._move_to_fallen_gauge(track, best.match, now_s)
        track.probability = self.sites.probability(best.match.log_likelihood + track.hint)
        self.tracks.append(track)
        self.next_number += 1
        self._unsure.update(self.tracks)
        self.refit()
        return True

    def _stirred(self, now_s: float) -> bool:
        """Until a large step has settled, its misfit would pass for slow changes elsewhere."""
        steps = (change for track in self._active for change in track.changes if change.abrupt)
        return any(now_s - step.time_s < 1.5 * DAY_S and abs(step.size_m3s) > 5 * self.least_m3s for step in steps)

    def _proposals(self, changes: Sequence[Change]) -> list[_Proposal]:
        shapes = np.array([change.shape(self.window.spans_s) for change in changes])
        peaks = np.maximum(shapes.max(axis=1), 1e-9)
        matches = [
            self.sites.match(clue, self._noise * (1 + shadow))
            for clue, shadow in zip(self.fit.clues(shapes / peaks[:, None]), self._shadows(shapes), strict=True)
        ]
        return [
            _Proposal(change, match, self.sites.evidence(match), float(peak))
            for change, match, peak in zip(changes, matches, peaks, strict=True)
        ]

    def _shadows(self, shapes: Floats) -> Floats:
        """The error in a strong leak's signature comes and goes with it, so a change in step with it proves less."""
        slots, shadows = self.window.slots, np.zeros(len(shapes))
        varying = shapes[:, slots] - shapes[:, slots].mean(axis=1, keepdims=True)
        for track in (track for track in self._active if track.site < self.sites.pipes):
            course = track.course(self.window.spans_s)[slots]
            course -= course.mean()
            alike = (varying @ course) ** 2 / np.maximum(np.sum(varying**2, axis=1) * (course @ course), 1e-300)
            shadows += _SHADOW * max(track.evidence, 0.0) * alike**2
        return shadows

    def _dated(self, rough: _Proposal, now_s: float, starts_s: Floats) -> _Proposal:
        """With the place fixed every date is cheap to try, as a step and as a ramp."""
        site = self.sites.first_guess(rough.match)
        steps_s = [self.window.start_s, *starts_s[1:].tolist()]
        changes = [Change(time_s, True, 0.0) for time_s in steps_s]
        # Only a leak grows fast. A fall, or a gauge's shift, that is a few days old is a step.
        growing = site < self.sites.pipes and rough.match.size_m3s[site] > 0
        latest_s = now_s - (DAY_S if growing else SETTLING_S)
        changes += [Change(time_s, False, 0.0) for time_s in steps_s[::2] if time_s < latest_s]
        if self._stirred(now_s):
            changes = [change for change in changes if now_s - change.time_s < SETTLING_S] or [rough.change]
        shapes = np.array([change.shape(self.window.spans_s) for change in changes])
        strength = self.fit.strengths(self.sites.places[site], shapes) / self._noise
        # One sharp step is less likely than a slow rise that fits as well.
        best = changes[int(np.argmax(strength - 4.0 * np.array([change.abrupt for change in changes])))]
        return self._proposals([best])[0]

    def _move_to_fallen_gauge(self, leak: Track, match: Match, now_s: float) -> None:
        """A burst in a quiet branch lowers its gauge far more than the tangent says, and is first taken for a fault.

        That track stays to take up the tangent's error, so what the gauge says of the place is kept as a hint.
        """
        for track in self._gauge_tracks():
            if abs(track.started_s - leak.started_s) < DAY_S and track.flow_m3s(now_s) < -5 * self.least_m3s:
                field = self.window.field
                leak.hint = self.sites.beside(track.site, self.window.gram[field, field], match)
                leak.site = int(np.argmax(match.log_likelihood + leak.hint))

    def _gauge_tracks(self) -> list[Track]:
        return [track for track in self.tracks if track.site >= self.sites.pipes]
