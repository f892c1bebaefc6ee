"""The city, the power map and the amplifier, as a visitor meets them."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from driver import click, drag, draws, enter, linked, plot, says, settle, shows, upload
from playwright.sync_api import expect

from ris_core import Scenario, solve

TOWERS = Scenario(city="generated", environment="high_rise", height_m=200)
LABELS = "gd.layout.scene?.annotations.map(label => label.text)"


def by_hand(page):
    """The place in the page's link, once the power has followed it."""
    settle(page)
    query = parse_qs(urlsplit(page.url).query)
    assert query["method"] == ["manual"]
    place = {key: float(query.get(key, [0])[0]) for key in ("ris_x_m", "ris_y_m")}
    shows(page, solve(TOWERS.replace(**place), "manual"))
    return list(place.values())


def test_three_clicks_add_a_city_block_the_link_and_clear_it(visit):
    page = visit("?height_m=200")
    page.click("text=Add a city")
    page.wait_for_url("**city=generated*")
    says(page, "#notices", "Walls now reflect")
    click(page, "text=Add towers")
    reflecting = TOWERS.replace(reflections=True)
    shows(page, solve(reflecting))
    draws(page, "scene", "gd.data.some(trace => trace.name == 'Strongest paths')")
    drag(page, "bandwidth_mhz", 1, start=0.3, end=0.4, let_go=False)
    says(page, "#versus", "The drift is checked when you let go")
    page.mouse.up()
    enter(page, "bandwidth_mhz-box", 50)
    expect(page.locator("#versus")).not_to_contain_text("let go")
    draws(page, "scene", f"{LABELS}?.includes('✖')")
    page.click("text=Search for a better place")
    shows(page, solve(reflecting, "optimized"))
    says(page, "#verdict", "Feasible")
    drag(page, "elements", 1, start=0.3, end=0.4)
    settle(page)
    elements = int(page.get_attribute("#elements [role=slider]", "aria-valuenow"))
    shows(page, solve(reflecting.replace(elements=elements), "optimized"))
    page.click("text=Remove the city")
    expect(page.get_by_text("Add a city")).to_be_visible()


def test_the_ris_moves_by_click_drag_and_keys_and_returns_to_the_best_place(either):
    page = either("?city=generated&environment=high_rise&height_m=200", settled=False)
    page.click("label:has-text('Power map')")
    says(page, "#map-gap", "dB more than the best place")
    area = page.locator(".map .nsewdrag").bounding_box()
    west, east = plot(page, "power-map", "gd.layout.xaxis.range")
    middle = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    page.mouse.move(*middle)
    tip = page.wait_for_selector(".map .hovertext").text_content().replace("−", "-")
    named = [float(number) for number in re.findall(r"-?\d+", tip.partition(" at ")[2])]
    page.mouse.down()
    page.mouse.move(middle[0] + 1, middle[1] + 1)
    page.mouse.up()
    assert by_hand(page) == named
    cell_m = plot(page, "power-map", "gd.data[0].x[1] - gd.data[0].x[0]")
    assert named == pytest.approx([(west + east) / 2, 0], abs=cell_m / 2 + 2)
    handle = page.locator("#map-handle").bounding_box()
    across = area["x"] + area["width"] * (named[0] - west) / (east - west)
    assert handle["x"] + handle["width"] / 2 == pytest.approx(across, abs=2)
    page.mouse.down()
    page.mouse.move(middle[0] - area["width"] / 4, middle[1], steps=5)
    page.mouse.up()
    x, y = by_hand(page)
    assert x == pytest.approx(west + (east - west) / 4, abs=5)
    for key in ("ArrowUp", "ArrowUp", "Shift+ArrowLeft"):
        page.keyboard.press(key)
    assert by_hand(page) == [x - 1, y + 20]
    page.click("text=Go to the best place")
    shows(page, solve(TOWERS, "optimized"))
    says(page, "#map-gap", "This is the best place")


def test_uploaded_buildings_survive_a_reload_and_a_bad_file(visit, examples):
    page, town = visit("?height_m=40"), examples / "town.geojson"
    upload(page, town)
    says(page, "#points-summary", "derived from levels")
    real = linked(page)
    assert real.geometry == "full_3d" and real.reflections and real.source_latitude_deg
    result = solve(real, buildings=town)
    assert result.total_power_dbm > solve(real).total_power_dbm + 1
    shows(page, result)
    page.wait_for_url("**buildings=*")
    page.reload()
    shows(page, result)
    upload(page, "cut.geojson", town.read_bytes()[:5000])
    says(page, "#error", "cut.geojson")
    shows(page, result)
    page.click("text=Remove the buildings")
    shows(page, solve(real))


def test_the_amplifiers_controls_appear_when_it_is_on(visit):
    page = visit()
    page.click("#more-settings-fold")
    page.click("#amplifier-settings-fold")
    expect(page.locator("#max_gain_db")).to_be_visible()
    expect(page.locator("#noise_figure_db")).to_be_hidden()
    enter(page, "max_gain_db", 10)
    shows(page, solve(Scenario(max_gain_db=10)))
    expect(page.locator("#noise_figure_db")).to_be_visible()


def test_a_phone_shows_the_scene_a_slider_and_the_power_at_once(visit):
    page = visit(size=(390, 844))
    for name in ("scene", "total-power", "height_m"):
        box = page.locator(f"#{name}").bounding_box()
        assert box["y"] > 0 and box["y"] + box["height"] <= 844


def test_a_phones_map_takes_most_of_its_width(visit):
    page = visit("?city=generated&environment=high_rise", size=(390, 844), settled=False)
    page.click("label:has-text('Power map')")
    says(page, "#map-gap", "dB more than the best place")
    settle(page)
    assert page.locator(".map .nsewdrag").bounding_box()["width"] > 280
    says(page, ".map .ytick text >> nth=0", " m")


@pytest.mark.parametrize("size", [(1280, 720), (1024, 768)])
def test_large_type_keeps_the_power_and_the_scene_on_a_projector(visit, size):
    page = visit(size=size)
    click(page, "text=Large type")
    for name in ("scene", "total-power", "height_m"):
        box = page.locator(f"#{name}").bounding_box()
        assert box["y"] > 0 and box["y"] + box["height"] <= size[1]


def test_a_lessons_equation_is_typeset(visit):
    page = visit("learn?lesson=algorithm")
    first = page.wait_for_selector("#lesson-equation mjx-container svg").inner_html()
    page.press("#lesson-step [role=slider]", "End")
    says(page, "#lesson-numbers", "Step 7")
    shown = "document.querySelector('mjx-container svg')?.innerHTML"
    page.wait_for_function(f"(first) => ![first, undefined].includes({shown})", arg=first)
    expect(page.locator("[data-mjx-error]")).to_have_count(0)
