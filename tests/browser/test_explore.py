import math

import pytest
from driver import (
    click,
    drag,
    draws,
    enter,
    eventually,
    linked,
    pick,
    plot,
    says,
    settle,
    shown_dbm,
    shows,
    upload,
)
from playwright.sync_api import expect

from ris_core import Scenario, solve

COMPONENTS = "JSON.stringify(window.store.getState().layout).split('namespace').length"
EYE = "gd._fullLayout.scene._scene.getCamera().eye"
RIS_HEIGHT = "gd.data.find(trace => trace.name == 'Hops').z[1]"


def expected(method="paper", **settings):
    return solve(Scenario(**settings), method)


def test_the_instrument_fits_one_screen(visit):
    page = visit()
    for name in ("total-power", "scene", "beam", "cdf", "distance_m", "site-open"):
        box = page.locator(f"#{name}").bounding_box()
        assert box["height"] > 10 and box["y"] + box["height"] <= 900
    says(page, "#cdf-note", "1,000 random drops")
    assert page.evaluate(COMPONENTS) < 230  # each one slows a drag
    page.click("#details-fold")
    expect(page.locator("#budget tbody tr")).to_have_count(len(solve().uavs))


def test_each_slider_follows_a_drag_and_settles_on_its_last_value(either):
    page, settings = either(), {}
    for name in ("height_m", "elements", "bandwidth_mhz", "distance_m"):
        before = shown_dbm(page)
        frames = drag(page, name, 1.5, start=0.3, end=0.6, repaints=3)
        settle(page)
        settings[name] = float(page.get_attribute(f"#{name} [role=slider]", "aria-valuenow"))
        assert float(page.input_value(f"#{name}-box")) == settings[name]
        shows(page, expected(**settings))
        assert before != shown_dbm(page)
        assert f"{name}={settings[name]:g}" in page.url
        assert len(frames["scene"]) >= 3
        assert len(set(frames["scene"])) == len(frames["beam"]) == 1
    says(page, "#cdf-note", "1,000 random drops")


def test_a_drag_keeps_one_request_in_flight_and_a_click_moves_a_slider(visit):
    page, flying, counts = visit(), set(), []

    def sent(request):
        if "instrument-request" in (request.post_data or ""):
            flying.add(request)
            counts.append(len(flying))

    page.on("request", sent)
    page.on("response", lambda response: flying.discard(response.request))
    drag(page, "elements", 1.5)
    settle(page)
    assert max(counts) == 1
    before = page.url
    page.click("#height_m .dash-slider-track")
    page.wait_for_url(lambda url: url != before and "height_m=" in url)


DRAWN = """() => {
  const plots = [...document.querySelectorAll(".js-plotly-plot")];
  const { traces, dataScale } = plots[0]._fullLayout.scene._scene;
  const corners = ({ mesh, linePlot }) => (mesh ?? linePlot).bounds.flat();
  const boxes = (gd) => [...gd.querySelectorAll(".scatterlayer :is(path, text), .shapelayer path")]
    .map(shape => Object.values(shape.getBoundingClientRect().toJSON()));
  const meters = plots[0]._fullData
    .map(({ uid }) => corners(traces[uid]).map((v, i) => v / dataScale[i % 3]));
  return [meters, ...plots.slice(1).map(boxes)].flat(2);
}"""


def test_a_drag_draws_the_same_with_the_fast_path_and_without(visit, plain_server):
    def dragged(page, has_fast_path):
        assert page.evaluate("'fastPath' in dash_clientside") == has_fast_path
        says(page, "#cdf-note", "1,000 random drops")
        camera = plot(page, "scene", EYE)
        drag(page, "height_m", 0.5, start=0.28, end=0.25, let_go=False)
        settle(page)
        before = page.evaluate(DRAWN)
        if has_fast_path:
            page.evaluate("() => { window.react = Plotly.react; Plotly.react = null; }")
        track = page.locator("#height_m .dash-slider-track").bounding_box()
        page.mouse.move(track["x"] + 0.15 * track["width"], track["y"])
        settle(page)
        height_m = float(page.input_value("#height_m-box"))
        draws(page, "scene", f"{RIS_HEIGHT} == {height_m}")
        power = f"{expected(height_m=height_m).total_power_dbm:.3f}"
        draws(page, "cdf", f"gd.data.at(-1).x[0].toFixed(3) == {power}")
        says(page, "#cdf-note", "50 of 1,000 drops")
        during = page.evaluate(DRAWN)
        assert during != before and plot(page, "scene", EYE) == pytest.approx(camera)
        page.evaluate("() => { Plotly.react ??= window.react; }")
        page.mouse.up()
        says(page, "#cdf-note", "1,000 random drops")
        settle(page)
        assert plot(page, "scene", EYE) == pytest.approx(camera)
        return during + page.evaluate(DRAWN)

    fast, plain = dragged(visit(), True), dragged(visit(url=plain_server.url), False)
    assert fast == pytest.approx(plain, abs=0.1)


def turn(page, to=(330, 240)):
    before, box = plot(page, "scene", EYE), page.locator("#scene").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + to[0], box["y"] + to[1], steps=4)
    page.mouse.up()
    settle(page)
    after = plot(page, "scene", EYE)
    assert after != pytest.approx(before, abs=0.1)
    return pytest.approx(after, abs=1e-2)


