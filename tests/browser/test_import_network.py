"""A new network from a shapefile that has no coordinate system, a gap and a material code."""

from playwright.sync_api import expect

from tests.networks.files import write_layer, zipped

DRAWN = [[(0, 0), (400, 0)], [(400.2, 0), (700, 90)], [(150, 0), (150, 300)]]
COLUMNS = {"编号": ["GS1", "GS2", "GS3"], "管径": ["DN300", "φ219×6", "DN100"], "管材": ["球墨铸铁", "钢管", "M7"]}


def test_the_wizard_asks_lets_the_user_correct_and_reports(visitor, tmp_path):
    path = write_layer(tmp_path / "town/pipes.shp", DRAWN, COLUMNS, encoding="GBK")
    path.with_suffix(".prj").unlink()
    visitor.open("/networks/new")
    visitor.drop("Pipe file", "管线文件", "town.zip", zipped(path.parent).read_bytes())
    visitor.button("Continue", "继续").click()

    expect(visitor.text("does not name its coordinate system", "文件未注明坐标系")).to_be_visible()
    expect(visitor.button("Import", "导入")).to_be_disabled()
    expect(visitor.field("Diameter", "管径")).to_have_value("管径")
    visitor.field("Materials: M7", "管材对照: M7").select_option("pe")
    visitor.field("Not sure? The town's longitude and latitude", "不确定？输入所在城镇的经纬度").fill("116.4, 39.9")
    visitor.button("Find systems", "查找坐标系").click()
    visitor.page.get_by_role("listitem").get_by_role("button", name="EPSG:4548 ·").click()
    expect(visitor.button("Import", "导入")).to_be_enabled()
    visitor.check_accessibility()
    visitor.button("Import", "导入").click()

    expect(visitor.link("Next: transmitters", "下一步：变送器")).to_be_visible()
    visitor.text("Gaps closed", "已闭合的间隙").click()
    visitor.page.get_by_role("listitem").get_by_role("button", name="0.20 m").click()
    visitor.reload()
    expect(visitor.page.locator(".marker.selected")).to_be_in_viewport()
    visitor.check_accessibility()
    with visitor.page.expect_download() as download:
        visitor.link("GeoJSON", "GeoJSON").click()
    assert '"MATERIAL": "pe"' in download.value.path().read_text()


def test_a_network_with_only_flow_meters_goes_to_its_zones(english):
    english.open("/networks/new")
    english.field("I only have flow meters, and no pipe file", "").check()
    english.field("Name", "").fill("Meters only")
    english.button("Continue", "").click()
    english.page.wait_for_url("**/networks/*/zones")
    english.link("Pipes", "").click()
    expect(english.text("Flow zones work without them", "")).to_be_visible()
