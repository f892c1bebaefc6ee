"""Moving the source on the map, and seeing the UAVs' moves."""

import pytest
from driver import NO_WEBGL, click, drag, draws, enter, linked, plot, says, settle, shows
from playwright.sync_api import expect

from ris_core import solve

TOWERS = "?city=generated&environment=high_rise&height_m=200"


def middle(page, selector):
    box = page.locator(selector).bounding_box()
    return [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]


def on_screen(page):
    """The pixels of the first UAV, the RIS and the source, within the map."""
    settle(page)
    left, top = middle(page, "#map")
    uav = "#power-map .scatterlayer .trace:has(.point:nth-child(2)) .point >> nth=0"
    places = [middle(page, selector) for selector in (uav, "#map-handle", "#map-source")]
    return [pixels for x, y in places for pixels in (x - left, y - top)]


def pull(page, right, down):
    x, y = middle(page, "#map-source span")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=10)


def test_the_source_moves_alone_by_drag_and_keys_and_stays_moved(visit):
    page = visit("?method=manual&ris_x_m=10&view=map", script=NO_WEBGL)
    says(page, "#map-stands", "on open ground")
    before, maps = on_screen(page), []
    page.on("request", lambda sent: "map-request" in (sent.post_data or "") and maps.append(sent))
    pull(page, 90, 40)
    says(page, "#map-gap", "source has moved")
    assert not maps
    page.mouse.up()
    says(page, "#map-stands", "m south, the source stands")
    assert on_screen(page) == pytest.approx([*before[:4], before[4] + 90, before[5] + 40], abs=1)
    dragged = linked(page)
    for key in ("ArrowUp", "ArrowUp", "Shift+ArrowLeft"):
        page.keyboard.press(key)
    after, moved = on_screen(page), linked(page)
    assert moved.source_east_m == dragged.source_east_m - 1 == 10 - moved.ris_x_m
    assert moved.source_north_m == dragged.source_north_m + 20 == -moved.ris_y_m
    shows(page, solve(moved, "manual"))

    link = page.url
    click(page, "text='Reset'")
    assert linked(page).source_east_m == 0
    page.go_back()
    assert on_screen(page) == pytest.approx(after, abs=1)
    page.reload()
    assert on_screen(page) == pytest.approx(after, abs=1)

    other = visit(link[link.index("?") :].replace("manual", "df_relay"), script=NO_WEBGL)
    says(other, "#map-stands", f"Moved {moved.source_east_m:.0f} m east")
    pull(other, 40, 0)
    other.mouse.up()
    settle(other)
    assert linked(other).source_east_m > moved.source_east_m + 50
    shows(other, solve(linked(other), "df_relay"))


def test_the_scene_and_its_key_show_moves_only_while_there_are_some(visit):
    page, held = visit("health", settled=False), []
    page.route("**/async-graph*.js", lambda route: held.append(route))  # the figure comes first
    link = f"{TOWERS}&method=direct&uav_shift_m=60&uav_ceiling_m=150"
    page.goto(page.url.removesuffix("health") + link, wait_until="commit")
    key, moves = page.get_by_text("UAV's move"), "gd.data.find(({ name }) => name == 'UAV moves')"
    expect(key).to_be_visible()
    assert held
    page.unroute("**/async-graph*.js")
    settle(page)
    expect(key).to_be_visible()
    drag(page, "bandwidth_mhz", 0.5, start=0.3, end=0.4, repaints=2)
    enter(page, "distance_m-box", 700)
    first = next(uav for uav in solve(linked(page), "direct").uavs if uav.moved_from_m)
    heights_m = first.moved_from_m[2], first.position_m[2]
    assert plot(page, "scene", f"{moves}.z.slice(0, 2)") == pytest.approx(heights_m, abs=0.06)
    click(page, "text='Reset'")
    draws(page, "scene", f"!{moves}")
    expect(key).to_be_hidden()
