import pytest

from detection.tasks.pressure import watch_pressures
from tests.api.helpers import run_jobs
from tests.scada.town import DAY_S, LEAK_LPS, LEAK_PIPE, LEAK_S, REPAIR_S, START_S, export, iso

SEEN_S = LEAK_S + 1.7 * DAY_S


def tick():
    watch_pressures.run()
    run_jobs()


def test_pressures_place_a_flow_alarm_as_readings_arrive_and_see_the_repair(utility):
    utility.add_zone()
    utility.upload(export(to_s=LEAK_S))
    tick()
    assert utility.get()["watch"]["until_s"] > LEAK_S - DAY_S / 4
    assert utility.alarms() == []

    utility.upload(export(LEAK_S, SEEN_S))
    tick()
    (alarm,) = utility.alarms()
    assert alarm["sources"] == ["pressure", "flow"]
    assert (alarm["best"]["pipe"], alarm["zone"], alarm["disagreements"]) == (LEAK_PIPE, "All", [])
    (leak,) = utility.get()["leaks"]
    assert (leak["alarm"], leak["flow_lps"]) == (alarm["id"], pytest.approx(LEAK_LPS, rel=0.25))

    utility.upload(export(SEEN_S))
    tick()
    (alarm,) = utility.alarms()
    assert {item["ended_at"][:10] for item in alarm["evidence"]} == {iso(REPAIR_S)[:10]}
    assert utility.get()["leaks"] == []


def test_pressures_alone_raise_an_alarm_and_a_fresh_start_keeps_it(utility):
    utility.upload(export(START_S + 4 * DAY_S, LEAK_S))
    utility.upload(export(LEAK_S, SEEN_S, names={"J40": None}))
    tick()
    (alarm,) = utility.alarms()
    assert (alarm["sources"], alarm["best"]["pipe"]) == (["pressure"], LEAK_PIPE)

    utility.do("watch/", afresh=True)
    assert [(again["id"], again["withdrawn"]) for again in utility.alarms()] == [(alarm["id"], False)]


def test_the_schedule_starts_a_job_only_for_news(utility):
    utility.upload(export(to_s=START_S + DAY_S))
    for _ in range(3):
        tick()
    assert (utility.watches(), set(utility.get()["watch"])) == (1, {"first_s", "doubts"})

    utility.upload(export(START_S + DAY_S, START_S + 3.3 * DAY_S))
    for _ in range(3):
        tick()
    assert utility.watches() == 2
    assert utility.get()["watch"]["noise_m"] < 0.05


def test_a_sensor_whose_name_is_not_its_junction_is_used_once_it_is_placed(utility):
    def junction():
        return next(gauge["id"] for gauge in utility.get()["gauges"] if gauge["name"] == "学校")

    utility.upload(export(to_s=START_S + DAY_S, names={"J22": "学校"}))
    assert junction() is None

    refused = utility.post("gauges/", gauges=[{"name": "学校", "id": "J22"}, {"name": "J00", "id": "MAIN"}])
    assert (refused.status_code, junction()) == (400, None)
    assert "no junction 'MAIN'" in refused.text

    utility.do("gauges/", gauges=[{"name": "学校", "id": "J22"}, {"name": "J00", "id": ""}])
    (signatures,) = utility.get()["locators"]
    assert junction() == "J22"
    assert "学校" in signatures["sensors"] and "J00" not in signatures["sensors"]
