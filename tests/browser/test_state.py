"""The screen, the address and the saved file stay one, through sequences of steps."""

import os
import random
import re
from contextlib import suppress
from functools import partial

import pytest
from driver import (
    NO_WEBGL,
    choose,
    click,
    drag,
    draws,
    enter,
    eventually,
    linked,
    pick,
    plot,
    saved,
    says,
    settle,
    shown_dbm,
    shows,
    upload,
)
from playwright.sync_api import Error, expect
from reference import FLEET
from towns import box, degrees, feature, geojson

from components.panels.presets import PRESETS
from ris_core import Scenario, read_scenario, solve

# Every request of the page's own takes 100 ms longer.
DELAY = """{ const send = fetch;
window.fetch = (...all) => new Promise((go) => setTimeout(go, 100)).then(() => send(...all)); }"""
CITY = geojson(feature(box(300, 360, -40, 60), height=140), feature(box(1300, 1350), height=20))
UAVS = "name,lon,lat,altitude,demand\n" + "\n".join(
    f"u{at},{','.join(map(str, degrees(x, y)))},{height},{demand}"
    for at, (x, y, height, demand) in enumerate(FLEET)
)
FILES = {
    "city.geojson": CITY,
    "uavs.csv": UAVS.encode(),
    "crowd.csv": b"x_m,y_m,people\n900,0,5\n950,30,2\n1100,-90,4",
}


@pytest.fixture
def slowly(visit):
    return partial(visit, script=NO_WEBGL + DELAY)


def open_file(page, name):
    upload(page, name, FILES[name])


def go(page, title):
    with page.expect_navigation():
        page.click(f"header nav >> text={title}")
    settle(page)


def travel(page, way):
    """Back, Forward or a reload, whether or not that loads a page."""
    getattr(page, way)()
    page.wait_for_timeout(100)
    settle(page)


def click_point(page, index, has_effect):
    """Plotly takes a click only on a point that it has already seen under the pointer."""
    page.wait_for_selector("#study-chart-0 .point")
    settle(page)

    def clicked():
        with suppress(Error):  # the chart is being drawn again, or the page is leaving
            point = page.locator("#study-chart-0 .point").nth(index)
            point.hover(force=True, timeout=2000)
            page.wait_for_timeout(200)
            point.click(force=True, delay=50, timeout=2000)
        page.wait_for_timeout(1000)
        return has_effect()

    eventually(clicked)


def scenario_file(page):
    return read_scenario(saved(page, partial(choose, page, "save", "Scenario, with its files")))


