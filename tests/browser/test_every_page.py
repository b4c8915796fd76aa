"""Every page that the navigation offers, on the demo and on an empty installation."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import LAPTOP, PHONE
from tests.stack import Stack

_SIDEWAYS_PX = "document.documentElement.scrollWidth - innerWidth"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("demo"), demo=True) as stack:
        stack.wait_idle()
        yield stack


@pytest.mark.parametrize(("language", "size"), [("en", LAPTOP), ("zh", PHONE)])
def test_every_page_of_the_demo_fits_the_screen_and_has_no_serious_finding(demo, visit, language, size):
    visitor = visit(demo.url, language, size)
    visitor.sign_in(demo.user, demo.password)
    page = visitor.page
    visitor.open("/")
    expect(visitor.text("Simulated network", "模拟管网")).to_be_visible()
    alarm = page.locator("a.alarm-card").first.get_attribute("href")
    links = page.locator(".side-bar nav a").evaluate_all("links => links.map((link) => [link.pathname, link.text])")
    assert len(links) > 10

    findings = {}
    for path, title in [
        *links,
        (alarm, ""),
        (f"{alarm}/work-order", ""),
        (f"{links[0][0]}/recordings/1", ""),
        ("/networks/new", ""),
    ]:
        visitor.follow(path)
        assert title in page.title()
        findings[path] = visitor.accessibility_findings() + page.locator(".notice.danger").all_inner_texts()
        if page.evaluate(_SIDEWAYS_PX) > 0:
            findings[path].append("it is wider than the screen")
    assert not {path: found for path, found in findings.items() if found}


def test_someone_with_no_network_is_told_whom_to_ask(server, visit):
    login = {"username": "newcomer", "password": "only for this test"}
    with server.client() as client:
        client.post("users/", json=login).raise_for_status()
    visitor = visit(server.url)
    visitor.sign_in(*login.values())
    visitor.open("/")
    expect(visitor.page.get_by_text("Ask an administrator")).to_be_visible()


def test_a_new_network_leads_through_its_first_steps_with_samples(english, server):
    with server.client() as client:
        network = client.post("networks/", json={"name": "Empty", "without_pipes": True}).json()["id"]
    page = english.page
    english.open(f"/networks/{network}")
    english.check_accessibility()
    with page.expect_download() as download:
        page.get_by_role("link", name="transmitters.csv").click()
    assert Path(download.value.path()).read_text().startswith("id,lon,lat")
    page.get_by_role("link", name="Import the pipes").click()
    expect(page).to_have_url(re.compile(f"/networks/{network}/import$"))
