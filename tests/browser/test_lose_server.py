"""A page must never look quiet when it is only cut off."""

from playwright.sync_api import expect


def test_the_page_says_when_the_server_is_lost_and_catches_up(english, server, town):
    page = english.page
    english.open(town.page())
    expect(page.get_by_role("heading", name="No open alarms")).to_be_visible()
    alarm = town.locate_burst()["alarm"]
    expect(page.get_by_role("heading", name="1 open alarm")).to_be_visible()
    expect(page.get_by_role("alert").filter(has_text="is not acknowledged")).to_be_visible()

    english.allow("ERR_CONNECTION|ERR_EMPTY_RESPONSE|WebSocket connection")
    lost = page.get_by_role("alert").filter(has_text="Lost the server")
    server.wait_idle()
    server.stop("all")
    try:
        expect(lost).to_be_visible()
        server.sql("UPDATE detection_alarm SET status = 'closed' WHERE id = %s", alarm)
    finally:
        server.start("all")
    expect(page.get_by_role("heading", name="No open alarms")).to_be_visible()
    expect(lost).to_have_count(0)
