"""What people do to an alarm: move it on, add notes, say where the leak was, and plan work."""

from dataclasses import asdict
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q

from detection.models.alarms import STATUS_NAMES, Alarm, Change, PlannedWork
from detection.services.changes import begin_change, log_change
from detection.services.summary import planned_work_for
from networks.messages import Conflict
from networks.services.places import find_place
from networks.services.revisions import current_revision, load_pipes

Status = Alarm.Status
# Steps may be skipped, but an alarm closes only with a verdict. A wrong verdict can be corrected.
NEXT_STATUSES: dict[str, tuple[Status, ...]] = {
    Status.NEW: (Status.ACKNOWLEDGED, Status.DISPATCHED, Status.CONFIRMED, Status.FALSE),
    Status.ACKNOWLEDGED: (Status.DISPATCHED, Status.CONFIRMED, Status.FALSE),
    Status.DISPATCHED: (Status.CONFIRMED, Status.FALSE),
    Status.CONFIRMED: (Status.CLOSED, Status.FALSE),
    Status.FALSE: (Status.CLOSED, Status.CONFIRMED),
    Status.CLOSED: (Status.ACKNOWLEDGED,),
}


@transaction.atomic
def update_alarm(alarm: Alarm, user: User, wanted: dict[str, Any]) -> Alarm:
    """Apply any of `status`, `found` and `note`. Asking for what already holds changes nothing."""
    begin_change()
    alarm = Alarm.objects.get(pk=alarm.pk)
    note = wanted.get("note", "")
    if "found" in wanted:
        _set_found(alarm, user, wanted["found"])
    if wanted.get("status", alarm.status) != alarm.status:
        _set_status(alarm, user, wanted["status"], note)
    elif note:
        log_change(alarm, Change.Kind.NOTE, user, note)
    return alarm


def _set_status(alarm: Alarm, user: User, status: str, note: str) -> None:
    previous = alarm.status
    if status not in NEXT_STATUSES[previous]:
        choices = [STATUS_NAMES[choice] for choice in NEXT_STATUSES[previous]]
        raise Conflict(
            f"The alarm is {STATUS_NAMES[previous]}. From there it can become: {', '.join(map(str, choices))}.",
            f"报警当前状态为“{STATUS_NAMES[previous].zh}”，只能改为：{'、'.join(choice.zh for choice in choices)}。",
        )
    alarm.status = status
    if status != Status.CLOSED:
        alarm.outcome = status if status in (Status.CONFIRMED, Status.FALSE) else ""
    alarm.save()
    log_change(alarm, Change.Kind.STATUS, user, note, previous=previous, status=status)


def _set_found(alarm: Alarm, user: User, where: dict[str, Any] | None) -> None:
    found, revision = None, None
    if where is not None:
        revision = alarm.revision or current_revision(alarm.network)
        pipes = load_pipes(revision)
        found = asdict(pipes.position(find_place(pipes, where)))
    if found != alarm.found:
        alarm.found, alarm.found_revision = found, revision
        alarm.save()
        log_change(alarm, Change.Kind.FOUND, user, found=found)


@transaction.atomic
def save_planned_work(work: PlannedWork, user: User) -> None:
    """Work is often entered after it has begun, so alarms already raised are marked too."""
    begin_change()
    work.save()
    touched = Q(planned_work=work) | Q(origin_time__range=(work.starts_at, work.ends_at))
    _mark_expected(list(work.network.alarms.filter(touched)), user)


@transaction.atomic
def delete_planned_work(work: PlannedWork, user: User) -> None:
    begin_change()
    marked = list(work.alarms.all())
    work.delete()
    _mark_expected(marked, user)


def _mark_expected(alarms: list[Alarm], user: User) -> None:
    for alarm in alarms:
        work = planned_work_for(alarm)
        if (work.pk if work else None) != alarm.planned_work_id:
            alarm.planned_work = work
            alarm.save()
            log_change(alarm, Change.Kind.UPDATED, user, expected=work is not None)
