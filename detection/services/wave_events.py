"""From triggers to located events: which belong together, and when there are samples enough to locate them."""

import hashlib
import time
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from detection.formats.series import Channel
from detection.models.live import Feed, WaveEvent, WaveTrigger
from detection.models.recordings import Recording, Solution
from detection.services import feeds, recordings
from detection.services.sample_blocks import Span, load_spans
from detection.waves.episodes import LEAD_S, REACH_S, RINGING_S, TAIL_S, find_episodes
from detection.waves.traces import sample_rate_hz
from detection.waves.trigger import Trigger
from leakweb import jobs
from networks.models import Blob, Network
from networks.services import libraries

LOCATE = "locate_event"
STRAGGLERS = timedelta(seconds=1)  # how long the other transmitters are waited for; later ones refine the alarm
PATIENCE = timedelta(seconds=3)  # when no more samples come, what is there is located
_INFLUENCE_S = 2 * REACH_S + RINGING_S  # a trigger changes no episode that is further off than this
_FIRST_SITES = 12
_SHAPE = ("first_s", "early_s", "until_s", "triggered", "listening")


def update_events(network: Network, changed_s: Sequence[float], fresh: Sequence[Span]) -> None:
    """Follow triggers that changed at these times, and new samples in these spans."""
    touched = {event.pk: event for event in _regroup(network, min(changed_s), max(changed_s))} if changed_s else {}
    period = (min(span.from_s for span in fresh) - _INFLUENCE_S, max(span.to_s for span in fresh) + LEAD_S)
    for event in network.wave_events.filter(first_s__range=period).exclude(pk__in=touched):
        bearing = (span for span in fresh if span.from_s < event.until_s and span.to_s > event.first_s - LEAD_S)
        if any(span.transmitter_id in event.listening for span in bearing):
            touched[event.pk] = event
    for event in touched.values():
        event.due_at = _due_at(event)
        event.save(update_fields=[*_SHAPE, "due_at"])


def _regroup(network: Network, from_s: float, to_s: float) -> list[WaveEvent]:
    """Give each episode near these times an event, the one it already has if any. Returns those that changed."""
    period = (from_s - _INFLUENCE_S, to_s + _INFLUENCE_S)
    wanted = [event for event in _events_wanted(network, *period) if period[0] <= event.first_s <= period[1]]
    stored = list(network.wave_events.filter(first_s__range=period).select_related("recording"))
    pairs = [(index, old) for index, new in enumerate(wanted) for old in stored if _overlap(old, new)]
    kept: dict[int, WaveEvent] = {}
    for index, old in sorted(pairs, key=lambda pair: abs(wanted[pair[0]].early_s - pair[1].early_s)):
        # When two events turn out to be one, the one that people were told of lives on.
        if old not in kept.values() and (index not in kept or (_alarmed(old) and not _alarmed(kept[index]))):
            kept[index] = old
    WaveEvent.objects.filter(pk__in=[old.pk for old in stored if old not in kept.values() and not old.job_id]).delete()

    changed = []
    for index, new in enumerate(wanted):
        if (event := kept.get(index)) is None:
            new.save()
            changed.append(new)
        elif any(getattr(event, name) != getattr(new, name) for name in _SHAPE):
            vars(event).update({name: getattr(new, name) for name in _SHAPE})
            changed.append(event)
    return changed


def _events_wanted(network: Network, from_s: float, to_s: float) -> list[WaveEvent]:
    delays = libraries.load_delays(libraries.current_library(network))
    named = network.transmitters.filter(name__in=delays.site_index).values_list("name", "pk")
    ids = {delays.site_index[name]: pk for name, pk in named}
    sites = {pk: site for site, pk in ids.items()}
    rows = WaveTrigger.objects.filter(transmitter__in=sites, time_s__range=(from_s - _INFLUENCE_S, to_s + _INFLUENCE_S))
    triggers = [Trigger(sites[row.transmitter_id], row.time_s, row.step_pa) for row in rows]
    return [
        WaveEvent(
            network=network,
            first_s=episode.first_s,
            early_s=episode.early_s,
            until_s=episode.until_s,
            triggered=[ids[trigger.site] for trigger in episode.triggers if trigger.site in episode.sites],
            listening=[ids[site] for site in episode.sites if site in ids],
        )
        for episode in find_episodes(triggers, delays.site_delay_s)
    ]


def _overlap(old: WaveEvent, new: WaveEvent) -> bool:
    in_time = old.first_s - LEAD_S <= new.until_s and new.first_s - LEAD_S <= old.until_s
    return in_time and not set(old.triggered).isdisjoint(new.listening)


def _alarmed(event: WaveEvent) -> bool:
    return event.recording is not None and event.recording.alarm_id is not None