def test_the_camera_survives_an_update_and_the_update_survives_the_camera(either):
    page = either()
    turned = turn(page)  # the very first rotation is the easiest to lose
    enter(page, "height_m-box", 220)
    assert plot(page, "scene", EYE) == turned
    turned = turn(page)
    page.set_viewport_size({"width": 1300, "height": 800})
    settle(page)
    assert plot(page, "scene", EYE) == turned
    assert plot(page, "scene", RIS_HEIGHT) == 220
    click(page, "#camera-top")
    enter(page, "height_m-box", 310)
    camera = plot(page, "scene", EYE.removesuffix(".eye"))
    assert camera["eye"]["y"] == pytest.approx(camera["center"]["y"], abs=0.05)
    assert plot(page, "scene", RIS_HEIGHT) == 310


STALL = """for (const type of ["mousemove", "wheel"]) addEventListener(type, () => {
  for (const start = Date.now(); Date.now() - start < 300; );
}, true)"""


def viewpoint(page):
    """The eye's bearing and elevation in degrees, and its distance."""
    camera = plot(page, "scene", EYE.removesuffix(".eye"))
    x, y, z = (camera["eye"][axis] - camera["center"][axis] for axis in "xyz")
    distance = math.hypot(x, y, z)
    return math.degrees(math.atan2(y, x)), math.degrees(math.asin(z / distance)), distance


def test_slow_frames_do_not_fling_the_camera(either):
    page = either(script=STALL)
    bearing, elevation, distance = viewpoint(page)
    turn(page, to=(120, 240))
    per_pixel = 180 / plot(page, "scene", "gd.querySelector('canvas').clientHeight")
    turned = bearing + 80 * per_pixel, elevation + 40 * per_pixel, distance
    assert viewpoint(page) == pytest.approx(turned, abs=0.01)
    page.mouse.wheel(0, 100)
    settle(page)
    assert 1.1 < viewpoint(page)[2] / distance < 1.3


def test_a_turn_that_ends_outside_the_scene_survives_a_resize(either):
    page = either()
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
    turned = turn(page, to=(-40, 200))
    page.set_viewport_size({"width": 1300, "height": 800})
    settle(page)
    assert plot(page, "scene", EYE) == turned


def test_a_uav_tells_its_numbers_under_the_pointer(either):
    page = either()
    label = page.locator("#scene .annotation-text", has_text="UAV 1")

    def tells():  # each frame draws the labels anew
        label.hover(force=True)
        page.wait_for_timeout(200)
        label.hover(force=True, position={"x": 3, "y": 3})
        return page.locator("#scene .hovertext").count()

    eventually(tells)
    says(page, "#scene .hovertext", "UAV 1 at")


def test_a_link_restores_its_scenario(visit):
    page = visit()
    enter(page, "elements-box", 1500)
    click(page, "#method-fold")
    click(page, "#geometry label:has-text('Full 3D')")
    pick(page, "method", "Midpoint")
    click(page, "text=New drop")
    other = visit("?" + page.url.split("?")[1])
    shows(other, expected("midpoint", elements=1500, geometry="full_3d", drop=1))
    assert other.input_value("#elements-box") == "1500"
    click(other, "#reset")
    shows(other, expected())
    assert "?" not in other.url


def test_bad_input_keeps_the_last_good_picture(visit):
    page = visit("?height_m=200")
    enter(page, "height_m-box", "tall")
    says(page, "#error", "RIS height must be a number from 10 to 2,000 m")
    shows(page, expected(height_m=200))
    enter(page, "elements-box", 400)
    shows(page, expected(height_m=200, elements=400))
    expect(page.locator("#error")).to_be_empty()
    expect(page.locator("#height_m-box")).to_have_value("200")
    enter(page, "bandwidth_mhz-box", 5)
    says(page, "#verdict", "Infeasible")
    says(page, "#advice", "MHz would")


def test_other_views_of_the_beam_and_the_cdf(visit):
    page = visit()
    click(page, "#beam-view label:has-text('Polar')")
    click(page, "#cdf-view label:has-text('Deviation')")
    assert plot(page, "beam", "gd.data[0].type") == "scatterpolar"
    draws(page, "cdf", "gd.layout.xaxis.type == 'log'")
    assert plot(page, "cdf", "gd.layout.shapes.at(-1).x0") == pytest.approx(0.8858 / 60)


def test_a_dropped_file_shows_its_cells_and_survives_a_reload(visit, examples):
    page, text = visit(), (examples / "users.csv").read_text()
    page.evaluate(
        """(text) => { const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "mine.csv"));
        const event = new DragEvent("drop", {dataTransfer, bubbles: true});
        document.getElementById("scene").dispatchEvent(event); }""",
        text,
    )
    page.wait_for_selector("#points-summary >> text=mine.csv")
    page.reload()
    settle(page)
    result = solve(linked(page), users=examples / "users.csv")
    shows(page, result)
    assert plot(page, "scene", "gd.data.find(t => t.name == 'UAVs').x.length") == 3 * len(
        result.uavs
    )
    upload(page, "bad.csv", b"x,y\n1,b")
    page.wait_for_selector("#error >> text=bad.csv")
    says(page, "#points-summary", "mine.csv")
    upload(page, examples / "uavs.csv")
    page.wait_for_selector("#distance_m-help >> text=Does not apply")
    shows(page, solve(Scenario(geometry="full_3d"), uavs=examples / "uavs.csv"))
    assert page.is_disabled("#distance_m-box")
