"""A page must never look quiet when it is only cut off."""

from playwright.sync_api import expect

from tests.live.signals import blocks


def test_the_live_page_draws_streams_and_catches_up_after_losing_the_server(english, town):
    page = english.page
    english.open(town.page("live"))
    expect(page.get_by_text("No transmitter is streaming yet")).to_be_visible()

    town.client.post(f"networks/{town.id}/samples/", json={"blocks": blocks()[:40:2]}).raise_for_status()
    expect(page.get_by_role("img", name="Latest pressure")).to_have_count(2)
    english.check_accessibility()

    english.allow("ERR_INTERNET_DISCONNECTED|WebSocket")
    english.context.set_offline(True)
    expect(page.get_by_text("Lost the server")).to_be_visible()
    town.client.post(f"networks/{town.id}/samples/", json={"blocks": blocks()[:40]}).raise_for_status()
    english.context.set_offline(False)

    expect(page.get_by_role("img", name="Latest pressure")).to_have_count(4)
    expect(page.get_by_text("Lost the server")).to_have_count(0)
