"""Running the trigger over new blocks.

Triggers are worked out again wherever a new block can change them. What is found therefore depends
on the samples alone, not on the order or the pace at which they came.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby, takewhile
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from detection.models.live import Feed, SampleBlock, WaveTrigger
from detection.services import feeds, wave_events
from detection.services.sample_blocks import Span, load_spans
from detection.waves import calm
from detection.waves.traces import Trace, unbroken_traces
from detection.waves.trigger import HISTORY_S, REARM_S, find_triggers
from leakweb import jobs
from networks.locks import hold_if_free
from networks.models import Network
from networks.services.libraries import usable_transmitters

# A pass stays short, so that a backlog on one network holds up no other.
_BLOCKS_A_PASS = 3000
_SAMPLES_A_PASS = 1_000_000
_SAME_S = 1e-3


def wake_scanner(network_id: int, delay_s: float | None = None) -> None:
    jobs.wake("scan_samples", network_id, delay_s=delay_s)


def unscanned() -> QuerySet[SampleBlock]:
    return SampleBlock.objects.filter(scanned=False)


def scan(network_id: int) -> None:
    """One pass. Whoever finds another at work leaves, since that one looks for more when it is done."""
    with hold_if_free("live", network_id) as held:
        network = Network.objects.filter(pk=network_id).first() if held else None
        if network is None:
            return
        wave_events.start_complete(network)
        with transaction.atomic():
            if blocks := _next_blocks(network):
                _scan_blocks(network, blocks)
            wait_s = wave_events.start_due(network)
    if unscanned().filter(network=network).exists():
        wake_scanner(network_id)
    elif wait_s is not None:
        wake_scanner(network_id, wait_s)


def _next_blocks(network: Network) -> list[Any]:
    columns = ("id", "transmitter_id", "start_s", "end_s", "rate_hz", "received_at")
    blocks = list(unscanned().filter(network=network).order_by("pk").values_list(*columns, named=True)[:_BLOCKS_A_PASS])
    # Each may need its history loaded too, but blocks of one transmitter mostly share it.
    totals = accumulate(((block.end_s - block.start_s) * block.rate_hz for block in blocks), initial=0)
    return blocks[: len(list(takewhile(lambda total: total < _SAMPLES_A_PASS, totals)))]


def _scan_blocks(network: Network, blocks: Sequence[Any]) -> None:
    fresh = list(_spans(blocks))
    heard = Feed.objects.in_bulk({span.transmitter_id for span in fresh})
    restless = _restless(fresh, heard)
    feeds.hear(network, heard, blocks)
    # A trigger's size is read over the seconds after it, so those just before a block change too.
    changing = [Span(transmitter, from_s - REARM_S, to_s + HISTORY_S) for transmitter, from_s, to_s in restless]
    loaded = load_spans([Span(span.transmitter_id, span.from_s - HISTORY_S, span.to_s + REARM_S) for span in changing])
    usable, parts = set(usable_transmitters(network).values_list("pk", flat=True)), []
    for span, channel in zip(changing, loaded, strict=True):
        feed, traces = heard[span.transmitter_id], unbroken_traces(channel)
        feeds.note_flatness(feed, channel)
        if span.to_s >= feed.latest_s:
            _note_calm(feed, traces)
        if span.transmitter_id in usable:
            parts.append((span, traces))
    feeds.save_heard(heard.values())
    wave_events.update_events(network, _replace_triggers(parts), fresh)
    SampleBlock.objects.filter(pk__in=[block.id for block in blocks]).update(scanned=True)


def _restless(fresh: Sequence[Span], heard: Mapping[int, Feed]) -> list[Span]:
    """The spans that may hold a trigger. Most just continue a calm stream, which a few seconds of it can show."""
    following = [
        span
        for span in fresh
        if (feed := heard.get(span.transmitter_id))
        and abs(span.from_s - feed.latest_s) < 1 / feed.rate_hz
        and feed.calm_until_s - calm.VALID_S <= span.to_s <= feed.calm_until_s
    ]
    recent = load_spans([span._replace(from_s=span.from_s - calm.LOOK_BACK_S) for span in following])
    quiet = {
        span
        for span, channel in zip(following, recent, strict=True)
        for feed in [heard[span.transmitter_id]]
        if calm.is_calm(channel, feed.rate_hz, span.to_s - span.from_s, feed.calm_pa)
    }
    return [span for span in fresh if span not in quiet]


def _note_calm(feed: Feed, traces: Sequence[Trace]) -> None:
    current = bool(traces) and abs(traces[-1].end_s - feed.latest_s) < 0.5
    feed.calm_pa = calm.calm_limits_pa(traces[-1]) if current else []
    # Transmitters take turns, so that their limits do not all run out in the same second.
    feed.calm_until_s = feed.latest_s + calm.VALID_S - (feed.latest_s + feed.pk) % calm.VALID_S


def _spans(blocks: Sequence[Any]) -> Iterator[Span]:
    """Each transmitter's new blocks in order of time, as one span where they lie close together."""
    ordered = sorted(blocks, key=lambda block: (block.transmitter_id, block.start_s))
    for transmitter_id, own in groupby(ordered, key=lambda block: block.transmitter_id):
        span = None
        for block in own:
            if span and block.start_s > span.to_s + 2 * HISTORY_S:
                yield span
                span = None
            span = Span(
                transmitter_id, span.from_s if span else block.start_s, max(block.end_s, span.to_s if span else 0)
            )
        if span:
            yield span


def _replace_triggers(parts: Sequence[tuple[Span, Sequence[Trace]]]) -> list[float]:
    """Make the stored triggers those that the samples give, and return the times of all that changed."""
    if not parts:
        return []
    spans = [span for span, _ in parts]
    stored: dict[int, list[WaveTrigger]] = {span.transmitter_id: [] for span in spans}
    period = (min(span.from_s for span in spans), max(span.to_s for span in spans))
    for trigger in WaveTrigger.objects.filter(time_s__range=period, transmitter__in=stored).order_by("time_s"):
        stored[trigger.transmitter_id].append(trigger)

    gone, new = [], []
    for span, traces in parts:
        before = [old for old in stored[span.transmitter_id] if span.from_s <= old.time_s <= span.to_s]
        after = [
            WaveTrigger(transmitter_id=span.transmitter_id, time_s=found.time_s, step_pa=found.step_pa)
            for trace in traces
            for found in find_triggers(0, trace.start_s, trace.rate_hz, trace.values_pa)
            if span.from_s <= found.time_s <= span.to_s
        ]
        if len(before) != len(after) or not all(map(_same, before, after)):
            gone += before
            new += after
    if gone:
        WaveTrigger.objects.filter(pk__in=[old.pk for old in gone]).delete()
    WaveTrigger.objects.bulk_create(new)
    return [trigger.time_s for trigger in gone + new]


def _same(old: WaveTrigger, new: WaveTrigger) -> bool:
    return abs(old.time_s - new.time_s) < _SAME_S and abs(old.step_pa - new.step_pa) < 1.0
