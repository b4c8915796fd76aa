"""The history, the alarm page and the work order, beyond the main journey."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.steps import search_map
from tests.browser.town import BURST_PIPE, START, pipes_zip
from tests.browser.visitor import PHONE
from tests.stack import finished_job

MARKUP = "<b id=planted>T9</b>"


def test_the_history_is_filtered_by_time_area_and_source_and_exported(english, shared_town, burst):
    alarm, page = burst["alarm"], english.page
    english.open(shared_town.page("alarms"))
    count = page.get_by_role("heading", name=re.compile(r"^\d+ alarms?$"))

    page.get_by_label("From", exact=True).fill("2026-03-02T12:01")
    expect(count).to_have_text("0 alarms")
    page.get_by_label("From", exact=True).fill("2026-03-02T11:59")
    expect(count).to_have_text("1 alarm")
    page.get_by_label("Source").select_option("flow")
    expect(count).to_have_text("0 alarms")
    page.get_by_label("Source").select_option("wave")
    expect(count).to_have_text("1 alarm")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert Path(download.value.path()).read_text("utf-8-sig").splitlines()[1].startswith(f"{alarm},")

    search_map(english, "E23")
    page.get_by_label("Only the area now on the map").check()
    english.reload()
    expect(count).to_have_text("0 alarms")
    expect(page.get_by_label("From", exact=True)).to_have_value("2026-03-02T11:59")
    with page.expect_download() as download:
        page.get_by_role("link", name="GeoJSON").click()
    assert '"features": []' in Path(download.value.path()).read_text()


def test_the_work_order_is_one_page_however_long_its_note(english, shared_town, burst):
    alarm = burst["alarm"]
    shared_town.client.patch(f"alarms/{alarm}/", json={"note": "Traffic is heavy here. " * 400}).raise_for_status()
    english.open(f"/alarms/{alarm}/work-order")
    branches = english.role("table", "Branches in checking order", "按排查顺序列出的管段")
    expect(branches.locator("tbody tr").first).to_contain_text(BURST_PIPE)
    english.page.evaluate("void (window.print = () => (window.printed = document.querySelector('.sheet').innerText))")
    english.button("Print", "打印").click()
    printed = english.page.wait_for_function("() => window.printed").json_value()
    assert "valve" in printed, "it waits for the isolation"
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", english.page.pdf(format=paper))) == 1


def test_an_old_alarm_is_drawn_on_the_pipes_that_it_was_found_on(english, town):
    alarm, old = town.locate_burst()["alarm"], town.get("")["revision"]["id"]
    finished_job(
        town.client, town.client.post(f"networks/{town.id}/revisions/", files={"file": ("p.zip", pipes_zip())})
    )
    asked = []
    english.page.on(
        "request", lambda request: asked.extend(re.findall(r"revisions/(\d+)/(tiles|isolation)", request.url))
    )
    english.open(f"/alarms/{alarm}")
    expect(english.page.get_by_text("The pipes were imported again since")).to_be_visible()
    english.settle()
    assert set(asked) == {(str(old), "tiles"), (str(old), "isolation")}


def test_a_viewer_on_a_phone_sees_all_and_is_offered_no_change(server, visit, shared_town, burst):
    shared_town.client.patch(f"alarms/{burst['alarm']}/", json={"note": MARKUP}).raise_for_status()
    login = {"username": f"viewer{shared_town.id}", "password": "only for this test"}
    shared_town.client.post("users/", json=login).raise_for_status()
    shared_town.client.post(f"networks/{shared_town.id}/members/", json={**login, "role": "viewer"}).raise_for_status()
    viewer = visit(server.url, "en", PHONE)
    viewer.sign_in(*login.values())
    page = viewer.page

    viewer.open(f"/alarms/{burst['alarm']}")
    expect(page.get_by_role("list", name="Audit trail")).to_contain_text(MARKUP)
    expect(page.get_by_role("button", name=re.compile("Acknowledge|Add the note|Mark the place"))).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE[0]
    page.get_by_role("link", name="Waveforms and picks").click()
    expect(page.get_by_label("Use the pick of T1")).to_be_disabled()
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE[0]


def test_a_new_alarm_rings_and_a_wide_region_is_never_presented_as_a_place_to_dig(english, town):
    page = english.page
    page.add_init_script(
        "window.notes = 0; OscillatorNode.prototype.start = OscillatorNode.prototype.stop = () => notes++"
    )
    english.open(town.page())
    page.get_by_label("Alarm sound").check()
    page.evaluate("notes = 0")
    picks = [{"transmitter": name, "time": START.isoformat(), "sigma_s": 1} for name in ("T1", "T2")]
    job = finished_job(town.client, town.client.post(f"networks/{town.id}/recordings/typed/", json={"picks": picks}))
    expect(page.locator(".alarm-card strong")).to_have_text("Wide region")
    page.wait_for_function("() => notes > 0")
    for path in ("", "/work-order"):
        english.follow(f"/alarms/{job['result']['alarm']}{path}")
        expect(page.get_by_text("do not dig at the first guess")).to_be_visible()
        expect(page.get_by_text("less than an even chance")).to_be_visible()
        expect(page.get_by_role("term").filter(has_text="Best point")).to_have_count(0)
