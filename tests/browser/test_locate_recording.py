"""The recording pages, beyond the main journey."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.browser.steps import click_map, drag, pick_of, result_of, search_map
from tests.browser.town import BURST_PIPE, LOCAL_MINUTE, TIME_ZONE, burst_csv


def pick_times(solution):
    return {pick["transmitter"]: datetime.fromisoformat(pick["time"]) for pick in solution["picks"]}


def test_zoom_and_the_reference_method_survive_a_reload(english, town):
    located = town.locate_burst()
    path, page = f"recordings/{located['recording']}/", english.page
    english.open(town.page(path))
    axis = page.locator(".time-axis")
    before = axis.inner_text()
    drag(english, page.locator(".lane-plot").first, 60)
    expect(axis).not_to_have_text(before, use_inner_text=True)
    zoomed = axis.inner_text()

    page.get_by_role("group", name="Method").get_by_role("button", name="Reference").click()
    expect(result_of(english)).to_contain_text("For comparison")
    english.reload()
    expect(axis).to_have_text(zoomed, use_inner_text=True)
    expect(page.get_by_role("img", name="Misfit against distance").locator("canvas")).to_be_visible()
    points = page.get_by_role("table", name="Points of least misfit").locator("tbody tr")
    expect(points).to_have_count(10)
    english.check_accessibility()

    page.get_by_label("Radius (m)").fill("300")
    page.get_by_label("Points", exact=True).fill("4")
    page.get_by_role("button", name="Locate again").click()
    expect(points).to_have_count(4)
    assert town.get(path)["solution"]["id"] == located["solution"], "comparing must not move the alarm"

    page.get_by_role("button", name="Use this result").click()
    expect(result_of(english)).to_contain_text("Changed by admin")
    assert town.get(path)["solution"]["drawing"]["circle"]["radius_m"] == 300


def test_typed_times_are_read_in_the_networks_zone(english, town, burst):
    times, page = pick_times(burst), english.page
    english.open(town.page("recordings"))
    page.get_by_role("button", name="Type arrival times").click()
    page.get_by_label("Date and minute").fill(LOCAL_MINUTE.replace(" ", "T"))
    page.get_by_label("T1", exact=True).fill("soon")
    page.get_by_role("button", name="Locate", exact=True).click()
    expect(page.get_by_role("dialog")).to_contain_text("T1: “soon” is not a time")
    english.check_accessibility()

    for (name, time), form in zip(times.items(), ("%H:%M:%S.%f", "%S.%f", "%H：%M：%S.%f", "%S,%f"), strict=True):
        page.get_by_label(name, exact=True).fill(time.astimezone(ZoneInfo(TIME_ZONE)).strftime(form))
    page.get_by_role("button", name="Locate", exact=True).click()
    expect(result_of(english)).to_contain_text(f"Pipe {BURST_PIPE}")
    typed = pick_times(town.get(f"recordings/{page.url.rpartition('/')[2]}/")["solution"]["result"])
    assert all(abs(typed[name] - time) <= timedelta(milliseconds=1) for name, time in times.items())


def test_a_bad_file_says_why_and_a_readers_question_can_be_answered(english, town):
    page = english.page
    english.open(town.page("recordings"))
    header, rows = burst_csv().split(b"\n", 1)
    english.drop("Recording", "录波文件", "other.csv", re.sub(rb"T(\d)", rb"Elsewhere\g<1>9", header) + b"\n" + rows)
    expect(page.get_by_role("alert").filter(has_text="Elsewhere19")).to_be_visible()
    assert town.get("recordings/")["count"] == 0

    ambiguous = re.sub(rb"2026-03-02T([\d:.]+)(Z|\+00:00)", rb"02/03/2026 \1", rows)
    english.drop("Recording", "录波文件", "dates.csv", header + b"\n" + ambiguous)
    page.get_by_label("Order of dates").select_option("true")
    page.get_by_role("button", name="Read it again").click()
    expect(result_of(english)).to_contain_text("2026-03-02 04:00")


def test_a_burst_simulated_on_a_clicked_pipe_is_located_and_its_picks_move_by_keyboard(english, town):
    page = english.page
    english.open(town.page())
    search_map(english, "N11").get_by_role("button", name="Close").click()
    click_map(english)
    page.get_by_role("button", name="Simulate a burst here").click()
    expect(result_of(english).locator("strong")).to_contain_text("Pipe N11")
    expect(page.locator(".wave-key")).to_contain_text("Predicted")

    path = re.findall(r"recordings/\d+", page.url)[0] + "/"
    before = pick_times(town.get(path)["solution"]["result"])["T2"]
    for key in ("ArrowRight", "ArrowRight", "Shift+ArrowLeft"):
        pick_of(english, "T2").press(key)
    english.settle()
    expect(result_of(english)).to_contain_text("Changed by admin")
    moved = pick_times(town.get(path)["solution"]["result"])["T2"] - before
    assert moved.total_seconds() == pytest.approx(0.019, abs=0.0011)
    expect(pick_of(english, "T2")).to_be_focused()
    page.keyboard.press("Delete")
    expect(result_of(english)).to_contain_text("3 / 4")

    page.get_by_role("link", name=re.compile(r"^Alarm \d+$")).click()
    expect(page.locator("h1")).to_contain_text("Simulated")
