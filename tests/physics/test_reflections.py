"""Paths round edges and off walls: closed forms, symmetries, and what methods make of them."""

import cmath
import math

import numpy as np
import pytest
from towns import HERE, box, feature, geojson, plain_loss, town

from ris_core import METHODS, InputError, Scenario, ScenarioFile, plot, solve, study
from ris_core.base.points import MapFrame
from ris_core.files.buildings import parse_buildings
from ris_core.physics.city import facades, paths
from ris_core.physics.city.footprints import placed_city
from ris_core.physics.city.generated import generated_city
from ris_core.physics.city.paths import PATH_KINDS, bounce_loss_db, find_paths, permittivity
from ris_core.physics.links.direct import umi_av_blocked_loss_db
from ris_core.views.figures import cdf
from ris_core.views.report import budget_table

WAVELENGTH_M = 0.299792458 / 3.5
CONCRETE = 5.24 - 17.98j * 0.0462 * 3.5**0.7822 / 3.5
SCREEN = (box(195, 205, -30, 30), 300)
NORTH = (box(-100, 500, 80, 100), 300)
SOUTH = (box(-100, 500, -100, -80), 300)
TOWERS = Scenario(city="generated", environment="high_rise", geometry="full_3d", reflections=True)


def city_of(*blocks):
    return placed_city(town(*blocks), MapFrame((11.0, 48.0)))


def between(city, start, end, eta=CONCRETE):
    return find_paths(city, np.array(start, float), np.array(end, float), WAVELENGTH_M, eta)


def of_kind(found, kind):
    return found.loss_db[found.kind == PATH_KINDS.index(kind)].tolist()


def fresnel_db(cosine):
    """From Snell's law, and not by the solver's form."""
    index = cmath.sqrt(CONCRETE)
    inside = index * cmath.sqrt(1 - (1 - cosine**2) / index**2)
    return -20 * math.log10(abs((cosine - inside) / (cosine + inside)))


def edge_db(detour_m):
    v = 2 * math.sqrt(detour_m / WAVELENGTH_M) - 0.1
    return 6.9 + 20 * math.log10(math.hypot(v, 1) + v)


def random_blocks(seed):
    rng = np.random.default_rng(seed)
    return [
        (box(x, x + rng.uniform(25, 55), y, y + rng.uniform(25, 55)), rng.uniform(15, 110))
        for x in range(20, 400, 70)
        for y in range(-190, 200, 70)
    ]


