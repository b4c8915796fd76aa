"""Cutting the input at any time leaves everything that was said before then as it was."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.flow_years import START_S, MadeLeak, inflow
from detection.flow.evaluate import evaluate
from detection.flow.result import DAY_S
from detection.flow.zone import METHODS, FlowSettings, Zone
from tests.flow.helpers import between, only, overwritten

_DAYS = 21
_LEAKS = [MadeLeak(9.4, 9, end=13.2), MadeLeak(12, 6, 6), MadeLeak(19.1, 8)]


@cache
def _channels():
    """A zone with a tank, a gap, a spike and a stuck meter."""
    demand = inflow(_DAYS, _LEAKS)
    phase = 2 * np.pi * (demand.time_s - START_S) / DAY_S
    level = replace(demand, name="T", quantity="level", values=3 + np.sin(phase + 0.1))
    meter = replace(demand, values=demand.values + 100 * 2 * np.pi / DAY_S * np.cos(phase + 0.1))
    meter = overwritten(overwritten(meter, 11.2, 11.22, 0.3), 15.5, 15.8, 0.05)
    return {"IN": only(meter, ~between(meter, 16.9, 17.2)), "T": level}


@cache
def _report(method, until_s=np.inf):
    channels = {name: only(channel, channel.time_s <= until_s) for name, channel in _channels().items()}
    return evaluate(Zone("North", ((1, "IN"), (-1, "T")), {"T": 100.0}), channels, FlowSettings(method))


def _said(report, until_s):
    return [
        (
            (leak.kind, leak.started_s, leak.detected_s),
            [size for size in leak.sizes if size.time_s <= until_s],
            leak.repaired_s if (leak.repair_seen_s or np.inf) < until_s else None,
        )
        for leak in report.leaks
        if leak.detected_s <= until_s
    ]


def _check(method, until_s):
    whole, cut = _report(method), _report(method, until_s)
    assert all(leak.detected_s <= until_s for leak in cut.leaks)
    assert _said(cut, until_s) == _said(whole, until_s)
    for name, values in vars(cut.trace).items():
        np.testing.assert_allclose(values, getattr(whole.trace, name)[: len(values)], atol=1e-9, err_msg=name)


@pytest.mark.parametrize("method", METHODS)
def test_a_cut_at_or_just_before_each_detection(method):
    leaks = _report(method).leaks
    assert len(leaks) >= 2
    for leak in leaks:
        _check(method, leak.detected_s)
        _check(method, leak.detected_s - 1)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=12)
@given(quarter_hour=st.integers(6 * 96, _DAYS * 96))
def test_a_cut_at_any_time(method, quarter_hour):
    _check(method, START_S + 900 * quarter_hour)