def _due_at(event: WaveEvent) -> datetime:
    from_s, to_s = event.first_s - TAIL_S, event.until_s if event.job_id else event.early_s
    channels = load_spans([Span(transmitter_id, from_s, to_s) for transmitter_id in event.listening])
    complete = {
        transmitter_id
        for transmitter_id, channel in zip(event.listening, channels, strict=True)
        if len(channel.time_s) > 1
        and len(channel.time_s) + 2 >= 0.98 * (to_s - from_s) * sample_rate_hz(channel.time_s)
    }
    silent = Feed.objects.filter(pk__in=event.listening, state=Feed.State.SILENT).values_list("pk", flat=True)
    now = timezone.now()
    if complete >= set(event.listening) - set(silent) and complete:
        return now
    if len(complete.intersection(event.triggered)) >= min(len(event.triggered), 2):
        return min(event.due_at or now + STRAGGLERS, now + STRAGGLERS)
    return now + PATIENCE


@transaction.atomic
def start_complete(network: Network) -> None:
    """Queue new events whose samples are all stored. They need not wait for a scan, which a wave makes slow."""
    for event in network.wave_events.filter(job=None, due_at__isnull=False, first_s__gte=time.time() - _INFLUENCE_S):
        if (due_at := _due_at(event)) <= timezone.now():
            WaveEvent.objects.filter(pk=event.pk).update(due_at=due_at)
            start_due(network)


def start_due(network: Network) -> float | None:
    """Queue the events whose time has come. Returns the seconds until the next, if one is that close."""
    now, waits_s = timezone.now(), []
    for event in network.wave_events.filter(due_at__lte=now + STRAGGLERS).select_related("job"):
        if event.due_at and event.due_at > now:
            waits_s.append((event.due_at - now).total_seconds())
        elif event.job is None or event.job.status not in jobs.UNFINISHED:
            event.job, event.due_at = jobs.submit(LOCATE, network, {"event_id": event.pk}, queue="fast"), None
            event.save(update_fields=["job", "due_at"])
    return min(waits_s, default=None)


def locate_event(event: WaveEvent) -> Solution | None:
    """Copy the event's samples into its recording, which outlives them, and locate that."""
    library = libraries.current_library(event.network)
    names = dict(event.network.transmitters.filter(pk__in=_heard_now(event)).values_list("pk", "name"))
    loaded = load_spans([Span(pk, event.first_s - LEAD_S, event.until_s) for pk in names])
    channels = {name: channel for name, channel in zip(names.values(), loaded, strict=True) if len(channel.time_s)}
    with transaction.atomic():
        recording = event.recording or event.network.recordings.create(name="live", origin=Recording.Origin.LIVE)
        WaveEvent.objects.filter(pk=event.pk).update(recording=recording)
        channels = _with_kept(channels, recording)
        recordings.store_channels(recording, channels)
    # Blocks are often stored before they are scanned, so an event comes due again with nothing new.
    key = f"library/{library.pk}/samples/{_digest(channels)}"
    solution = recordings.solve(recording, library, key, {"method": "auto", "unattended": True})
    recording.refresh_from_db()
    if recording.alarm_id is not None:
        feeds.note_clocks(event.network, solution.result)
    elif solution.result["event"] == "none" or len(event.triggered) < 2:
        discard_recordings([recording])
        return None
    return solution


def _digest(channels: dict[str, Channel]) -> str:
    digest = hashlib.blake2b(digest_size=16)
    for name, channel in sorted(channels.items()):
        digest.update(name.encode() + channel.time_s.tobytes() + channel.values.tobytes())
    return digest.hexdigest()


def _heard_now(event: WaveEvent) -> list[int]:
    """While a wave is still spreading, its first transmitters give a quick answer. Later blocks add the rest."""
    spreading = not Feed.objects.filter(pk__in=event.listening, latest_s__gte=event.until_s).exists()
    quick = spreading and event.recording is None and len(event.triggered) > _FIRST_SITES
    return event.triggered[:_FIRST_SITES] if quick else event.listening


def _with_kept(channels: dict[str, Channel], recording: Recording) -> dict[str, Channel]:
    """A logger can be so late that the others' blocks have expired. The recording still has those."""
    kept = recordings.load_channels(recording)
    lost = {
        name: old
        for name, old in kept.items()
        if name not in channels or len(channels[name].time_s) < len(old.time_s) / 2
    }
    return channels | lost


@transaction.atomic
def discard_recordings(unwanted: Sequence[Recording]) -> None:
    Recording.objects.filter(pk__in=[recording.pk for recording in unwanted]).delete()
    Blob.objects.filter(pk__in=[recording.channels_id for recording in unwanted if recording.channels_id]).delete()
