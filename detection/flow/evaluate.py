"""The one way in: replay, the scheduled worker and the benchmarks all evaluate a zone here."""

from collections.abc import Mapping
from dataclasses import replace

from detection.flow import lssvm, tracker
from detection.flow.balance import zone_balance
from detection.flow.diagnostics import diagnose
from detection.flow.result import Report
from detection.flow.zone import FlowSettings, Zone
from detection.formats.series import Channel
from networks.physics.arrays import Progress, no_progress

VERSION = 2  # raise it when a method changes, and every stored zone is evaluated afresh
_METHODS = {"auto": (tracker.STEPS_S, tracker.track), "lssvm": (lssvm.STEPS_S, lssvm.track)}


def evaluate(
    zone: Zone,
    channels: Mapping[str, Channel],
    settings: FlowSettings = FlowSettings(),  # noqa: B008  it is frozen
    *,
    meters: Mapping[str, Channel] | None = None,
    progress: Progress = no_progress,
) -> Report:
    """Find a zone's leaks. Whatever is said at a time rests only on the readings up to that time.

    Customer meters are looked up in `meters`, or else in `channels`.
    """
    meters = channels if meters is None else meters
    steps_s, track = _METHODS[settings.method]
    report = track(zone_balance(zone, channels, meters, steps_s), settings, progress)
    return replace(report, diagnostics=diagnose(report.trace))
