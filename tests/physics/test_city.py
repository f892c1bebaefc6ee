from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.special import fresnel
from towns import HERE, box, degrees, plain_loss, town

from ris_core import Scenario, read_buildings
from ris_core.base.points import MapFrame
from ris_core.physics.air import rain_db_per_km
from ris_core.physics.city import walls
from ris_core.physics.city.diffraction import Edges, knife_edge_db, roof_losses
from ris_core.physics.city.footprints import placed_city
from ris_core.physics.city.generated import PARAMETERS, generated_city
from ris_core.physics.sites.site import make_site

WAVELENGTH = 0.299792458 / 3.5
AREA = (-150, -300, 900, 300)


def city_of(*blocks):
    return make_site(Scenario(**HERE), buildings=town(*blocks)).city


def trace(city, starts, ends):
    starts, ends = np.broadcast_arrays(np.atleast_2d(starts) * 1.0, np.atleast_2d(ends) * 1.0)
    loss, blocked = city.trace(starts, ends[:, :2], ends[None, :, 2], WAVELENGTH)
    return loss[0], blocked[0]


def places(seed, count, top=130):
    return np.random.default_rng(seed).uniform([0, -180, 1], [750, 180, top], (count, 3))


@pytest.fixture(params=["file", "generated"])
def city(request, examples):
    if request.param == "generated":
        return generated_city("dense_urban", 3)
    return make_site(Scenario(), buildings=read_buildings(examples / "town.geojson")).city


@pytest.mark.parametrize(
    ("blocks", "ground", "ends", "ghz", "expected"),
    [
        # Py1812 gives the same, but for the last two: 49.370, and 52.502 with its small angles.
        ([(490, 510, 20)], 1000, (30, 30), 3.5, 0),
        ([(490, 510, 28)], 1000, (30, 30), 3.5, 2.899),
        ([(490, 510, 40)], 1000, (30, 30), 3.5, 32.539),
        ([(490, 510, 40)], 1000, (30, 30), 28, 41.729),
        ([(490, 510, 40)], 1000, (30, 30), 60, 45.077),
        ([(100, 130, 25), (400, 440, 60), (800, 830, 55)], 1000, (2, 45), 3.5, 49.314),
        ([(10, 18, 90)], 20, (2, 150), 3.5, 26.224),
    ],
)
def test_known_profiles(blocks, ground, ends, ghz, expected):
    t, top = np.array([(x / ground, top) for *sides, top in blocks for x in sides]).T
    start, end = np.array([ends[0]], float), np.array([[ends[1]]], float)
    edges, wavelength = Edges(np.zeros(len(t), int), t, top), 0.299792458 / ghz
    loss, _ = roof_losses(edges, np.array([ground], float), start, end, wavelength)
    assert loss[0, 0] == pytest.approx(expected, abs=1e-3)
    city = city_of(*((box(west, east), top) for west, east, top in blocks))
    loss, _ = city.trace(np.array([[0, 0, ends[0]]]), np.array([[ground, 0]]), end, wavelength)
    assert loss[0, 0] == pytest.approx(expected, abs=0.05)  # corners are kept to a centimeter


def test_the_knife_edge_follows_fresnel():
    v = np.linspace(-0.7, 8, 60)
    s, c = fresnel(v)
    exact = -10 * np.log10(((0.5 - c) ** 2 + (0.5 - s) ** 2) / 2)
    assert knife_edge_db(v) == pytest.approx(exact, abs=0.15)


@pytest.mark.parametrize("shared", ["start", "end", "neither"])
def test_it_agrees_with_trying_every_wall(city, shared):
    starts, ends, prisms = places(1, 60, 60), places(2, 60), city.prisms(AREA)
    if shared != "neither":
        {"start": starts, "end": ends}[shared][:] = (380, 30, 45)
    loss, blocked = trace(city, starts, ends)
    plain = [plain_loss(prisms, *hop, WAVELENGTH) for hop in zip(starts, ends, strict=True)]
    assert loss == pytest.approx([one[0] for one in plain], abs=1e-5)
    assert blocked.tolist() == [one[1] for one in plain]
    assert 3 < blocked.sum() < 57


def test_grazing_hops_agree_too(city):
    """Low walls are skipped, and these hops would show a wall skipped wrongly."""
    prisms = city.prisms(AREA)
    for start, end in zip(places(3, 12), places(4, 12), strict=True):
        heights = np.arange(10, 200, 0.5)
        level = [
            np.column_stack([np.tile(p[:2], (len(heights), 1)), heights]) for p in (start, end)
        ]
        loss, _ = trace(city, *level)
        last = np.flatnonzero(loss)[-1:].sum()
        for at in (last, last + 1):
            assert loss[at] == pytest.approx(
                plain_loss(prisms, level[0][at], level[1][at], WAVELENGTH)[0], abs=1e-5
            )


