import pytest

from tests.api.helpers import client_for, member, small_network
from tests.scada.town import DAY_S, LEAK_LPS, LEAK_PIPE, LEAK_S, SENSORS, before_and_during, export, iso


def typed(rows=None):
    return [dict(zip(("sensor", "before", "during"), row, strict=True)) for row in rows or before_and_during()]


def period(from_s, length_s):
    return {"start": iso(from_s), "end": iso(from_s + length_s)}


def pipes_of(answer):
    return [feature["properties"]["pipe"] for feature in answer["region"]["features"]]


def test_typed_pressures_give_a_map_even_with_a_sensor_missing(sensed):
    sensed.api = client_for(member(sensed.network, "viewer"))

    for rows in (typed(), typed()[1:]):
        answer = sensed.post("locate/", pressures=rows, unit="m").json()
        assert LEAK_PIPE in pipes_of(answer) and len(pipes_of(answer)) < 10
        assert (answer["warnings"], len(answer["sensors"])) == ([], len(rows))
        assert answer["flow_lps"] == pytest.approx(LEAK_LPS, rel=0.5)
    assert sensed.post("locators/").status_code == 403


def test_a_wrong_unit_and_no_change_are_pointed_out(sensed):
    (unit, *_) = sensed.post("locate/", pressures=typed(), unit="kPa").json()["warnings"]
    quiet = sensed.post("locate/", pressures=typed([(n, b, b) for n, b, _ in before_and_during()]), unit="m").json()

    assert "Check their unit" in unit
    assert "only if there is a leak" in quiet["warnings"][0] and quiet["flow_lps"] is None


def test_two_periods_of_the_chart_give_a_map(sensed):
    sensed.upload(export(LEAK_S - 6 * DAY_S, LEAK_S + DAY_S))

    chart = sensed.get("chart/", days=5)
    changes_pa = dict(zip(chart["time_s"], chart["sensors"][-1]["change_pa"], strict=True))
    assert max(pa for at_s, pa in changes_pa.items() if at_s > LEAK_S + 3600) < min(
        pa for at_s, pa in changes_pa.items() if at_s < LEAK_S and pa is not None
    )

    answer = sensed.post("locate/", before=period(LEAK_S - DAY_S, DAY_S), during=period(LEAK_S, DAY_S)).json()
    assert LEAK_PIPE in pipes_of(answer) and answer["warnings"] == []
    shifted = sensed.post("locate/", before=period(LEAK_S - DAY_S / 3, 7200), during=period(LEAK_S, 7200)).json()
    assert "different hours" in shifted["warnings"][0]


def test_a_question_that_cannot_be_answered_says_why(sensed):
    day, first = period(LEAK_S, DAY_S), typed()[0]
    questions = {
        "either pressures": {"before": day},
        "overlap": {"before": day, "during": day},
        "No sensor has a reading": {"before": period(LEAK_S - DAY_S, DAY_S), "during": day},
        "given twice": {"pressures": [first, first]},
        "not a placed sensor": {"pressures": [first, first | {"sensor": "J99"}]},
        "At least 2 sensors": {"pressures": [first]},
        "Check the unit": {"pressures": typed(), "unit": "MPa"},
        "furlong": {"pressures": typed(), "unit": "furlong"},
        "Build it first": {"pressures": typed(), "method": "zones"},
    }
    for words, question in questions.items():
        answer = sensed.post("locate/", **question)
        assert answer.status_code in (400, 409) and words in answer.text, answer.text


def test_a_network_with_no_model_is_told_to_import_one(db):
    api, root = client_for(), f"/api/v1/networks/{small_network().pk}/pressure/"

    assert api.get(root).json()["has_model"] is False
    refused = api.post(f"{root}locators/", {"sensors": SENSORS}, format="json")
    assert refused.status_code == 409 and "EPANET" in refused.text