def street_hops(seed, count=12):
    """From the streets of `random_blocks` to above them."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        x = 12 + 70 * rng.integers(6, size=2) + rng.uniform(-3, 3, 2)
        yield (x[0], rng.uniform(-190, 190), rng.uniform(2, 30)), (x[1], rng.uniform(-190, 190), 70)


def test_concrete_and_metal_reflect_as_published():
    assert permittivity("concrete", 3.5) == pytest.approx(CONCRETE)
    assert bounce_loss_db(np.array([1, 0.5]), CONCRETE) == pytest.approx([8.08, 4.14], abs=0.01)
    assert bounce_loss_db(np.array(1), permittivity("metal", 3.5)) < 0.01


def test_one_wall_gives_its_image():
    found = between(city_of(SCREEN, NORTH), (0, 0, 10), (400, 0, 60))
    straight_m, path_m = math.hypot(400, 50), math.hypot(400, 160, 50)
    expected_db = fresnel_db(160 / path_m) + 20 * math.log10(path_m / straight_m)
    assert of_kind(found, "wall") == pytest.approx([expected_db], abs=0.01)
    assert PATH_KINDS[found.kind[0]] == "wall"
    assert found.turns_m[0] == pytest.approx(np.array([(200, 80, 35)] * 2), abs=0.05)


def test_a_canyon_gives_two_paths_of_each_order():
    found = between(city_of((box(195, 205, -10, 10), 300), NORTH, SOUTH), (0, 20, 9), (400, -20, 9))
    straight_m = math.hypot(400, 40)

    def by_images(across_m, bounces):
        path_m = math.hypot(400, across_m)
        return bounces * fresnel_db(across_m / path_m) + 20 * math.log10(path_m / straight_m)

    assert of_kind(found, "wall") == pytest.approx([by_images(160, 1)] * 2, abs=0.01)
    # Both paths of two bounces cross the street's middle at the pillar, which blocks them.
    assert not of_kind(found, "two_walls")
    found = between(city_of((box(95, 105, 0, 25), 300), NORTH, SOUTH), (0, 20, 9), (400, -20, 9))
    assert of_kind(found, "two_walls") == pytest.approx(
        [by_images(280, 2), by_images(360, 2)], abs=0.01
    )


def test_a_corner_and_a_roof_edge_are_knife_edges():
    start, end = (0, 0, 10), (400, 0, 50)
    found = between(city_of(([(200, 20), (150, -300), (250, -300)], 300)), start, end)
    path_m, straight_m = math.hypot(2 * math.hypot(200, 20), 40), math.dist(start, end)
    expected_db = edge_db(path_m - straight_m) + 20 * math.log10(path_m / straight_m)
    assert of_kind(found, "corner")[0] == pytest.approx(expected_db, abs=0.02)
    found = between(city_of((box(100, 300, -900, 900), 30)), start, end)
    path_m = math.dist(start, (100, 0, 30)) + math.dist((100, 0, 30), end)
    expected_db = edge_db(path_m - straight_m) + 20 * math.log10(path_m / straight_m)
    assert of_kind(found, "roof_edge") == pytest.approx([expected_db], abs=0.02)


def test_a_courtyard_reflects_inward():
    ring = feature(box(-60, 460, -100, 100), box(-40, 440, -80, 80), height=300)
    buildings = parse_buildings(geojson(ring, feature(SCREEN[0], height=300)), "yard")
    found = between(placed_city(buildings, MapFrame((11.0, 48.0))), (0, 0, 10), (400, 0, 60))
    plain = between(city_of(SCREEN, NORTH, SOUTH), (0, 0, 10), (400, 0, 60))
    assert of_kind(found, "wall") == pytest.approx(of_kind(plain, "wall"), abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_swapping_ends_turning_the_site_and_splitting_walls_change_nothing(seed):
    blocks, (cos, sin) = random_blocks(seed), (math.cos(0.7), math.sin(0.7))

    def turned(x, y, *z):
        return (cos * x - sin * y, sin * x + cos * y, *z)

    def split(ring):
        ahead = [*ring[1:], ring[0]]
        return [
            p for a, b in zip(ring, ahead, strict=True) for p in (a, np.average([a, b], 0, [2, 1]))
        ]

    city = city_of(*blocks)
    spun = city_of(*(([turned(*corner) for corner in ring], top) for ring, top in blocks))
    cut = city_of(*((split(ring)[::-1], top) for ring, top in blocks))
    for start, end in street_hops(seed):
        found, back = between(city, start, end), between(city, end, start)
        assert back.loss_db == pytest.approx(found.loss_db)
        assert back.turns_m[0, ::-1] == pytest.approx(found.turns_m[0])
        # Corners are stored to a centimeter.
        assert between(spun, turned(*start), turned(*end)).total_db == pytest.approx(
            found.total_db, abs=0.3
        )
        assert between(cut, start, end).total_db == pytest.approx(found.total_db, abs=0.3)


@pytest.mark.parametrize("seed", range(3))
def test_every_leg_is_free_and_the_views_lose_no_path(seed, monkeypatch):
    city = city_of(*random_blocks(seed))
    prisms = city.prisms((-100, -300, 600, 300))
    hops = list(street_hops(seed))
    found = [between(city, *hop) for hop in hops]
    for (start, end), one in zip(hops, found, strict=True):
        for first, last in one.turns_m[one.kind > PATH_KINDS.index("roof_edge")][:5]:
            for a, b in ((start, first), (first, last), (last, end)):
                ends = np.array([[0.998, 0.002], [0.002, 0.998]]) @ [a, b]
                assert math.dist(a, b) == 0 or not plain_loss(prisms, *ends, WAVELENGTH_M)[1]

    def all_that_face(self, walls, eye):
        return walls[self.ahead_m(walls, eye[:2]) > 0]

    monkeypatch.setattr(facades.Facades, "in_view", all_that_face)
    monkeypatch.setattr(paths, "_view_from", paths._view_from.__wrapped__)
    assert sum(len(one.kind) for one in found) > 50
    for hop, one in zip(hops, found, strict=True):
        assert between(city, *hop).loss_db == pytest.approx(one.loss_db)


@pytest.mark.parametrize("others", [(), (NORTH,)])
def test_the_loss_never_falls_as_a_hop_sinks_into_a_roofs_shadow(others):
    city = city_of((box(100, 120, -30, 30), 30), *others)
    heights_m = np.arange(104, 80, -0.5)  # it grazes at 90 m
    loss_db = [between(city, (0, 0, 10), (400, 0, height)).total_db for height in heights_m]
    assert loss_db[0] == 0 < loss_db[-1] and np.diff(loss_db).min() > -0.02
    assert np.diff(loss_db)[abs(heights_m[1:] - 90) < 2].max() < 0.7  # no jump at the border


def test_a_generated_city_gives_the_paths_of_the_same_blocks_from_a_file():
    grid = generated_city("high_rise", 0)
    prisms = grid.prisms((-800, -900, 1200, 900))
    same = city_of(*((prism.rings[0].tolist(), prism.height_m) for prism in prisms))
    for end in ((400, 30, 130), (350, -90, 140)):
        totals_db = [between(city, (0, 0, 2), end).total_db for city in (grid, same)]
        assert totals_db[0] == pytest.approx(totals_db[1], abs=0.3) and totals_db[0] > 3


def test_too_much_work_is_refused(monkeypatch):
    with pytest.raises(InputError, match="shorten the link, or turn reflections off"):
        solve(TOWERS.replace(distance_m=50_000), "direct")
    monkeypatch.setattr(paths, "MOST_PAIRS", 3)
    with pytest.raises(InputError, match="keep fewer buildings"):
        between(city_of(*random_blocks(0)), (12, 0, 2), (362, 100, 70))


def test_the_direct_link_adds_its_paths_and_has_a_range():
    site = {"uavs": [(400, 0, 60, 50)], "buildings": town(SCREEN, NORTH)}
    plain = Scenario(source_height_m=10, **HERE)
    dull, bright, metal = (
        solve(plain.replace(**changes), "direct", **site)
        for changes in ({}, {"reflections": True}, {"reflections": True, "wall_material": "metal"})
    )
    loss_db = between(city_of(SCREEN, NORTH), (0, 0, 10), (400, 0, 60)).total_db
    [before], [uav] = dull.uavs, bright.uavs
    assert (before.path_kind, uav.path_kind, uav.line_of_sight) == ("over_roofs", "wall", False)
    assert uav.building_loss_db == pytest.approx(loss_db)
    assert before.power_dbm - uav.power_dbm == pytest.approx(before.building_loss_db - loss_db)
    assert metal.total_power_dbm < bright.total_power_dbm - 2
    # UMi-AV costs less than the roofs here, and more than the wall.
    distance_m = math.hypot(400, 50)
    aerial_db = 32.4 + (43.2 - 7.6 * math.log10(60)) * math.log10(distance_m) + 20 * math.log10(3.5)
    assert dull.rough_walls_dbm == pytest.approx(before.power_dbm - before.path_loss_db + aerial_db)
    assert bright.rough_walls_dbm == bright.total_power_dbm
    assert umi_av_blocked_loss_db(200, 100, 3.5) == pytest.approx(107.7102, abs=1e-3)


@pytest.mark.parametrize("method", ["paper", "exhaustive", "manual"])
def test_the_ris_steers_at_the_bounce_and_not_through_the_building(method):
    site = {"uavs": [(400, 0, 60, 50)], "buildings": town(SCREEN, NORTH)}
    scenario = Scenario(geometry="full_3d", height_m=100, reflections=True, **HERE)
    result = solve(scenario, method, **site)
    [uav], ris = result.uavs, np.array(result.ris_position_m)
    toward_image = np.array([400, 160, 60]) - ris
    assert uav.path_kind == "wall" and result.source_path_kind == "straight"
    assert uav.sin_aod == pytest.approx(toward_image[0] / np.linalg.norm(toward_image), abs=1e-4)
    assert uav.gain_db == pytest.approx(20 * math.log10(300), abs=0.3)

    # Each path has the gain of its own angle.
    found = between(city_of(SCREEN, NORTH), ris, uav.position_m)
    rays, powers = found.turns_m[:8, 0] - ris, 10 ** (-found.loss_db / 10)
    slopes = 0.1 * (rays[:, 0] / np.linalg.norm(rays, axis=1) - ris[0] / np.linalg.norm(ris))
    fields = np.exp(1j * (result.phases_rad + 2 * np.pi * np.outer(slopes, range(300)))).sum(axis=1)
    assert uav.gain_db == pytest.approx(10 * np.log10(powers[:8] @ abs(fields) ** 2 / powers.sum()))
    [drawn] = [trace for trace in plot(result).data if trace.name == "Strongest paths"]
    assert max(y for y in drawn.y if y is not None) == pytest.approx(80, abs=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_and_study_sees_the_same_reflections(method):
    hardware = {"rows": 2, "sway_deg": 0.1, "beam_squint": True, "element_aperture": True}
    scenario = TOWERS.replace(users=20, height_m=130, distance_m=600, elements=64, **hardware)
    result = solve(scenario, method)
    [row] = study("power-cdf", scenario, drops=1, methods=[method]).rows
    assert row["median_dbm"] == pytest.approx(result.to_dict()["total_power_dbm"])
    assert {uav.path_kind for uav in result.uavs} <= set(PATH_KINDS)
    if not all(uav.line_of_sight for uav in result.uavs):
        roofs = solve(scenario.replace(reflections=False), method)
        assert roofs.uavs[0].path_kind in PATH_KINDS[:2] and result.lower_bound_dbm is None


def test_without_buildings_the_setting_changes_nothing():
    assert solve(Scenario(reflections=True)).total_power_dbm == solve().total_power_dbm


def test_the_study_of_rivals_counts_each_drop():
    scenario = Scenario(users=3, height_m=200)
    found = study("rivals", scenario, drops=3, methods=["paper"], sweep={"distance_m": [500]})
    row, city = found.rows[-1], scenario.replace(**TOWERS.changes() | {"geometry": "in_plane"})
    drops = [city.replace(distance_m=500, drop=drop, drift_m=0) for drop in range(3)]
    own = np.array([solve(one).total_power_dbm for one in drops])
    direct = [solve(one, "direct") for one in drops]
    assert row["environment"] == "high_rise"
    for name, key in (("direct", "total_power_dbm"), ("rough_direct", "rough_walls_dbm")):
        savings_db = [getattr(one, key) for one in direct] - own
        assert row[f"saving_over_{name}_db"] == pytest.approx(np.median(savings_db))
        assert row[f"beats_{name}_share"] == pytest.approx((savings_db > 0).mean())
    with pytest.raises(InputError, match="methods with an RIS"):
        study("rivals", methods=["direct"])


def test_a_path_over_the_roofs_is_drawn_on_them():
    found = between(city_of((box(100, 300, -2000, 2000), 50)), (0, 0, 2), (400, 0, 20))
    assert PATH_KINDS[found.kind[0]] == "over_roofs"
    assert found.turns_m[0] == pytest.approx(np.array([(100, 0, 50), (300, 0, 50)]), abs=0.05)


def test_a_first_hop_that_bounces_is_named_in_the_table_and_the_advice():
    scenario = Scenario(geometry="full_3d", reflections=True, ris_x_m=400, max_power_dbm=30, **HERE)
    result = solve(scenario, "manual", uavs=[(900, 0, 60, 50)], buildings=town(SCREEN, NORTH))
    assert budget_table(result).rows[0][-3] == "off a wall to the RIS, then straight"
    loss_db = result.uavs[0].building_loss_db
    assert result.infeasibility.cause.startswith("Buildings block the hop from the source")
    assert result.infeasibility.cause.endswith(f"which costs {loss_db:.1f} dB.")


def test_charts_draw_both_ends_of_the_direct_links_range():
    scenario = TOWERS.replace(users=5, distance_m=600)
    rough_dbm = sorted(solve(scenario.replace(drop=k), "direct").rough_walls_dbm for k in range(3))
    options = {"drops": 3, "methods": ["direct"]}
    tally = cdf.empty_tally()
    while len(tally["powers"]) < 3:
        cdf.add_drops(tally, ScenarioFile(scenario, "direct"), 3)
    charts = [
        cdf.cdf_chart(solve(scenario, "direct"), {"direct": tally}, True),
        *study("power-cdf", scenario, **options).charts(),
        *study("distance", scenario, sweep={"distance_m": 600}, **options).charts(),
    ]
    page, drops, sweep = (
        next(one for one in chart.series if one.name == "Direct, rough walls") for chart in charts
    )
    assert [*page.x, *drops.x, *sweep.y] == pytest.approx([*rough_dbm * 2, rough_dbm[1]], abs=1e-3)
