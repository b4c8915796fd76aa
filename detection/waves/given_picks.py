"""Picks that were typed in or edited by hand, in place of the automatic ones."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from detection.formats.series import Channel
from detection.waves.events import find_events
from detection.waves.faults import fault
from detection.waves.observe import Observation, observe
from detection.waves.picker import Front
from detection.waves.result import Pick
from detection.waves.trigger import Trigger
from networks.messages import InputError
from networks.physics.delay_library import DelayLibrary

UNMOVED_S = 0.0015  # times travel to the page and back in milliseconds
SLOWEST = 4.0  # plastic mapped as metal
SLACK_S = 5.0


def observe_picks(
    library: DelayLibrary, channels: Mapping[str, Channel], picks: Sequence[Pick]
) -> tuple[Observation, list[Pick]]:
    """A pick left where it was keeps what was measured from it. One that was moved counts by its time alone."""
    _check(library, picks)
    middle_s = float(np.median([pick.time_s for pick in picks])) if picks else 0.0
    events = [event for event in find_events(library, channels) if _spans(event, middle_s)]
    seen = observe(library, channels, events[0]) if events else Observation()
    fronts = {}
    for pick in picks:
        row = library.site_index[pick.transmitter]
        automatic = seen.fronts.get(row)
        unmoved = automatic is not None and abs(automatic.time_s - pick.time_s) <= UNMOVED_S
        fronts[row] = automatic if automatic and unmoved else Front(pick.time_s, pick.sigma_s)
    used = {row: front for (row, front), pick in zip(fronts.items(), picks, strict=True) if pick.used}
    impossible = _impossible(library, used)
    kept = {row: front for row, front in used.items() if row not in impossible}
    was_read = any(front.threshold_pa for front in kept.values())
    seen = replace(
        seen,
        sign=seen.sign if was_read else -1,
        fronts=kept,
        silences={row: silence for row, silence in seen.silences.items() if row not in fronts and was_read},
        faults=(*seen.faults, *(fault(library.sites[row].id, "impossible") for row in impossible)),
    )
    pairs = zip(picks, fronts.items(), strict=True)
    return seen, [replace(pick, used=row in kept, step_pa=front.step_pa) for pick, (row, front) in pairs]


def _spans(event: Sequence[Trigger], time_s: float) -> bool:
    return event[0].time_s - SLACK_S <= time_s <= event[-1].time_s + 2 * SLACK_S


def _check(library: DelayLibrary, picks: Sequence[Pick]) -> None:
    names = [pick.transmitter for pick in picks]
    if wrong := ", ".join(sorted({name for name in names if name not in library.site_index or names.count(name) > 1})):
        raise InputError(
            f"These are not transmitters of the network, or have more than one time: {wrong}. Give each one time.",
            f"以下名称不是该管网的变送器，或有多个时刻：{wrong}。每台变送器只能给一个时刻。",
        )
    if not all(np.isfinite(pick.time_s) and 0 < pick.sigma_s < np.inf for pick in picks):
        raise InputError(
            "Every pick needs a time, and an uncertainty above zero.", "每个拾取都须有时刻和大于零的不确定度。"
        )


def _impossible(library: DelayLibrary, fronts: dict[int, Front]) -> list[int]:
    """The picks that no wave could share with the majority: mistyped, or on pipes that do not connect."""
    rows = list(fronts)
    if not rows:
        return []
    time_s = np.array([front.time_s for front in fronts.values()]) - library.clock_offset_s[rows]
    way_s = library.site_delay_s[np.ix_(rows, rows)]
    possible = np.isfinite(way_s) & (np.abs(time_s[:, None] - time_s) <= SLOWEST * way_s + SLACK_S)
    return [row for row, fits in zip(rows, possible[possible.sum(axis=1).argmax()], strict=True) if not fits]
