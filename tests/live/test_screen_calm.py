import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from detection.formats.series import Channel
from detection.models.live import SampleBlock, WaveTrigger
from detection.waves import calm
from detection.waves.traces import Trace
from detection.waves.trigger import TRIGGER_RATIO, step_statistic
from tests.live.signals import batches, blocks, recording

KNOWN_S = 30


def calm_seconds(values_pa, rate_hz):
    """Those of the ten seconds after the first thirty that the screen lets go."""
    time_s, known = np.arange(len(values_pa)) / rate_hz, KNOWN_S * rate_hz
    limits_pa = calm.calm_limits_pa(Trace(0.0, rate_hz, values_pa[:known], np.ones(known, bool)))
    for second in range(KNOWN_S, KNOWN_S + round(calm.VALID_S)):
        kept = (time_s >= second - calm.LOOK_BACK_S) & (time_s < second + 1)
        if calm.is_calm(Channel("", "pressure", time_s[kept], values_pa[kept]), rate_hz, 1.0, limits_pa):
            yield second


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from([20, 100, 250]))
def test_no_trigger_falls_in_a_second_that_is_called_calm(seed, rate_hz):
    random, time_s = np.random.default_rng(seed), np.arange(40 * rate_hz) / rate_hz
    values_pa = random.normal(4e5, 100, len(time_s)) + np.cumsum(random.normal(0, random.choice([0, 20]), len(time_s)))
    for start_s in (random.uniform(5, 30), random.uniform(28, 40)):
        values_pa -= 10 ** random.uniform(2, 3.6) * ((time_s - start_s) / 10 ** random.uniform(-2, 0.5)).clip(0, 1)

    ratio = np.abs(step_statistic(values_pa, rate_hz)[0]).reshape(-1, rate_hz).max(axis=1)

    assert (ratio[list(calm_seconds(values_pa, rate_hz))] < TRIGGER_RATIO).all()


def test_plain_noise_is_nearly_always_calm():
    runs = np.random.default_rng(0).normal(4e5, 100, (10, 4000))
    assert sum(len(list(calm_seconds(values_pa, 100))) for values_pa in runs) >= 95


def test_a_stream_gives_the_triggers_of_the_whole_recording(loggers):
    sent, found = blocks(recording(flow_lps=1.0, lead_s=43.0, duration_s=50.0)), []
    for size in (4, len(sent)):
        WaveTrigger.objects.all().delete(), SampleBlock.objects.all().delete()
        loggers.send(*batches(sent, size))
        found.append(list(WaveTrigger.objects.order_by("transmitter", "time_s").values_list("time_s", flat=True)))

    assert len(found[0]) >= 4
    np.testing.assert_allclose(*found, atol=0.05, rtol=0)
