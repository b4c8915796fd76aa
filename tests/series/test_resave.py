"""A recording gives the same samples however it was saved."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from detection.formats.matching import match_channels
from tests.series.forms import FORMS, Recording


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_samples(read, name):
    # Midnight falls inside, in UTC, so that dates change and clocks turn over.
    start = datetime(2026, 1, 5, 23, 59, 59, 700_000, tzinfo=UTC)
    moments = [start + timedelta(milliseconds=10 * row) for row in range(60)]
    random = np.random.default_rng(1)
    kpa = {f"PT0{n}": random.normal(300 * n + 99, 2, 60).round(2).tolist() for n in (1, 2, 3)}
    form = FORMS[name]

    series = read(form.save(Recording(moments, kpa)), f"event{form.suffix}", quantity="pressure", **form.options)

    found, unmatched = match_channels([c for c in series.channels if c.quantity == "pressure"], kpa)
    assert (list(found), unmatched, series.dated) == (list(kpa), [], form.dated)
    zero_s = start.timestamp() if form.dated else found["PT01"].time_s[0]
    for logger, channel in found.items():
        np.testing.assert_allclose(channel.time_s - zero_s, np.arange(60) / 100, rtol=0, atol=1e-6)
        np.testing.assert_allclose(channel.values, np.array(kpa[logger]) * 1e3, rtol=1e-8)
    if name == "clean":
        assert series.warnings == ()