def test_verdicts_agree_with_shapely(city):
    prisms = city.prisms(AREA)
    shapes = np.array([shapely.Polygon(rings[0], rings[1:]) for rings, *_ in prisms])
    tops, ends = np.array([prism.height_m for prism in prisms]), places(5, 150, 250)
    ends = ends[ends[:, 2] > city.roof_m(ends[:, :2])]
    # From the ground, the part of a ray that is under a roof is the start of its track.
    reach = ends[:, None, :2] * np.minimum(tops / ends[:, None, 2], 1)[..., None]
    low = shapely.linestrings(np.stack([0 * reach, reach], axis=-2))
    assert (trace(city, (0, 0, 0), ends)[1] == shapely.intersects(low, shapes).any(axis=1)).all()
    for within in (0, 5, 30):
        near = shapely.dwithin(shapely.points(ends[:, None, :2]), shapes, within)
        assert city.roof_m(ends[:, :2], within) == pytest.approx((near * tops).max(axis=1))


def test_swapping_the_ends_or_turning_the_site_changes_nothing(city):
    starts, ends = places(6, 200), places(7, 200)
    loss = trace(city, starts, ends)[0]
    assert trace(city, ends, starts)[0] == pytest.approx(loss, abs=1e-5)
    cos, sin = np.cos(np.radians(137)), np.sin(np.radians(137))
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    origin = tuple(np.array(city.origin_m) @ turn[:2, :2])
    turned = replace(city, origin_m=origin, angle_deg=city.angle_deg + 137)
    assert trace(turned, starts @ turn, ends @ turn)[0] == pytest.approx(loss, abs=1e-5)


def test_splitting_a_building_changes_no_shadow():
    whole = city_of((box(300, 400), 60))
    halves = city_of((box(300, 350), 60), (box(350, 400), 60))
    ends = places(8, 300, 200)
    ends = ends[ends[:, 0] > 410]
    (one, blocked), (two, also) = (trace(city, (0, 0, 10), ends) for city in (whole, halves))
    assert (blocked == also).all() and blocked.any()
    assert two == pytest.approx(one, abs=0.05)


def test_heights_that_share_a_track_and_fans_cut_into_parts(city, monkeypatch):
    ends, heights = places(9, 300), np.arange(20, 200, 25.0)
    starts = np.tile([0.0, 0, 2], (len(ends), 1))
    alone = [trace(city, starts, ends * [1, 1, 0] + [0, 0, height])[0] for height in heights]
    monkeypatch.setattr(walls, "_MOST_PAIRS", 100)
    together, _ = city.trace(starts, ends[:, :2], np.outer(heights, np.ones(300)), WAVELENGTH)
    assert together == pytest.approx(np.array(alone), abs=1e-9)


def test_a_vertical_hop_and_a_hop_of_no_length_are_clear(city):
    assert not trace(city, (0, 0, 0), [(0, 0, 150), (0, 0, 0)])[0].any()


@pytest.mark.parametrize("environment", PARAMETERS)
def test_a_generated_city_has_its_statistics(environment):
    share, per_km2, mode = PARAMETERS[environment]
    city = generated_city(environment, 0)
    prisms = city.prisms((-1500, -1500, 1500, 1500))
    assert len(prisms) / 9 == pytest.approx(per_km2, rel=0.02)
    assert shapely.Polygon(prisms[0].rings[0]).area * per_km2 / 1e6 == pytest.approx(share)
    assert np.mean([p.height_m for p in prisms]) == pytest.approx(mode * 1.2533, rel=0.03)
    assert city.roof_m(np.zeros(2), 5) == 0
    tallest = city.prisms((-1500, -1500, 1500, 1500), most=3)
    assert sorted(p.height_m for p in tallest) == sorted(p.height_m for p in prisms)[-3:]


def test_only_the_seed_and_the_environment_shape_a_generated_city():
    base = Scenario(city="generated")
    moved = base.replace(distance_m=3000, height_m=99, drop=4, users=7)
    assert make_site(moved).city == make_site(base).city
    one, other = (make_site(base.replace(seed=seed)).city.prisms(AREA) for seed in (0, 1))
    assert one[0].height_m != other[0].height_m


def test_buildings_lie_where_the_globe_puts_them():
    source = degrees(-9000, 2000)
    [prism] = placed_city(town((box(0, 800, 0, 600), 9)), MapFrame(source)).prisms(
        (0, -9e3, 2e4, 9e3)
    )
    corners = np.array([degrees(*corner) for corner in box(0, 800, 0, 600)])
    assert prism.rings[0] == pytest.approx(MapFrame(source).to_meters(*corners.T), abs=0.02)


@pytest.mark.parametrize(
    ("ghz", "itur"),
    [(3.5, 0.0111), (10, 0.6959), (22.235, 3.266), (39, 7.031), (73, 11.17), (140, 12.759)],
)
def test_rain_follows_itur(ghz, itur):
    assert rain_db_per_km(ghz, 25) == pytest.approx(itur, rel=0.02)
