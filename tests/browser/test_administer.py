"""Notifications, people, tokens, planned work and jobs."""

from playwright.sync_api import expect

from tests.receiver import Receiver


def test_an_administrator_adds_a_webhook_a_colleague_and_planned_work(english, town):
    page = english.page

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def fill(label, value):
        page.get_by_label(label, exact=True).fill(value)

    with Receiver() as receiver:
        english.open(town.page("deliveries"))
        press("Add webhook")
        fill("URL", receiver.url)
        english.check_accessibility()
        press("Save")
        expect(page.get_by_text("This key signs the webhook.")).to_be_visible()
        press("Test")
        expect(page.get_by_role("cell", name="HTTP 200")).to_be_visible()

    english.follow("/users")
    fill("User name", "night-shift")
    fill("Password", "a long enough phrase")
    press("Create user")
    expect(page.get_by_role("cell", name="night-shift")).to_be_visible()
    english.follow(town.page("members"))
    fill("Existing user", "night-shift")
    press("Add member")
    expect(page.get_by_label("Role of night-shift")).to_have_value("viewer")

    english.follow("/account")
    fill("Used by", "<b>SCADA</b>")
    press("Create token")
    expect(page.get_by_role("cell", name="<b>SCADA</b>")).to_be_visible()

    english.follow(town.page("planned-work"))
    press("Add work")
    fill("What is done", "Flushing")
    for x, y in ((200, 200), (400, 200), (300, 400)):
        page.get_by_role("application").click(position={"x": x, "y": y})
    press("Save")
    expect(page.get_by_text("under way")).to_be_visible()
    assert len(town.get("planned-work/")["results"][0]["area"]["coordinates"][0]) == 4


def test_a_waiting_library_build_is_cancelled_and_started_again(server, english, town):
    page = english.page
    server.sql("UPDATE networks_network SET library_id = NULL WHERE id = %s", town.id)
    # The import's finished job is made into a waiting build, which no worker is told of.
    server.sql(
        "UPDATE leakweb_job SET kind = 'build_library', arguments = '{}', status = 'queued', "
        "resend_at = now() + interval '1 hour' WHERE network_id = %s AND kind = 'import_transmitters'",
        town.id,
    )
    english.open(town.page("settings"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The job was cancelled")).to_be_visible()
    page.get_by_role("button", name="Build the library").click()
    expect(page.get_by_text("Library ready")).to_be_visible()
