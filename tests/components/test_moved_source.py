"""The map, the drag and the table of UAVs, once the source or the UAVs have moved."""

import numpy as np
import pytest
from calls import act, ask, figure, save, text, upload
from towns import box, feature, geojson

from ris_core import Scenario, solve
from ris_core.solver.scenario_file import parse_scenario

TOWERS = {"city": "generated", "environment": "high_rise", "height_m": 200}
MOVED = {"source_east_m": 251, "source_north_m": -125}
FREE = {"uav_shift_m": 60, "uav_ceiling_m": 150}


@pytest.mark.parametrize("method", ["paper", "df_relay"])
def test_the_map_says_what_the_source_stands_on(method):
    def words(settings):
        return ask("map", settings=settings, method=method)["map-stands"]

    roof_m = solve(Scenario(**TOWERS)).solution.site.city.roof_m(np.array([251.0, -125]))
    assert words(TOWERS | MOVED).startswith(
        f"Moved 251 m east and 125 m south, the source stands on a roof, {roof_m + 3:.0f} m up"
    )
    assert "stands in the street;" in words(TOWERS)
    assert "on open ground, 12 m up" in words({"source_height_m": 12})


def test_a_searched_ris_stays_in_the_city_while_the_source_is_dragged():
    request = {"settings": TOWERS | MOVED, "method": "optimized", "dragging": "place"}
    held = ask("instrument", **request, drawn={"place": [300, -60, 200]})
    there = solve(Scenario(**TOWERS, **MOVED, ris_x_m=49, ris_y_m=65), "manual")
    assert f"{there.total_power_dbm:.2f}" in text(held["power"])
    meta = figure(held, "beam")["layout"]["meta"]
    assert np.add(meta["place"][:2], meta["sourceMove"]) == pytest.approx([300, -60])


def test_the_best_place_of_another_source_is_not_compared():
    best = {"map-best": ask("map", more=True)["map-best"]}
    assert "dB more than" in ask("instrument", options=best)["map-gap"]
    assert "source has moved" in ask("instrument", settings=MOVED, options=best)["map-gap"]


def test_the_map_keeps_its_extent_while_it_shows_the_same_region():
    def meta(drawn=None, **settings):
        reply = ask("map", settings=settings, drawn={"map": drawn})
        return figure(reply, "power-map")["layout"]["meta"]

    usual, grown = meta(), meta(source_east_m=-150)
    assert grown["extent"][0] < -150 < usual["extent"][0]
    assert meta(grown)["extent"] == grown["extent"]
    assert meta(grown, distance_m=900) == meta(distance_m=900)
    for extent in ([-1e9, 0, 0, 0], ["nan"] * 4, "wide", None):
        assert meta(usual | {"extent": extent}) == usual


def test_reflected_paths_leave_the_scene_still_until_a_drag_ends():
    def layout(height_m, **request):
        settings = TOWERS | {"height_m": height_m, "reflections": True, "seed": 2, "drift_m": 0}
        return figure(ask("instrument", settings=settings, **request), "scene")["layout"]

    before = layout(60)
    drawn = {"held": before["meta"]["held"]}
    held, let_go = layout(190, dragging="height_m", drawn=drawn), layout(190, drawn=drawn)
    assert held["meta"]["cameras"] == before["meta"]["cameras"]
    assert held["scene"]["xaxis"] == before["scene"]["xaxis"] != let_go["scene"]["xaxis"]


@pytest.mark.parametrize("on_earth", [False, True])
def test_the_table_shows_and_writes_homes_as_seen_from_the_moved_source(on_earth):
    def homes_m(state):
        result = parse_scenario(save("scenario.json", state), "saved").solve()
        assert any(uav.moved_from_m for uav in result.uavs)
        return result.solution.fleet.at_home.position_m[0]

    state = {"settings": TOWERS}
    if on_earth:
        state = upload("city.geojson", geojson(feature(box(500, 560, -400, 400), height=30)))
    state = act("choose", state, changes=MOVED | FREE | {"method": "direct", "reflections": False})
    before_m = homes_m(state)
    rows = ask("editor", **state)["editor-rows"]["rows"]
    shown = [[float(row[key]) for key in ("x_m", "y_m", "height_m")] for row in rows]
    assert shown == pytest.approx(before_m, abs=0.01)
    state = act("edit_uavs", state, at=0, column="height_m", text="140")
    state = act("edit_uavs", state, at=0, column="x_m", text="600")
    before_m[0, [0, 2]] = 600, 140
    # A list in degrees is projected about its own middle, whose north differs a little.
    assert homes_m(state) == pytest.approx(before_m, abs=0.5 if on_earth else 0.01)
