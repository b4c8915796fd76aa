"""From signing in to a closed alarm, as an engineer does it, in each language."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import click_map, drag, pick_of, result_of, search_map
from tests.browser.town import BURST_PIPE, LOCAL_MINUTE, TIME_ZONE, Town, burst_csv, pipes_zip, transmitters_csv
from tests.browser.visitor import LANGUAGES


@pytest.mark.parametrize("language", LANGUAGES)
def test_from_a_shapefile_to_a_closed_alarm(server, visit, language):
    visitor = visit(server.url, language)
    sign_in(visitor, server)
    loads = []
    visitor.page.on("load", loads.append)
    with server.client() as client:
        town = Town(client, import_pipes(visitor))
        visitor.drop("Transmitter list", "变送器清单", "list.csv", transmitters_csv())
        expect(visitor.text(", 4 transmitters", "，4 台变送器")).to_be_visible()
        if language == "en":
            edit_transmitters(visitor, town)
        locate_and_correct(visitor, town)
        assert not loads, "all of that happens without a reload"
        find_in_history(visitor)
        work_the_alarm(visitor)


def sign_in(visitor, server):
    visitor.open("/networks/new")
    visitor.check_accessibility()
    visitor.field("User name", "用户名").fill(server.user)
    visitor.field("Password", "密码").fill(server.password)
    visitor.button("Sign in", "登录").click()


def import_pipes(visitor):
    visitor.drop("Pipe file", "管线文件", "town.zip", pipes_zip())
    visitor.field("Time zone", "时区").select_option(TIME_ZONE)
    visitor.button("Continue", "继续").click()
    visitor.button("Import", "导入").click()
    visitor.link("Next: transmitters", "下一步：变送器").click()
    return int(re.findall(r"/networks/(\d+)", visitor.page.url)[0])


def edit_transmitters(visitor, town):
    row = visitor.page.get_by_role("row").filter(has_text="T5")

    search_map(visitor, "E12")
    visitor.button("Add a transmitter here", "在此添加变送器").click()
    visitor.button("Add", "添加").click()
    expect(row).to_contain_text("E120.0 m")
    expect(visitor.text(", 5 transmitters", "，5 台变送器")).to_be_visible()

    visitor.button("Move", "移动").click()
    click_map(visitor, south_px=15)
    expect(row).to_contain_text(re.compile(r"E12[1-9][\d.]* m"))
    visitor.field("Use T5", "启用 T5").click()
    expect(visitor.text(", 4 transmitters", "，4 台变送器")).to_be_visible()
    assert town.get("")["library"]["transmitters"] == ["T1", "T2", "T3", "T4"]


def locate_and_correct(visitor, town):
    page, result = visitor.page, result_of(visitor)
    visitor.link("Recordings", "录波").click()
    visitor.drop("Recording", "录波文件", "burst.csv", burst_csv())
    expect(result.locator("strong")).to_contain_text(BURST_PIPE)
    expect(result).to_contain_text("°N")
    expect(page.locator(".wave-key")).to_contain_text(visitor.t("Predicted", "预测"))
    expect(page.locator(".lane canvas")).to_have_count(4)
    expect(page.locator(".map > .map-canvas .leaflet-under-pane path")).to_have_count(4)  # each wave's path
    branches = visitor.role("table", "Branches in checking order", "按排查顺序列出的管段")
    expect(branches.locator("tbody tr").first).to_contain_text(BURST_PIPE)

    path = re.findall(r"recordings/\d+", page.url)[0] + "/"
    automatic, clock = town.get(path)["solution"], pick_of(visitor, "T1").get_attribute("aria-valuetext")
    assert clock.startswith(LOCAL_MINUTE[-5:])
    drag(visitor, pick_of(visitor, "T1"), 20)
    expect(result).to_contain_text(visitor.t("The automatic result is kept", "自动结果仍保留"))
    visitor.field("Use the pick of T4", "使用 T4 的到时").click()
    expect(result).to_contain_text("3 / 4")
    visitor.settle()
    picks = {pick["transmitter"]: pick for pick in town.get(path)["solution"]["result"]["picks"]}
    before = {pick["transmitter"]: pick for pick in automatic["result"]["picks"]}
    assert picks["T1"]["time"] > before["T1"]["time"] and not picks["T4"]["used"]

    visitor.button("Go back to it", "恢复自动结果").click()
    expect(pick_of(visitor, "T1")).to_have_attribute("aria-valuetext", clock)
    assert town.get(path)["solution"]["id"] == automatic["id"]


def find_in_history(visitor):
    visitor.link("Alarms", "报警").click()
    rows = visitor.role("table", "Alarms", "报警").locator("tbody tr")
    visitor.field("Status", "状态").select_option("closed")
    expect(visitor.text("No alarm matches", "没有符合条件的报警")).to_be_visible()
    visitor.field("Status", "状态").select_option("new")
    visitor.reload()
    expect(visitor.field("Status", "状态")).to_have_value("new")
    expect(rows).to_have_count(1)
    expect(rows).to_contain_text(LOCAL_MINUTE)
    rows.get_by_role("link").click()
    expect(visitor.page).to_have_url(re.compile(r"/alarms/\d+$"))


def work_the_alarm(visitor):
    heading, trail = visitor.page.locator("h1"), visitor.role("list", "Audit trail", "处理记录")
    steps = {
        ("Acknowledge", "受理"): ("Acknowledged", "已受理"),
        ("Dispatch", "派工"): ("Dispatched", "已派工"),
        ("Confirm", "证实漏损"): ("Confirmed", "已证实"),
    }
    for button, status in steps.items():
        visitor.button(*button).click()
        expect(heading).to_contain_text(visitor.t(*status))
    visitor.button("Mark the place", "标记位置").click()
    click_map(visitor)
    expect(trail).to_contain_text(visitor.t(f"Found: Pipe {BURST_PIPE}", f"找到漏点：管道 {BURST_PIPE}"))
    visitor.field("Note", "备注").fill("Clamp fitted · 已加装管卡")
    visitor.button("Add the note", "添加备注").click()
    expect(trail).to_contain_text("Clamp fitted · 已加装管卡")
    visitor.button("Close the alarm", "关闭报警").click()
    expect(heading).to_contain_text(visitor.t("Closed", "已关闭"))

    visitor.reload()
    expect(trail.get_by_role("listitem").first).to_have_text(re.compile(visitor.t("^Closed.*admin", "^已关闭.*admin")))
    visitor.link("Overview", "总览").click()
    expect(visitor.role("heading", "No open alarms", "没有未结报警")).to_be_visible()
