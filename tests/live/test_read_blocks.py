from datetime import UTC
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from detection.formats.blocks import Block, cut_blocks, join_blocks, parse_blocks
from detection.formats.series import Channel
from networks.messages import InputError

GOOD = {
    "transmitter": "T1",
    "start": "2026-03-02T12:00:00Z",
    "rate_hz": 100,
    "unit": "kPa",
    "values": [400, None, 401.5],
}
NOON_S = 1772452800.0


def parse(zone=UTC, **changes):
    return parse_blocks({"blocks": [GOOD | changes]}, zone)[0]


@pytest.mark.parametrize("start", [GOOD["start"], "2026-03-02T20:00:00", "2026-03-02 13:00:00.000+01:00", NOON_S])
def test_each_form_of_time_is_the_same_instant(start):
    channel = parse(ZoneInfo("Asia/Shanghai"), start=start).channel()
    assert channel.time_s - NOON_S == pytest.approx([0, 0.02], abs=1e-6)
    assert channel.values.tolist() == [400e3, 401.5e3]


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"start": NOON_S * 1000}, "start"),
        ({"start": "02/03/2026 12:00"}, "start"),
        ({"start": "2026-10-25T02:30:00"}, "clocks change"),
        ({"rate_hz": 0}, "rate_hz"),
        ({"rate_hz": True}, "rate_hz"),
        ({"unit": "furlong"}, "furlong"),
        ({"unit": None}, "unit"),
        ({"values": []}, "values"),
        ({"values": ["400"]}, "values"),
        ({"values": [10**400]}, "values"),
        ({"values": [float("inf")]}, "values"),
        ({"transmitter": "T\0"}, "transmitter"),
    ],
)
def test_a_bad_block_is_named_with_its_fault(changes, named):
    with pytest.raises(InputError, match=f"Block 1: .*{named}"):
        parse(ZoneInfo("Europe/Rome"), **changes)


_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=25),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)


@pytest.mark.parametrize("field", [*GOOD, "quantity"])
@given(_JSON)
def test_any_json_gives_a_block_or_a_refusal(field, value):
    try:
        channel = parse(**{field: value}).channel()
    except InputError as error:
        assert str(error).startswith("Block 1")
    else:
        assert np.isfinite(channel.values).all() and np.isfinite(channel.time_s).all()


@given(st.integers(0, 2**32), st.sampled_from([20.0, 100.0, 128.0, 1000.0]))
def test_blocks_in_any_order_and_overlap_join_to_the_original(seed, rate_hz):
    random = np.random.default_rng(seed)
    kept = np.flatnonzero(np.repeat(random.random(12) < 0.9, 50))
    channel = Channel("T1", "pressure", NOON_S + kept / rate_hz, random.normal(size=len(kept)))
    pieces = [*cut_blocks(channel, random.uniform(0.1, 2)), *cut_blocks(channel, random.uniform(0.1, 2))]

    joined = join_blocks("T1", random.permutation(pieces))

    assert joined.values.tolist() == channel.values.tolist()
    assert joined.time_s - NOON_S == pytest.approx(kept / rate_hz, abs=0.05 / rate_hz)


def test_times_rise_across_a_change_of_rate():
    joined = join_blocks("T1", [Block("T1", 0, 1000, np.zeros(1000)), Block("T1", 0.98, 20, np.ones(20))])
    assert (np.diff(joined.time_s) > 0).all()
