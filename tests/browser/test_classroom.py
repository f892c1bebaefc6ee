import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from driver import click, enter, plot, saved, settle, shown_dbm
from reference import FLEET

from ris_core import Scenario, read_scenario, solve

NO_WEBGL = """const real = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.includes("webgl") ? null : real.call(this, kind, ...rest); };"""
UAV_X = "gd.data.find(trace => trace.name == 'UAVs').x"


def near(result):
    return pytest.approx(result.total_power_dbm, abs=0.006)


@pytest.mark.parametrize("path", ["", "studies", "learn?lesson=algorithm"])
def test_pages_fit_a_phone_and_pass_axe_in_both_themes(visit, path):
    page = visit(path, size=(390, 844))
    page.evaluate(
        "document.querySelectorAll('.sidebar details, #editor-fold').forEach(d => d.open = true)"
    )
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
        page.click("[data-action=theme]")


def test_presets_pinning_and_play_by_keyboard(visit):
    page = visit()
    page.focus("summary:text('Presets')")
    for key in ("Enter", "Tab", "Tab", "Enter", "Tab", "Enter"):  # the second preset, then Pin
        page.keyboard.press(key)
    page.press("#elements [role=slider]", "End")
    settle(page)
    assert shown_dbm(page) == near(solve(Scenario(elements=1000), "midpoint"))
    assert "Elements\t300\t1000" in page.inner_text("#comparison")
    for name in ("scene", "beam", "cdf"):
        assert "Pinned" in plot(page, name, "gd.data.map(trace => trace.name)")
    enter(page, "height_m-box", 380)
    page.press("[aria-label^='Play: RIS height']", "Enter")
    page.wait_for_url("**height_m=400*")


def test_large_type_and_the_theme_reach_the_plots_and_are_remembered(visit):
    page = visit("learn?lesson=median")
    click(page, "text=Large type")
    click(page, "[data-action=theme]")
    page.click("text=4. Beamwidth")
    page.wait_for_selector("#lesson-numbers >> text=0.8858")
    enter(page, "elements-box", 600)
    assert "0.0148" in page.inner_text("#lesson-numbers")
    assert plot(
        page, "lesson-plot", "[gd._fullLayout.font.size, gd._fullLayout.paper_bgcolor]"
    ) == [16, "#171d25"]
    page.click("text=Open this in Explore")
    page.wait_for_selector("#total-power small")
    assert shown_dbm(page) == near(solve(Scenario(elements=600, max_subarrays=1)))


def test_without_webgl_two_flat_views_stand_in(visit):
    page = visit(script=NO_WEBGL)
    assert plot(page, "scene", "[...new Set(gd.data.map(t => t.type + t.yaxis))]") == [
        "scattery",
        "scattery2",
    ]


def test_uavs_are_moved_added_removed_and_restored(visit, examples):
    page = visit()
    page.set_input_files("#file", examples / "uavs.csv")
    page.wait_for_selector("#points-summary p")
    click(page, "#editor-fold summary")
    for text in ("east", "800"):
        page.fill("[aria-label='x (m) of UAV 1']", text)
        page.keyboard.press("Tab")
        settle(page)
        assert ("row 1" in page.inner_text("#edit-error")) == (text == "east")
    click(page, "[aria-label='Remove UAV 2']")
    click(page, "text=Add a UAV")
    assert plot(page, "scene", UAV_X) == [800, 1080, 1190, 1240]
    assert shown_dbm(page) == near(
        solve(uavs=[(800, *FLEET[0][1:]), *FLEET[2:], (1240, *FLEET[3][1:])])
    )
    click(page, "text=Undo my edits")
    assert shown_dbm(page) == 42.92 and page.input_value("[aria-label='x (m) of UAV 1']") == "850"


def test_sharing_by_link_by_file_and_by_report(visit, examples, tmp_path):
    page = visit("?height_m=oops&elements=400&colour=red")
    assert "height_m must be" in page.inner_text("#notices") and "colour" in page.inner_text(
        "#notices"
    )
    assert shown_dbm(page) == near(solve(Scenario(elements=400)))
    page.set_input_files(
        "#file", {"name": "big.csv", "mimeType": "text/csv", "buffer": b"1" * 6_000_000}
    )
    page.wait_for_selector("#error >> text=5 MB")
    page.set_input_files("#file", examples / "users.csv")
    page.wait_for_selector("#points-summary p")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    click(page, "text=Copy link")
    assert "leaves out your points" in page.inner_text("#notices")
    link = page.evaluate("navigator.clipboard.readText()")
    files = {}
    for name in ("scenario.json", "report.html"):
        page.click("summary:text('Save')")
        files[name] = tmp_path / name
        files[name].write_bytes(saved(page, f"[data-value='{name}']").read_bytes())
    assert shown_dbm(page) == near(read_scenario(files["scenario.json"]).solve())
    assert (
        len(json.loads(files["scenario.json"].read_text())["points"]["columns"]["latitude"]) == 60
    )

    other = visit("?" + link.split("?")[1])
    assert "leaves out the points" in other.inner_text("#notices") and not other.inner_text(
        "#points-summary"
    )
    other.set_input_files("#file", files["scenario.json"])
    other.wait_for_selector("#points-summary p")
    settle(other)
    assert shown_dbm(other) == shown_dbm(page)
    offline = other.context.new_page()
    other.context.set_offline(True)
    offline.goto(files["report.html"].as_uri())
    offline.wait_for_function("() => document.querySelectorAll('.js-plotly-plot').length == 4")
