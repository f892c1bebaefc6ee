import json
import re
from functools import partial

import pytest
from axe_playwright_python.sync_playwright import Axe
from driver import (
    NO_WEBGL,
    choose,
    click,
    drag,
    draws,
    enter,
    plot,
    saved,
    says,
    settle,
    shows,
    upload,
)
from playwright.sync_api import expect
from reference import FLEET

from components.panels.save import TITLES
from ris_core import Scenario, read_scenario, solve

UAV_X = "gd.data.find(trace => trace.name == 'UAVs').x.filter((_, i) => i % 3 == 0)"


@pytest.mark.parametrize(
    "path", ["", "studies", "learn", "learn?lesson=algorithm", "slide?view=beam", "lecture"]
)
def test_pages_fit_a_phone_and_pass_axe_in_both_themes(visit, path):
    page = visit(path, size=(390, 844))
    folds = page.locator(":is(.sidebar .fold > button, #editor-fold, #details-fold)")
    while (closed := folds.and_(page.locator("[aria-expanded=false]"))).count():
        closed.first.click()
        settle(page)
    for _ in ("light", "dark"):
        settle(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        found = Axe().run(page).response["violations"]
        serious = [
            (v["id"], v["nodes"][0]["html"])
            for v in found
            if v["impact"] in ("serious", "critical")
        ]
        assert not serious
        page.click("#dark")


def test_presets_pinning_and_play_by_keyboard(visit):
    page = visit()
    page.press("#presets", "Enter")
    expect(page.locator(".dash-dropdown-content :focus")).to_have_count(1)
    page.keyboard.press("ArrowDown")
    expect(page.locator(".dash-dropdown-content :focus")).to_have_value("midpoint")
    page.keyboard.press("Enter")
    says(page, "#design", "Midpoint")
    page.press("#pin", "Enter")
    page.press("#elements [role=slider]", "End")
    settle(page)
    shows(page, solve(Scenario(elements=1000), "midpoint"))
    says(page, "#comparison", "Elements3001000")
    for name in ("scene", "beam", "cdf"):
        draws(page, name, "gd.data.some(trace => trace.name == 'Pinned')")
    enter(page, "height_m-box", 380)
    page.press("[aria-label^='Play: RIS height']", "Enter")
    page.wait_for_url("**height_m=400*")


def test_large_type_and_the_theme_reach_the_plots_and_are_remembered(visit):
    page = visit("learn?lesson=median")
    click(page, "text=Large type")
    click(page, "#dark")
    page.click("text=6. Beam")
    page.wait_for_selector("#lesson-numbers >> text=0.0295")
    enter(page, "elements-box", 600)
    says(page, "#lesson-numbers", "0.0148")
    assert plot(
        page, "lesson-plot", "[gd._fullLayout.font.size, gd._fullLayout.paper_bgcolor]"
    ) == [16, "#171d25"]
    page.click("text=Open this in Explore")
    page.wait_for_selector("#total-power small")
    shows(page, solve(Scenario(elements=600, max_subarrays=1)))


def test_without_webgl_two_flat_views_stand_in(visit):
    page = visit(script=NO_WEBGL)
    assert plot(page, "scene", "[...new Set(gd.data.map(t => t.type + t.yaxis))]") == [
        "scattery",
        "scattery2",
    ]
    for name in ("bandwidth_mhz", "height_m"):
        assert len(drag(page, name, 1, start=0.3, end=0.4, repaints=3)["scene"]) >= 3
        settle(page)
    height_m = page.input_value("#height_m-box")
    draws(page, "scene", f"gd.data.findLast(trace => trace.name == 'Hops').y[1] == {height_m}")


def test_uavs_are_moved_added_removed_and_restored(visit, examples):
    page = visit()
    upload(page, examples / "uavs.csv")
    page.wait_for_selector("#points-summary p")
    click(page, "#editor-fold")
    for text in ("east", "800"):
        page.get_by_label("East (m) of UAV 1").fill(text)
        page.keyboard.press("Tab")
        settle(page)
        expect(page.locator("#error")).to_have_text(
            re.compile("of UAV 1 must" if text == "east" else "^$")
        )
    click(page, "[aria-label='Remove UAV 2']")
    click(page, "text=Add a UAV")
    assert plot(page, "scene", UAV_X) == [800, 1080, 1190, 1240]
    real = Scenario(geometry="full_3d")
    shows(page, solve(real, uavs=[(800, *FLEET[0][1:]), *FLEET[2:], (1240, *FLEET[3][1:])]))
    click(page, "text=Undo my edits")
    shows(page, solve(real, uavs=FLEET))
    expect(page.get_by_label("East (m) of UAV 1")).to_have_value("850")


def test_sharing_by_link_by_file_and_by_report(visit, examples, tmp_path):
    page = visit("?height_m=oops&elements=400&colour=red")
    says(page, "#notices", "RIS height must be")
    says(page, "#notices", "colour")
    shows(page, solve(Scenario(elements=400)))
    for name, size in (("big.csv", 6_000_000), ("huge.geojson", 21 * 2**20)):
        (tmp_path / name).write_bytes(b"1" * size)
    page.set_input_files("input[type=file]", tmp_path / "big.csv")
    page.wait_for_selector("#error >> text=5 MB")
    page.set_input_files("input[type=file]", tmp_path / "huge.geojson")
    page.wait_for_selector("#error >> text=20 MB")
    upload(page, examples / "users.csv")
    page.wait_for_selector("#points-summary p")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    click(page, "text=Copy link")
    says(page, "#notices", "leaves out your points")
    link = page.evaluate("navigator.clipboard.readText()")
    files = {}
    for name in ("scenario.json", "report.html"):
        files[name] = tmp_path / name
        files[name].write_bytes(
            saved(page, partial(choose, page, "save", TITLES[name])).read_bytes()
        )
    shows(page, read_scenario(files["scenario.json"]).solve())
    assert (
        len(json.loads(files["scenario.json"].read_text())["points"]["columns"]["latitude"]) == 60
    )

    other = visit("?" + link.split("?")[1])
    expect(other.get_by_text("leaves out the points")).to_be_visible()
    expect(other.locator("#points-summary")).to_be_empty()
    upload(other, "mast.csv", b"lat,lon,alt_msl,demand\n48,11,1660,80")
    says(other, "#file-options", "Ground elevation")
    expect(other.get_by_text("leaves out the points")).to_be_visible()
    upload(other, files["scenario.json"])
    other.wait_for_selector("#points-summary p")
    settle(other)
    expect(other.get_by_text("leaves out the points")).to_be_hidden()
    says(other, "#total-power", page.inner_text("#total-power"))
    offline = other.context.new_page()
    says(other, "#cdf-note", "random drops")  # no request is left to fail
    other.context.set_offline(True)
    offline.goto(files["report.html"].as_uri())
    offline.wait_for_function("() => document.querySelectorAll('.js-plotly-plot').length == 4")
