"""The pictures' north and scale, and how they show a moved source, moved UAVs and reflections."""

import numpy as np
import plotly.graph_objects as go
import pytest
from test_scene import SITES, TOWERS, arrays, named, paths, seen

from ris_core import Scenario, solve
from ris_core.base.units import length
from ris_core.views.figures.flat import top_and_side_views
from ris_core.views.figures.power_map import map_figure
from ris_core.views.figures.scene import rays
from ris_core.views.figures.scene.figure import scene_figure
from ris_core.views.figures.scene.stage import Stage

BOUNCING = Scenario(
    city="generated", environment="high_rise", height_m=60, reflections=True, seed=2, drift_m=0
)


def meters(words):
    number, unit, *_ = words.split()
    return float(number) * {"m": 1, "km": 1000}[unit]


def ranges(layout, axes="xy"):
    return np.array([layout[f"{axis}axis"]["range"] for axis in axes]).T


def holds(limits, points):
    return ((points >= limits[0]) & (points <= limits[1])).all()


@pytest.mark.parametrize("site", ["default", "near", "far", "southwest", "moved source"])
def test_the_scenes_scale_is_as_long_as_it_says_and_its_arrow_points_north(site):
    result = solve(**SITES[site])
    figure, stage = scene_figure(result)[0], Stage.around(result)
    layout, ground = figure["layout"], np.reshape(stage.box, (2, 2))
    words, letter = (one for one in layout["scene"]["annotations"] if one.get("name") == "compass")
    points = arrays(named(figure, "Ground and buildings"), "xyz").astype(float)
    beside = points[((points[:, :2] < ground[0] - 1) | (points[:, :2] > ground[1] + 1)).any(axis=1)]
    bar, arrow = beside[beside[:, 2] != 0], beside[beside[:, 2] == 0]
    assert np.ptp(bar, axis=0).max() == pytest.approx(meters(words["text"]), rel=1e-4)
    [tip] = arrow[arrow[:, 1] == arrow[:, 1].max()]
    assert tip[0] == pytest.approx(arrow[:, 0].mean(), abs=0.1)
    assert letter["text"] == "N" and letter["y"] > tip[1]
    assert letter["x"] == pytest.approx(tip[0], abs=0.1)
    drawn = np.vstack([beside, *([one[axis] for axis in "xyz"] for one in (words, letter))])
    assert holds(ranges(layout["scene"], "xyz"), drawn)
    for camera in layout["meta"]["cameras"].values():
        assert np.abs(seen(stage, drawn, camera, layout["meta"]["aspect"])).max() < 1


@pytest.mark.parametrize("site", ["default", "far", "southwest"])
def test_the_map_and_the_top_view_have_a_true_scale_and_north(site):
    result = solve(**SITES[site])
    flat = top_and_side_views(scene_figure(result)[0], result)
    for figure in (map_figure(result, checked=False)[0], flat):
        [bar], (*_, words, north) = figure["layout"]["shapes"], figure["layout"]["annotations"]
        assert abs(bar["x1"] - bar["x0"]) == pytest.approx(meters(words["text"]))
        assert "↑N" in north["text"] and words["text"].endswith("east") == (figure is flat)
        assert holds(ranges(figure["layout"]), np.array([north["x"], north["y"]]))


def test_the_maps_scale_makes_way_for_the_ris():
    def bar_m(result):
        [bar] = map_figure(result, checked=False)[0]["layout"]["shapes"]
        return np.array([(bar["x0"] + bar["x1"]) / 2, bar["yanchor"]])

    x_m, y_m = before = bar_m(solve())
    assert length(bar_m(solve(Scenario(ris_x_m=x_m, ris_y_m=y_m), "manual")) - before) > 500


def test_the_map_keeps_the_city_in_place_when_the_source_moves():
    def from_corner(name, **move):
        figure = map_figure(solve(TOWERS.replace(**move)), checked=False)[0]
        limits = ranges(figure["layout"])
        return (np.concatenate(paths(named(figure, name))) - limits[0]) / np.ptp(limits, axis=0)

    move = {"source_east_m": 233.3, "source_north_m": -117}
    for name in ("Buildings", "UAVs"):
        assert from_corner(name, **move) == pytest.approx(from_corner(name), abs=2e-4)
    assert length(from_corner("Source", **move) - from_corner("Source")) > 0.2


def test_reflected_paths_stay_in_the_pictures():
    result = solve(BOUNCING)
    legs_m = np.concatenate(rays.detours(result))
    plain = solve(BOUNCING.replace(reflections=False))
    assert not holds(np.reshape(Stage.around(plain).box, (2, 2)), legs_m[:, :2])
    layout, stage = scene_figure(result)[0]["layout"], Stage.around(result)
    assert holds(np.reshape(stage.box, (2, 2)), legs_m[:, :2])
    for camera in layout["meta"]["cameras"].values():
        assert np.abs(seen(stage, legs_m, camera, 2)).max() < 1
    assert holds(ranges(map_figure(result)[0]["layout"]), legs_m[:, :2])


def test_each_move_is_drawn_and_told_and_the_cells_stay_at_home():
    free = TOWERS.replace(elements=300, height_m=300, uav_shift_m=400, uav_ceiling_m=600)
    result, staying = solve(free, "direct"), solve(free, "paper")
    moved = [uav for uav in result.uavs if uav.moved_from_m]
    ways_m = np.array([(uav.moved_from_m, uav.position_m) for uav in moved])
    (scene, note), (flat_map, caption) = scene_figure(result), map_figure(result, checked=False)
    flat = top_and_side_views(scene, result)
    for figure in (scene, flat_map, flat):
        go.Figure(figure)
        assert paths(named(figure, "UAV moves")) == pytest.approx(ways_m[..., :2], abs=0.06)
    assert holds(ranges(scene["layout"]["scene"], "xyz"), ways_m)
    assert holds(ranges(flat_map["layout"]), ways_m[..., :2])
    camera = scene["layout"]["meta"]["cameras"]["oblique"]
    assert np.abs(seen(Stage.around(result), ways_m[:, 1], camera, 2)).max() < 1
    sideways_m = length(np.diff(ways_m[..., :2], axis=1))[:, 0]
    uav = moved[sideways_m.argmax()]
    for figure in (scene, flat_map):
        [hover, *_] = (t for t in named(figure, "UAVs")["hovertext"] if f"UAV {uav.label}" in t)
        assert f"moved {sideways_m.max():.0f} m sideways" in hover
        assert f"{abs(uav.extra_fronthaul_db):.1f} dB" in hover.partition("fronthaul")[2]
    points = arrays(named(scene, "Source, UAVs and users"), "xyz")
    low = points[points[:, 2] < 5, :2]
    assert all(length(low - user_m).min() < 15 for user_m in staying.solution.site.users_m)
    assert "move" in note and "moves" in caption and scene["layout"]["meta"]["hasMoves"]
    for figure, words in (scene_figure(staying), map_figure(staying, checked=False)):
        assert "move" not in words and not figure["layout"]["meta"].get("hasMoves")
        assert "UAV moves" not in [trace.get("name") for trace in figure["data"]]
