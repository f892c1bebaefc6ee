"""The scene and the map show what the solver found."""

import base64
import itertools
import json

import numpy as np
import pytest

from ris_core import Scenario, solve
from ris_core.base.units import length
from ris_core.solver.maps import gain_at_db
from ris_core.views.charts.spec import BLOCKED, CLEAR, PARTS
from ris_core.views.figures.beam import beam_figure
from ris_core.views.figures.flat import top_and_side_views
from ris_core.views.figures.frame import uav_colors
from ris_core.views.figures.power_map import map_figure
from ris_core.views.figures.scene import rays
from ris_core.views.figures.scene.figure import scene_figure
from ris_core.views.figures.scene.lobe import outline_m
from ris_core.views.figures.scene.stage import Stage

TOWERS = Scenario(city="generated", environment="high_rise", geometry="full_3d", elements=500)
SITES = {
    "default": {},
    "near": {"scenario": Scenario(distance_m=0, region_m=100)},
    "far": {"scenario": Scenario(distance_m=30_000, height_m=1500)},
    "top of the slider": {"scenario": Scenario(height_m=400)},
    "southwest": {"uavs": [(-700, -900, 60, 20), (-800, -700, 500, 20)]},
    "midpoint": {"method": "midpoint"},
    "behind": {"scenario": Scenario(ris_x_m=-900, ris_y_m=700), "method": "manual"},
    "direct": {"method": "direct"},
    "relay": {"method": "df_relay"},
    "towers": {"scenario": TOWERS},
    "moved source": {"scenario": Scenario(source_east_m=1500, source_north_m=600)},
}


def named(figure, name):
    return next(trace for trace in figure["data"] if trace.get("name") == name)


def arrays(mesh, keys):
    return np.column_stack(
        [np.frombuffer(base64.b64decode(mesh[k]["bdata"]), mesh[k]["dtype"]) for k in keys]
    )


def paths(trace):
    runs = itertools.groupby(zip(trace["x"], trace["y"], strict=True), lambda xy: None in xy)
    return [np.array(list(run)) for gap, run in runs if not gap]


def seen(stage, points_m, camera, aspect):
    """Where points appear through Plotly's 45° lens; the picture spans −1 to 1 both ways."""
    eye, center, up = (np.array(list(camera[key].values())) for key in ("eye", "center", "up"))
    right = np.cross(center - eye, up)
    axes = np.array([right, np.cross(right, center - eye), center - eye])
    local = (stage.placed(points_m) - eye) @ axes.T / length(axes)
    return local[:, :2] / local[:, 2:] / np.tan(np.pi / 8) / [aspect, 1]


@pytest.mark.parametrize("site", SITES)
def test_every_camera_shows_the_whole_link(site):
    result = solve(**SITES[site])
    figure, _ = scene_figure(result)
    json.dumps([figure, top_and_side_views(figure, result), map_figure(result)], allow_nan=False)
    ends_m = np.array([end for hop, _ in rays.hops(result) for end in hop])
    stage, meta = Stage.around(result), figure["layout"]["meta"]
    assert ((ends_m >= stage.limits_m[0]) & (ends_m <= stage.limits_m[1])).all()
    for camera in meta["cameras"].values():
        assert np.abs(seen(stage, ends_m, camera, meta["aspect"])).max() < 1
    first = seen(stage, ends_m, figure["layout"]["scene"]["camera"], 1.5)
    assert np.abs(first).max() < 1 and np.ptp(first, axis=0).max() > 0.4


def test_the_buildings_are_one_mesh_of_the_citys_own_roofs():
    result = solve(TOWERS)
    mesh = named(scene_figure(result)[0], "Ground and buildings")
    faces = arrays(mesh, "xyz")[arrays(mesh, "ijk")].astype(float)
    roofs = faces[(np.ptp(faces[..., 2], axis=1) == 0) & (faces[:, 0, 2] > 2)].mean(axis=1)
    assert len(roofs) > 400
    assert result.solution.site.city.roof_m(roofs[:, :2]) == pytest.approx(roofs[:, 2], abs=0.01)


def test_the_flat_views_show_the_buildings_and_those_under_the_hops():
    result = solve(TOWERS)
    city, flat = result.solution.site.city, top_and_side_views(scene_figure(result)[0], result)
    middles = np.array([plan.mean(axis=0) for plan in paths(named(flat, "Buildings"))])
    assert len(middles) > 200 and city.roof_m(middles, 0.1).all()
    fronts = np.array(paths(named(flat, "Under the hops")))
    along_m = np.concatenate([np.linspace(*hop, 20_000) for hop, _ in rays.hops(result)])
    roofs_m = city.roof_m(along_m[:, :2])
    assert set(fronts[:, 2, 1]) == set(roofs_m.round(1)) - {0}
    x_m, roofs_m = along_m[roofs_m > 0, :1], roofs_m[roofs_m > 0, None].round(1)
    within = (x_m > fronts[:, 0, 0] - 0.1) & (x_m < fronts[:, 1, 0] + 0.1)
    assert (within & (roofs_m == fronts[:, 2, 1])).any(axis=1).all()


