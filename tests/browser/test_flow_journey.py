"""From a file of flows to an alarm, in a network with no pipes, in each language."""

import re

from playwright.sync_api import expect

from benchmarks.flow_years import MadeLeak, inflow
from tests.browser.steps import click_map
from tests.flow.helpers import as_csv, between, only

_NAME = "North <b>一区</b>"
_INFLOW = inflow(14, [MadeLeak(11.5, 8)])
_OUTLINE = b'{"type": "Polygon", "coordinates": [[[8, 50], [8.02, 50], [8.02, 50.02], [8, 50]]]}'


def test_from_a_file_of_flows_to_an_alarm(server, visitor):
    with server.client() as client:
        network = client.post("networks/", json={"name": f"Flows {visitor.language}", "without_pipes": True}).json()[
            "id"
        ]
        visitor.open(f"/networks/{network}/zones")
        upload_readings(visitor)
        add_zone(visitor)
        draw_outline(visitor)
        send_live(client, network)
    read_the_alarm(visitor)


def upload_readings(visitor):
    visitor.link("Upload flow readings", "上传流量读数").click()
    visitor.field("The file holds", "文件内容").select_option("flow")
    visitor.drop("File of readings", "读数文件", "flows.csv", as_csv(only(_INFLOW, between(_INFLOW, 0, 11)), "FM-1"))
    visitor.field("Unit", "单位").select_option("L/s")
    visitor.button("Read it again", "重新读取").click()
    expect(visitor.text("Stored 1,056 new readings", "1,056 条新读数")).to_be_visible()
    visitor.check_accessibility()
    visitor.link("Back to the zones", "返回分区").click()


def add_zone(visitor):
    visitor.button("Add a zone", "添加分区").click()
    visitor.field("Name", "名称").fill(_NAME)
    visitor.button("FM-1", "FM-1").click()
    visitor.check_accessibility()
    visitor.button("Save", "保存").click()
    expect(visitor.page.locator("h1")).to_have_text(_NAME)
    expect(visitor.text("No new leak", "无新增漏损")).to_be_visible()


def draw_outline(visitor):
    visitor.link("Outline", "边界").click()
    visitor.drop("GeoJSON polygon", "GeoJSON 多边形", "zone.geojson", _OUTLINE)
    expect(visitor.page.get_by_title(visitor.t("Corner 3", "角点 3"))).to_be_visible()
    click_map(visitor, east_px=-80, south_px=-80)
    expect(visitor.page.get_by_title(visitor.t("Corner 4", "角点 4"))).to_be_visible()
    visitor.button("Save", "保存").click()
    expect(visitor.role("img", "Inflow against its forecast", "进水量与预测值")).to_be_visible()


def send_live(client, network):
    """The schedule, and no request, then has the zone evaluated."""
    values = 1000 * _INFLOW.values[between(_INFLOW, 11, 14)]
    block = {"transmitter": "FM-1", "start": "2019-01-18T00:00:00Z", "rate_hz": 1 / 900, "unit": "L/s"}
    client.post(
        f"networks/{network}/samples/", json={"blocks": [block | {"values": values.tolist()}]}
    ).raise_for_status()


def read_the_alarm(visitor):
    leaks = visitor.role("table", "Alarms of the zone", "分区报警")
    expect(leaks).to_contain_text(re.compile(r"2019-01-18 1[12]:.*[78]\.\d ± "))
    visitor.check_accessibility()
    leaks.get_by_role("link").click()
    expect(visitor.role("img", "Residual and threshold", "残差与阈值")).to_be_visible()
    visitor.link("See the zone's inflow", "查看分区进水量").click()
    visitor.link("Zones", "分区流量").click()
    expect(visitor.role("table", "Zones", "分区")).to_contain_text(visitor.t("1 leak", "1 处漏损"))
    expect(visitor.page.locator(".zone-map path")).not_to_have_count(0)
    visitor.check_accessibility()
