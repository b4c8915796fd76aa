"""From an EPANET model and a SCADA export to a located leak, and the maps that an engineer asks for."""

import pytest
from playwright.sync_api import expect

from tests.browser.town import Town
from tests.scada.town import DAY_S, LEAK_PIPE, LEAK_S, START_S, before_and_during, export, model_file
from tests.stack import finished_job


@pytest.fixture
def modelled(server, request):
    with server.client() as client:
        fields = {"name": request.node.name, "time_zone": "UTC"}
        accepted = client.post("networks/", data=fields, files={"file": ("town.inp", model_file())})
        assert finished_job(client, accepted)["status"] == "succeeded"
        yield Town(client, accepted.json()["id"])


def mark_period(visitor, from_share, to_share):
    plot = visitor.page.locator(".period-chart .u-over")
    expect(plot).to_be_visible()
    box, mouse = plot.bounding_box(), visitor.page.mouse
    mouse.move(box["x"] + from_share * box["width"], box["y"] + 20)
    mouse.down()
    mouse.move(box["x"] + to_share * box["width"], box["y"] + 20, steps=3)
    mouse.up()


def section(visitor, en, zh):
    return visitor.page.locator("section").filter(has=visitor.role("heading", en, zh))


def test_readings_become_an_alarm_and_two_periods_a_map(visitor, modelled):
    page = visitor.page
    visitor.open(modelled.page("pressure"))
    visitor.link("Upload SCADA readings", "上传 SCADA 读数").click()
    readings = export(START_S + 4 * DAY_S, LEAK_S + 2 * DAY_S, names={"J22": "学校 <b>"})
    visitor.drop("File of readings", "读数文件", "scada.csv", readings)
    expect(page.locator(".notice.good")).to_be_visible()

    visitor.link("SCADA pressures", "SCADA 压力").click()
    visitor.link("Give them their junctions", "为其指定节点").click()
    junction = visitor.field("Model id of 学校 <b>", "学校 <b> 在模型中的编号")
    junction.fill("J22")
    junction.press("Enter")
    expect(visitor.text("not used", "未使用")).to_be_hidden()
    visitor.button("Leaks", "漏点").click()
    leaks = visitor.role("table", "Running leaks", "当前漏点")
    expect(leaks).to_contain_text(LEAK_PIPE)

    leaks.get_by_role("link").click()
    expect(section(visitor, "SCADA pressures", "SCADA 压力")).to_contain_text(LEAK_PIPE)
    visitor.link("See the pressures before and during", "查看漏损前后的压力").click()
    answer = section(visitor, "Where to look", "排查位置")
    expect(visitor.text("Start at pipe", "首查管道")).to_be_visible()
    expect(answer).to_contain_text(LEAK_PIPE)
    visitor.check_accessibility()

    visitor.follow(modelled.page("pressure"))
    visitor.button("Before and during", "前后对比").click()
    mark_period(visitor, 0.2, 0.6)
    mark_period(visitor, 0.8, 0.99)
    expect(answer).to_contain_text(LEAK_PIPE)
    page.reload()
    expect(answer).to_contain_text(LEAK_PIPE)


def test_typed_pressures_zones_and_sites_need_no_readings(english, modelled):
    page, rows = english.page, before_and_during()
    english.open(modelled.page("pressure?view=locate"))
    page.get_by_role("link", name="Add sensors").click()
    page.get_by_label("Junction ids").fill(", ".join(name for name, *_ in rows))
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.get_by_label("Model id of J44")).to_be_visible()

    page.get_by_role("button", name="Zones").click()
    page.get_by_label("Number of zones").fill("3")
    page.get_by_label("Smallest burst").fill("3")
    page.get_by_role("button", name="Train").click()
    expect(page.get_by_role("table", name="Each zone").locator("tbody tr")).to_have_count(3)
    expect(page.get_by_text("Accepted: it reaches 90%")).to_be_visible()
    english.check_accessibility()

    page.get_by_role("button", name="Before and during").click()
    page.get_by_label("Unit", exact=True).select_option("m")
    typed, locate = page.get_by_label("Sensor, before, during"), page.get_by_role("button", name="Locate")
    typed.fill("J00, 59.8")
    locate.click()
    expect(page.get_by_text("should be a sensor and two numbers")).to_be_visible()
    typed.fill("\n".join(f"{name}\t{before}\t{during}" for name, before, during in rows))
    locate.click()
    answer = section(english, "Where to look", "")
    expect(answer).to_contain_text(LEAK_PIPE)
    page.get_by_label("Method").select_option("zones")
    expect(answer).to_contain_text("Zone")

    english.follow(modelled.page("placement?kind=pressure"))
    page.get_by_role("button", name="Propose sites").click()
    expect(page.get_by_role("table", name="Proposed sites").locator("tbody tr")).to_have_count(4)