def copied(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.click("#copy-link")
    says(page, "#notice", "Link copied")
    page.click("#dismiss")
    return page.evaluate("navigator.clipboard.readText()")


def seen(page):
    """What tells one state from another on any of the pages."""
    settle(page)
    parts = "#total-power, #verdict, #points-summary, #study-plan, #lesson-numbers"
    lit = "main :checked, main [data-setting] input[type=text], .form input[type=text]"
    values = page.locator(lit).evaluate_all(
        "all => all.filter(one => !one.closest('.fold')).map(one => one.value)"
    )
    return page.url, page.locator(parts).all_inner_texts(), values


class Walk:
    """A visitor who does not wait for the page, and remembers which files should be open."""

    def __init__(self, page, seed):
        self.page, self.rng, self.files, self.log = page, random.Random(seed), {}, []

    def step(self):
        steps = {
            "": [self.type, self.slide, self.open, self.open, self.preset, self.reset],
            "studies": [self.form],
            "learn": [self.lesson],
        }[self.page.get_attribute("[aria-current=page]", "data-page")]
        if steps[0] == self.type:
            steps += [self.view, self.rename, self.remove_and_undo]
        step = self.rng.choice([*steps, self.leave, self.back])
        self.log.append(step.__name__)
        step()

    def type(self):  # and no Enter
        self.page.fill("#height_m-box", str(self.rng.randrange(60, 390)))

    def slide(self):
        track = self.page.locator("#elements .dash-slider-track")
        track.click(position={"x": self.rng.randrange(10, 150), "y": 1}, force=True)

    def open(self):
        open_file(self.page, name := self.rng.choice(list(FILES)))
        self.files[name.endswith("csv")] = name

    def preset(self):
        choose(self.page, "presets", PRESETS[self.rng.choice(["midpoint", "narrow"])].title)

    def reset(self):
        self.page.click("#reset")

    def view(self):
        self.page.click(f"#beam-view label:has-text('{self.rng.choice(['Line', 'Polar'])}')")

    def rename(self):
        settle(self.page)
        if self.page.get_attribute("#editor-fold", "aria-expanded") == "false":
            click(self.page, "#editor-fold")
        self.page.get_by_label("Label of UAV 1").fill(f"step {len(self.log)}")
        self.page.keyboard.press("Tab")
        self.files[True] = "Your table"

    def remove_and_undo(self):
        settle(self.page)
        if self.files:
            self.page.locator("#points-summary button").first.click()
            self.page.click("#undo-file")

    def form(self):
        self.page.fill("#study-drops", str(self.rng.randrange(2, 99)))

    def lesson(self):
        with self.page.expect_navigation():
            self.page.click("text=6. Beam")
        settle(self.page)

    def leave(self):
        go(self.page, self.rng.choice(["Explore", "Studies", "Learn"]))

    def back(self):
        settle(self.page)
        if self.page.evaluate("navigation.canGoBack"):
            travel(self.page, "go_back")

    def check(self):
        page = self.page
        link = copied(page)
        before = seen(page)
        assert link == page.url
        travel(page, "reload")
        assert seen(page) == before, self.log
        if page.evaluate("navigation.canGoBack"):
            travel(page, "go_back")
            travel(page, "go_forward")
            assert seen(page) == before, self.log
        other = page.context.new_page()
        other.add_init_script(NO_WEBGL)
        other.goto(link)
        assert seen(other) == before, self.log
        other.close()
        if not page.locator("#total-power").count():
            go(page, "Explore")
        file = scenario_file(page)
        shows(page, file.solve())
        assert file.scenario == linked(page)
        names = {one.name for one in (file.points, file.buildings) if one}
        assert names == set(self.files.values()), self.log


@pytest.mark.parametrize("seed", range(int(os.environ.get("WALKS", 3))))
def test_a_random_walk(slowly, seed):
    walk = Walk(slowly(), seed)
    for _ in range(12):
        walk.step()
    walk.check()


def test_files_outlast_back_and_a_preset_does_not(slowly):
    page = slowly()
    pick(page, "presets", "Halfway is worse")
    travel(page, "go_back")
    shows(page, solve())
    open_file(page, "city.geojson")
    go(page, "Learn")
    go(page, "Explore")
    open_file(page, "crowd.csv")
    says(page, "#points-summary", "crowd.csv")
    total_dbm = scenario_file(page).solve().total_power_dbm
    for _ in range(2):
        travel(page, "go_back")
    go(page, "Explore")
    assert shown_dbm(page) == pytest.approx(total_dbm, abs=0.006)
    click(page, "text=Undo: open crowd.csv")
    expect(page.locator("#points-summary p")).to_have_text([re.compile("city.geojson")])


def test_files_are_read_in_turn_and_keep_their_options(slowly):
    page, held = slowly(), []
    page.route("**/_dash-action", lambda route: held.append(route), times=1)
    both = [{"name": n, "mimeType": "", "buffer": FILES[n]} for n in ("crowd.csv", "city.geojson")]
    page.set_input_files("input[type=file]", both)
    says(page, "#working", "Reading crowd.csv")
    page.press("#elements [role=slider]", "End")
    shows(page, solve(Scenario(elements=1000)))  # a slider does not wait for a file
    held[0].continue_()
    expect(page.locator("#points-summary p")).to_have_count(2)
    upload(page, "photo.jpg", b"\xff\xd8\xff" + bytes(99))
    says(page, "#error", "photo")
    travel(page, "reload")
    page.get_by_label("Column that counts").fill("people")
    page.click("[data-file=points] .reread")
    says(page, "#points-summary", "11 users at 3 places")
    travel(page, "reload")
    expect(page.get_by_label("Column that counts")).to_have_value("people")
    assert linked(page).elements == 1000


def test_quick_edits_all_count_and_can_be_undone_after_a_reload(slowly):
    page = slowly()
    open_file(page, "uavs.csv")
    click(page, "#editor-fold")
    before = shown_dbm(page)
    page.get_by_label("Label of UAV 1").fill("First")
    page.get_by_label("Height (m) of UAV 4").fill("77")
    page.click("[aria-label='Remove UAV 2']")
    page.click("[aria-label='Remove UAV 3']")
    uavs = scenario_file(page).solve().uavs
    assert [(uav.label, uav.position_m[2]) for uav in uavs] == [("First", 45), ("u3", 77)]
    expect(page.get_by_text("Read the file again")).to_have_count(0)
    travel(page, "reload")
    click(page, "#editor-fold")
    click(page, "text=Undo my edits")
    assert shown_dbm(page) == before
    expect(page.get_by_label("Label of UAV 2")).to_have_value("u1")


def test_undo_keeps_a_source_that_was_corrected_since(slowly):
    page = slowly()
    open_file(page, "city.geojson")
    page.wait_for_url("**source_latitude_deg*")
    click(page, "#more-settings-fold")
    click(page, "#source-settings-fold")
    enter(page, "source_latitude_deg", "48.001 N")
    expect(page.locator("#notice")).to_be_empty()
    click(page, "text=Undo: open city.geojson")
    assert linked(page).source_latitude_deg == 48.001 and "buildings" not in page.url
    expect(page.locator("#undo-file")).to_be_hidden()


def test_what_is_typed_counts_before_the_click_that_follows(slowly):
    page = slowly("?geometry=full_3d&rows=2&tilt_deg=30")
    page.fill("#height_m-box", "275")
    assert "height_m=275" in copied(page)
    page.fill("#height_m-box", "280")
    click(page, "#pin")
    says(page, "#versus", "Pinned. Change anything")
    page.fill("#height_m-box", "300")
    page.locator("#height_m .dash-slider-track").click(position={"x": 5, "y": 1})
    settle(page)
    assert linked(page).height_m == float(page.input_value("#height_m-box")) < 100
    click(page, "#method-fold")
    click(page, "#geometry label:has-text('In-plane')")
    says(page, "#error", "no Rows or Tilt")
    expect(page.locator("#geometry :checked")).to_have_value("full_3d")


def test_a_drag_under_the_map_holds_the_best_place(slowly):
    page = slowly("?city=generated&environment=high_rise&view=map", settled=False)
    page.click("text=Go to the best place")
    towers = Scenario(city="generated", environment="high_rise")
    shows(page, best := solve(towers, "optimized"))
    says(page, "#map-gap", "This is the best place")
    settle(page)
    drag(page, "elements", 0.5, start=0.3, end=0.35, let_go=False)
    settle(page)
    x, y, _ = best.ris_position_m
    there = towers.replace(ris_x_m=x, ris_y_m=y, elements=page.input_value("#elements-box"))
    shows(page, solve(there, "manual"))


def test_a_study_keeps_its_form_its_link_and_its_buildings(slowly):
    page = slowly()
    for name in ("city.geojson", "crowd.csv"):
        open_file(page, name)
    go(page, "Studies")
    pick(page, "study", "Power against any one or two settings")
    page.fill("#study-drops", "1")
    page.fill("#sweep-x-values", "60,300")
    page.click("#study-methods label:has-text('Paper')")
    page.click("text=Run study")
    click(page, "label:has-text('Mean of watts')")
    draws(page, "study-chart-0", "gd.layout.yaxis.title.text.startsWith('Mean')")
    before, link = seen(page), page.url
    assert "statistic=mean" in link and "--statistic mean" in page.inner_text("#study-plan")
    go(page, "Learn")
    go(page, "Studies")
    assert seen(page) == before
    expect(page.locator("#study-stale")).to_be_empty()
    page.fill("#study-drops", "2")
    says(page, "#study-stale", "Out of date")

    other = page.context.new_page()
    other.add_init_script(NO_WEBGL)
    other.goto(link)
    [_, power_dbm] = plot(other, "study-chart-0", "gd.data[0].y")
    click_point(other, -1, lambda: "studies" not in other.url)
    other.wait_for_url("**height_m=300*")
    settle(other)
    assert shown_dbm(other) == pytest.approx(power_dbm, abs=0.006)
    says(other, "#notice", "leaves out your points")
    other.click("#undo-file")
    says(other, "#points-summary", "crowd.csv")


def test_curves_that_meet_ask_which_and_a_typed_default_is_in_the_link(slowly):
    page = slowly("studies?study=sweep&drops=1&x_values=150,400&methods=paper,exhaustive,direct")
    click_point(page, 0, lambda: page.locator("#which-curve").count())
    page.click("#which-curve button:text('Paper')")
    shows(page, solve())
    page = slowly("studies?study=deviation-cdf&drops=5")
    says(page, "#study-plan", "takes N = 400")
    page.click("#main-fold")
    enter(page, "elements-box", 300)
    assert "elements=300" in page.url and "N = 400" not in page.inner_text("#study-plan")
    page.click("text=claims hold?")
    page.wait_for_selector(".prose table")
    expect(page.locator(".prose a")).to_have_count(0)


def test_a_lessons_link_has_its_step(slowly):
    page = slowly("learn?lesson=amplifier")
    page.press("#lesson-step [role=slider]", "End")
    says(page, "#lesson-numbers", "cap of 70 dB")
    says(slowly("learn?" + copied(page).split("?")[1]), "#lesson-numbers", "cap of 70 dB")


def test_a_study_is_kept_alive_from_any_page(visit):
    page = visit("studies?study=xi", settled=False)
    page.wait_for_selector("#study-results td")
    page.clock.install()
    page.click("header nav >> text=Learn")
    page.wait_for_selector("#lesson-numbers p")
    with page.expect_request(lambda request: "watch_study" in (request.post_data or "")):
        page.clock.fast_forward(31_000)


def test_each_card_has_room_at_every_size(visit):
    page = visit(script=NO_WEBGL)
    for is_large in (False, True):
        for size in ((390, 844), (900, 700), (1280, 720), (1920, 1080)):
            page.set_viewport_size({"width": size[0], "height": size[1]})
            settle(page)
            assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
            for name, height in (
                ("scene", 220),
                ("beam", 130),
                ("cdf", 130),
                ("power", 60),
                ("versus", 15),
            ):
                found = page.locator(f"#{name}").first.bounding_box()
                assert found["width"] > 240 and found["height"] > height, (name, size, is_large)
        page.click("#large-type")
