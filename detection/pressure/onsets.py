"""The hour at which a leak burst or was repaired."""

from collections.abc import Sequence

import numpy as np

from detection.pressure.sites import Sites
from detection.pressure.tracks import Track
from detection.pressure.window import DAY_S, Fit, Window


def date_steps(window: Window, fit: Fit, sites: Sites, tracks: Sequence[Track], least_m3s: float) -> bool:
    """A large step falls somewhere inside a block, which then fits neither side but still tells the hour.

    The blocks around each new one are taken out of the window. Returns whether there were any.
    """
    dropped = False
    for track in tracks:
        for change in (change for change in track.changes if change.abrupt and not change.dated):
            slots, ending = window.slots, track.ended_s == change.time_s
            size_m3s = -track.flow_m3s(change.time_s) if ending else change.size_m3s
            after = int(np.searchsorted(window.spans_s[slots, 0], change.time_s))
            if abs(size_m3s) < 2 * least_m3s or not 0 < after < len(slots) - 1:
                continue
            for slot, stepped in ((slots[after - 1], 0.0), (slots[after], 1.0)):
                signature = window.rows[slot][:, window.field] @ sites.places[track.site] * size_m3s
                share = stepped + signature @ fit.residuals[slot] / max(signature @ signature, 1e-9)
                change.time_s += (stepped - float(np.clip(share, 0, 1))) * float(np.ptp(window.spans_s[slot]))
                window.remove(slot)
            if ending:
                track.ended_s = change.time_s
            elif abs(track.started_s - change.time_s) < DAY_S / 2:
                track.started_s = change.time_s
            change.dated = dropped = True
    return dropped