def test_a_hop_has_one_color_in_the_scene_the_beam_and_the_table():
    result = solve(TOWERS)
    colors = uav_colors(result)
    assert [color for _, color in rays.hops(result)] == [CLEAR, *colors]
    assert [color == BLOCKED for color in colors] == [not u.line_of_sight for u in result.uavs]
    assert set(colors) == {BLOCKED, *PARTS[:2]}
    dots = [trace for trace in beam_figure(result)["data"] if trace["mode"] == "markers"]
    drawn = {round(x, 6): trace["marker"]["color"] for trace in dots for x in trace["x"]}
    assert [drawn[round(uav.sin_aod, 6)] for uav in result.uavs] == colors


def test_a_cross_marks_where_a_hop_is_inside_a_building():
    result = solve(TOWERS)
    labels = scene_figure(result)[0]["layout"]["scene"]["annotations"]
    crosses = np.array([[one[axis] for axis in "xyz"] for one in labels if one["text"] == "✖"])
    assert len(crosses) == uav_colors(result).count(BLOCKED)
    assert (result.solution.site.city.roof_m(crosses[:, :2], 0.1) > crosses[:, 2]).all()


@pytest.mark.parametrize("method", ["paper", "random"])
def test_the_lobe_reaches_each_way_as_far_as_the_field(method):
    result = solve(Scenario(geometry="full_3d", max_subarrays=1), method)
    outline = outline_m(result, Stage.around(result))
    along = outline[:, 0] / length(outline) - result.ris_position_m[0] / length(
        np.array(result.ris_position_m)
    )
    field = abs(
        np.exp(2j * np.pi * 0.1 * np.outer(along, range(300)) + 1j * result.phases_rad).sum(1)
    )
    toward = np.array([uav.position_m for uav in result.uavs]) - result.ris_position_m
    assert length(outline) == pytest.approx(0.42 * length(toward).mean() * field / 300, rel=0.02)
    assert gain_at_db(result, toward + result.ris_position_m) == pytest.approx(
        [uav.gain_db for uav in result.uavs]
    )


@pytest.mark.parametrize("drop", range(8))
def test_the_uavs_labels_do_not_cover_each_other(drop):
    result = solve(Scenario(drop=drop))
    layout = scene_figure(result)[0]["layout"]
    labels = [one for one in layout["scene"]["annotations"] if "hovertext" in one]
    at_m = np.array([[one[axis] for axis in "xyz"] for one in labels])
    dots = seen(Stage.around(result), at_m, layout["meta"]["cameras"]["oblique"], 2) * [330, -165]
    middles = dots + [[one["ax"], one["ay"]] for one in labels]
    halves = np.array([[4.5 * len(one["text"]) + 3, 9] for one in labels])
    assert len(labels) == len(result.uavs)
    for a, b in itertools.combinations(range(len(labels)), 2):
        assert (abs(middles[a] - middles[b]) > halves[a] + halves[b]).any()


# Machado, Oliveira and Fernandes (2009), at full severity.
@pytest.mark.parametrize(
    "sight",
    [
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    ],
    ids=["protan", "deutan"],
)
def test_color_blind_readers_can_tell_the_hops_apart(sight):
    def seen(color):
        linear = (np.array(list(bytes.fromhex(color[1:]))) / 255) ** 2.2
        return 255 * np.clip(np.array(sight) @ linear, 0, 1) ** (1 / 2.2)

    for first, second in [(CLEAR, BLOCKED), *itertools.combinations([BLOCKED, *PARTS[:3]], 2)]:
        assert length(seen(first) - seen(second)) > 45, (first, second)


def test_the_maps_hatching_covers_the_places_with_a_blocked_hop():
    import shapely

    scenario = TOWERS.replace(height_m=300, geometry="in_plane", elements=50)
    figure = map_figure(solve(scenario))[0]
    cells, hatch = figure["data"][0], named(figure, "A hop is blocked")
    points = np.array([hatch["x"], hatch["y"]], dtype=float).T
    rings = [r[:-1] for r in np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]]
    verdicts = []
    for x, y in itertools.product(cells["x"][3:40:9], cells["y"][3::9]):
        hatched = sum(shapely.contains_xy(shapely.Polygon(ring), x, y) for ring in rings) % 2
        there = solve(scenario.replace(ris_x_m=x, ris_y_m=y), "manual")
        verdicts.append(not all(uav.line_of_sight for uav in there.uavs))
        assert hatched == verdicts[-1]
    assert len(set(verdicts)) == 2


def test_the_camera_holds_still_while_the_distance_is_dragged():
    near, far = (scene_figure(solve(Scenario(distance_m=d)), wide=True)[0] for d in (700, 2500))
    assert near["layout"]["meta"]["cameras"] == far["layout"]["meta"]["cameras"]
