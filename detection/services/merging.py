"""Making one alarm of two that turn out to be the same leak."""

from detection.models.alarms import Alarm, Change
from detection.services.changes import log_change
from detection.services.summary import summarise


def merge(first: Alarm, second: Alarm) -> Alarm | None:
    """Keep the older, with all the evidence and whatever progress people made, and close the other.

    None when they must stay apart: people have worked on both or called one false, or a source that sees
    both takes them for two leaks. Call `begin_change` first.
    """
    kept, emptied = sorted((first, second), key=lambda alarm: alarm.pk)
    worked = [alarm for alarm in (kept, emptied) if _acted_on(alarm)]
    if len(worked) == 2 or Alarm.Status.FALSE in (kept.outcome, emptied.outcome) or seen_by(kept) & seen_by(emptied):
        return None
    if emptied in worked:
        kept.status, kept.outcome = emptied.status, emptied.outcome
        kept.found, kept.found_revision = emptied.found, emptied.found_revision
    emptied.evidence.update(alarm=kept)
    emptied.recordings.update(alarm=kept)
    summarise(kept, list(kept.evidence.order_by("updated_at")))
    kept.save()
    # A note is one text for every reader. Programs read `merged_from` and `merged_into`.
    log_change(
        kept,
        Change.Kind.UPDATED,
        note=f"Alarm {emptied.pk} is the same leak and was merged in. 报警 {emptied.pk} 为同一漏点，已并入。",
        merged_from=emptied.pk,
        source=emptied.sources[0],
        best=kept.best,
        flow_lps=kept.flow_lps,
    )
    previous = emptied.status
    # Its verdict and its lost water have moved, and a report must not count them twice.
    emptied.status, emptied.outcome, emptied.lost_m3 = Alarm.Status.CLOSED, "", None
    emptied.save()
    log_change(
        emptied,
        Change.Kind.STATUS,
        note=f"Merged into alarm {kept.pk}, which is the same leak. 与报警 {kept.pk} 为同一漏点，已合并。",
        merged_into=kept.pk,
        previous=previous,
        status=emptied.status,
    )
    return kept


def seen_by(alarm: Alarm) -> set[str]:
    return set() if alarm.withdrawn else set(alarm.sources)


def _acted_on(alarm: Alarm) -> bool:
    return alarm.status != Alarm.Status.NEW or alarm.found is not None
