"""The maps and the mission, read back by GDAL and MAVSDK, and the notes that go with them."""

import html
import json
import math
import struct
import threading
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest
import shapely
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.mission_raw import MissionRaw
from pyproj import Geod
from towns import HERE, box, feature, geojson, town

from ris_core import InputError, Scenario, solve
from ris_core.base.points import make_points
from ris_core.files.buildings import parse_buildings
from ris_core.physics.city.generated import generated_city
from ris_core.views.flight import flight_notes, pilot_notes

WGS84 = Geod(ellps="WGS84")
TAKEOFF, WAYPOINT, HOLD = 22, 16, 17
UAVS = [(600, 80, 60, 40), (640, -90, 45, 30)]
LABELS = ["<b>Süd</b> & ]]>", 'bell\a "x"']


def by_hand(x, y, height, *blocks, uavs=UAVS, **settings):
    """An RIS at a given place among (ring, height) blocks."""
    place = {"ris_x_m": x, "ris_y_m": y, "height_m": height}
    scenario = Scenario(geometry="full_3d", elements=32, **HERE | place | settings)
    return solve(scenario, "manual", uavs=uavs, buildings=town(*blocks) if blocks else None)


def meters(longitude, latitude):
    """East and north of `HERE`."""
    bearing, _, far = WGS84.inv(11, 48, longitude, latitude)
    return far * math.sin(math.radians(bearing)), far * math.cos(math.radians(bearing))


@pytest.fixture(scope="module")
def result():
    """From a roof, over a tower and down behind it. One UAV has moved, and labels are awkward."""
    columns = dict(zip(("x_m", "y_m", "height_m", "demand_mbps"), np.transpose(UAVS), strict=True))
    blocks = (box(-20, 20, -20, 20), 30), (box(100, 120, 20, 60), 135)
    points = make_points("uavs", columns, LABELS)
    found = by_hand(300, 100, 90, *blocks, uavs=points, heading_deg=30, tilt_deg=5)
    moved = replace(found.uavs[0], moved_from_m=(570, 40, 35), extra_fronthaul_db=4.5)
    return replace(found, uavs=(moved, found.uavs[1]))


@pytest.fixture
def gdal(tmp_path):
    """Save a result, and return the features of all layers by name, each with its `shape`."""

    def read(result, suffix):
        result.save(path := tmp_path / f"site{suffix}")
        rows = []
        for layer, _ in pyogrio.list_layers(path):
            meta, _, shapes, columns = pyogrio.raw.read(path, layer=layer)
            assert meta["crs"] == "EPSG:4326"
            names = ["shape", *map(str.lower, meta["fields"])]
            cells = zip(shapely.from_wkb(shapes), *columns, strict=True)
            rows += [dict(zip(names, row, strict=True)) for row in cells]
        return {row["name"]: row for row in rows}

    return read


def vertices_m(feature):
    points = shapely.get_coordinates(feature["shape"], include_z=True)
    return np.array([(*meters(x, y), z) for x, y, z in points])


def heartbeat():
    """A MAVLink 1 HEARTBEAT of a PX4 quadrotor."""
    body, check = bytes([9, 0, 1, 1, 0]) + struct.pack("<IBBBBB", 0, 2, 12, 0, 3, 3), 0xFFFF
    for byte in body + bytes([50]):  # CRC-16/MCRF4XX, with this message's seed last
        check ^= byte
        for _ in range(8):
            check = check >> 1 ^ (0x8408 if check & 1 else 0)
    return b"\xfe" + body + struct.pack("<H", check)


@pytest.fixture(scope="module")
def importer():
    """MAVSDK's importer wants a vehicle, so it gets one heartbeat, in memory and by no socket."""
    with Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION)) as sdk:
        found = threading.Event()
        sdk.subscribe_on_new_system(lambda *_: found.set())
        sdk.add_any_connection("raw://")
        sdk.pass_received_raw_bytes(heartbeat())
        assert found.wait(120)
        yield MissionRaw(sdk.get_systems()[0])


@pytest.fixture
def mission(importer, tmp_path):
    def read(result):
        result.save(tmp_path / "site.plan")
        return importer.import_qgroundcontrol_mission(str(tmp_path / "site.plan")).mission_items

    return read


def places_m(items):
    return np.array([(*meters(item.y / 1e7, item.x / 1e7), item.z) for item in items])


def test_geojson_has_places_lines_and_flat_properties(result, gdal):
    found = gdal(result, ".geojson")
    kinds = [feature["kind"] for feature in found.values()]
    assert kinds == ["source", "ris", "uav", "uav", "move", "hop", "hop", "hop", "route"]
    assert not any(feature["shape"].has_z for feature in found.values())
    ris, uav, move = found["RIS"], found[f"UAV {LABELS[1]}"], found[f"Move of UAV {LABELS[0]}"]
    assert vertices_m(ris)[0, :2] == pytest.approx([300, 100], abs=0.01)
    assert (ris["height_agl_m"], ris["tilt_deg"], ris["verdict"]) == (90, 5, result.verdict)
    assert ris["compass_heading_deg"] == pytest.approx(60, abs=0.01)
    assert uav["power_dbm"] == pytest.approx(result.uavs[1].power_dbm, abs=1e-4)
    assert vertices_m(move)[:, :2] == pytest.approx(np.array([[570, 40], [600, 80]]), abs=0.01)
    assert (move["from_height_agl_m"], move["extra_fronthaul_db"]) == (35, 4.5)
    hops = [feature for feature in found.values() if feature["kind"] == "hop"]
    assert [hop["line_of_sight"] for hop in hops] == [False, True, True]
    assert all(note in found["Source"]["notes"] for note in flight_notes(result))


def test_kml_is_in_the_air(result, gdal, tmp_path):
    found = gdal(result, ".kml")
    assert {feature["altitudemode"] for feature in found.values()} == {"relativeToGround"}
    for name, expected in {
        "Hop from source to RIS": [(0, 0, 33), (300, 100, 90)],
        f"Hop from RIS to UAV {LABELS[0]}": [(300, 100, 90), (600, 80, 60)],
        f"Move of UAV {LABELS[0]}": [(570, 40, 35), (600, 80, 60)],
        'UAV bell\ufffd "x"': [(640, -90, 45)],
        "Route of the RIS": [(0, 0, 30), (0, 0, 145), (300, 100, 145), (300, 100, 90)],
    }.items():
        assert vertices_m(found[name]) == pytest.approx(np.array(expected), abs=0.01)
    description = ElementTree.parse(tmp_path / "site.kml").findtext("{*}Document/{*}description")
    assert all(note in description for note in flight_notes(result))


def test_a_label_in_a_note_is_no_markup(tmp_path):
    columns = {"x_m": [600], "y_m": [0], "height_m": [130], "demand_mbps": [9]}
    high = by_hand(0, 0, 200, uavs=make_points("uavs", columns, ["<img src=x>"]))
    high.save(tmp_path / "site.kml")
    description = ElementTree.parse(tmp_path / "site.kml").findtext("{*}Document/{*}description")
    assert "<img" not in description and "<img src=x>" in html.unescape(description)


@pytest.mark.parametrize("method", ["midpoint", "direct"])
def test_a_reflected_hop_turns_at_its_wall(method, gdal):
    # A screen across the way, and a mirror along it 60 m to the north.
    blocks = town((box(95, 105, -30, 30), 400), (box(20, 400, 60, 70), 400))
    scenario = Scenario(geometry="full_3d", reflections=True, height_m=50, **HERE)
    end_x, name = (400, "source to RIS") if method == "midpoint" else (200, "source to UAV 1")
    found = solve(scenario, method, uavs=[(end_x, 0, 50, 10)], buildings=blocks)
    hop = gdal(found, ".kml")[f"Hop from {name}"]
    assert hop["path_kind"] == "wall"
    assert vertices_m(hop) == pytest.approx(
        np.array([(0, 0, 0), (100, 60, 25), (200, 0, 50)]), abs=0.1
    )


def test_two_turns_come_in_the_signals_order(gdal):
    # Two screens in a street, which leave only a zigzag between its sides.
    street = (box(-50, 450, 60, 70), 400), (box(-50, 450, -70, -60), 400)
    screens = (box(95, 105, -60, 30), 400), (box(295, 305, -30, 60), 400)
    found = by_hand(400, 0, 80, *street, *screens, reflections=True)
    hop = gdal(found, ".kml")["Hop from source to RIS"]
    zigzag = [(0, 0, 0), (100, 60, 20), (300, -60, 60), (400, 0, 80)]
    assert vertices_m(hop) == pytest.approx(np.array(zigzag), abs=0.1)


def test_geojson_is_cut_at_the_antimeridian_and_has_no_invalid_line(gdal):
    found = gdal(by_hand(0, 0, 100, source_longitude_deg=179.998), ".geojson")
    assert all(feature["shape"].is_valid for feature in found.values())  # one hop is upright
    west, east = found["Hop from RIS to UAV 1"]["shape"].geoms
    (x0, y0), (x1, y1) = west.coords
    (x2, y2), (x3, y3) = east.coords
    assert (x0, x1, x2, y1) == (179.998, 180, -180, y2) and -180 < x3 < -179.99
    assert (y1 - y0) / (x1 - x0) == pytest.approx((y3 - y2) / (x3 - x2), rel=1e-3)


def test_a_place_in_a_building_gets_a_map_that_says_so_and_no_mission(gdal, tmp_path):
    indoors = by_hand(300, 0, 50, (box(280, 320), 80))
    found = gdal(indoors, ".geojson")
    json.loads((tmp_path / "site.geojson").read_text(), parse_constant=pytest.fail)
    assert "total_power_dbm" not in found["RIS"] and "Route of the RIS" not in found
    assert "Do not fly: the RIS's place is inside a building 80 m high" in found["Source"]["notes"]
    with pytest.raises(InputError, match="inside a building 80 m high; raise height_m"):
        indoors.save(tmp_path / "site.plan")
    assert not (tmp_path / "site.plan").exists()


def test_the_mission_counts_from_the_roof_and_holds_place_and_heading(result, mission):
    items = mission(result)
    assert [item.command for item in items] == [TAKEOFF, WAYPOINT, WAYPOINT, HOLD]
    assert {item.frame for item in items} == {3}  # MAV_FRAME_GLOBAL_RELATIVE_ALT
    expected = [(0, 0, 115), (300, 100, 115), (300, 100, 60), (300, 100, 60)]
    assert places_m(items) == pytest.approx(np.array(expected), abs=0.02)
    assert [item.param4 for item in items[1:]] == pytest.approx([60] * 3, abs=0.01)
    assert items[1].param1 > 0  # or the autopilot would cut the corner


def test_the_plan_has_the_keys_that_its_format_requires(result, tmp_path):
    result.save(tmp_path / "site.plan")
    plan = json.loads((tmp_path / "site.plan").read_text())
    assert {"fileType", "version", "groundStation", "geoFence", "rallyPoints"} <= set(plan)
    assert set(plan["mission"]) == {
        *("version", "firmwareType", "globalPlanAltitudeMode", "vehicleType"),
        *("cruiseSpeed", "hoverSpeed", "items", "plannedHomePosition"),
    }
    assert plan["mission"]["plannedHomePosition"][:2] == [48, 11]
    notes = " ".join(plan["notes"])
    for words in ("will not carry", "roof, 30 m above", "at least 115 m", "mount the RIS at 5°"):
        assert words in notes


def test_a_relay_flies_with_no_heading_and_from_the_foot_of_a_mast(mission):
    relay = solve(Scenario(source_height_m=20, **HERE), "df_relay", uavs=UAVS)
    items = mission(relay)
    assert [item.command for item in items] == [TAKEOFF, WAYPOINT, HOLD]
    assert places_m(items)[-1] == pytest.approx(relay.relay_position_m, abs=0.02)
    assert all(math.isnan(item.param4) for item in items)


@pytest.mark.parametrize("seed", range(8))
def test_the_mission_clears_every_roof(seed, mission):
    """Against each footprint's exact distance, among thin spires and from a moved source."""
    rng = np.random.default_rng(seed)
    spots, tops = rng.uniform([-60, -120], [400, 120], (150, 2)), rng.uniform(20, 200, 150).round()
    blocks = [(box(x, x + 1, y, y + 1), top) for (x, y), top in zip(spots, tops, strict=True)]
    source, roof = rng.uniform(-30, 30, 2), 25 * (seed % 2)
    blocks += [(np.add(box(-5, 5, -5, 5), source), roof)] * bool(roof)
    moved = {"source_east_m": source[0], "source_north_m": source[1]}
    found = by_hand(rng.uniform(100, 350), rng.uniform(-80, 80), 15, *blocks, **moved)
    stops = np.vstack([[*source, 0], places_m(mission(found))]) + np.array([0, 0, roof])
    assert stops[-1] == pytest.approx(np.add(found.ris_position_m, [*source, 0]), abs=0.05)
    shapes, tops = np.array([(shapely.Polygon(ring), top) for ring, top in blocks]).T
    for start, end in pairwise(stops):
        apart_m = shapely.distance(shapes, shapely.LineString([start[:2], end[:2]]))
        if math.dist(start[:2], end[:2]) < 0.05:
            assert (tops[apart_m == 0] <= min(start[2], end[2])).all()
        else:
            assert start[2] == end[2]
            assert tops[apart_m < 9.9].max() + 10 <= start[2] <= tops[apart_m < 12].max() + 11


def test_the_mission_clears_a_generated_city(mission):
    city = generated_city("high_rise", Scenario().seed)
    crossing = city.to_site_frame(np.array([[6, 2]]) * city.pitch_m)[0]
    towers = {"city": "generated", "environment": "high_rise"}
    found = by_hand(*crossing, 20, uavs=[(600, 0, 400, 9)], **towers)
    track = shapely.LineString([(0, 0), crossing])
    prisms = city.prisms((-200, -200, 700, 700))
    near = [p.height_m for p in prisms if shapely.Polygon(p.rings[0]).distance(track) < 10]
    assert mission(found)[1].z >= max(near) + 10 > 60
    assert any("city is generated" in note for note in pilot_notes(found))


def test_the_notes_name_what_passes_120_m(result):
    [terrain] = flight_notes(by_hand(0, 0, 120))
    assert "no terrain, trees or airspace" in terrain
    permit, _ = flight_notes(by_hand(0, 0, 120.2, uavs=[(600, 0, 60, 9), (600, 90, 140, 9)]))
    assert "permit" in permit and permit.endswith("the RIS at 121 m and UAV 2 at 140 m.")
    many = solve(method="direct", uavs=[(600, 50 * m, 130 + m, 9) for m in range(4)])
    assert flight_notes(many)[0].endswith("4 UAVs at up to 133 m.")
    assert flight_notes(result)[0].endswith("the RIS's way over the roofs at 145 m.")


@pytest.mark.parametrize(
    ("words", "blocks", "uavs"),
    [
        ("take-off is within", [(box(-20, -6), 40)], UAVS),
        ("holds within", [(box(306, 320), 90)], UAVS),
        ("within 20 m of the place of UAV 2", [], [UAVS[0], (150, 19.5, 80, 9)]),
        ("No buildings were given", [], UAVS),
        ("beyond the file's buildings", [(box(100, 120), 20)], UAVS),
    ],
)
def test_the_pilot_hears_of_each_hazard_only_where_it_is(words, blocks, uavs):
    assert words in " ".join(pilot_notes(by_hand(300, 0, 80, *blocks, uavs=uavs)))
    far = (box(-90, -80, -200, -190), 90), (box(800, 810, 190, 200), 90)
    assert words not in " ".join(pilot_notes(by_hand(300, 0, 80, *far)))


def test_the_pilot_hears_of_a_guessed_roof_on_the_route_and_of_a_needless_ris():
    def notes(south_m):
        blocks = geojson(feature(box(100, 120, south_m, 90)), feature(box(-90, -80), height=20))
        site = Scenario(geometry="full_3d", ris_x_m=300, source_height_m=60, **HERE)
        result = solve(site, "manual", uavs=UAVS, buildings=parse_buildings(blocks, "town"))
        return " ".join(pilot_notes(result))

    assert "has a guessed height" in notes(8) and "has a guessed height" not in notes(12)
    assert "No RIS is needed here" in notes(12)
    screened = by_hand(300, 0, 290, (box(400, 420, -900, 900), 150), max_power_dbm=30)
    assert "is needed here" not in " ".join(pilot_notes(screened))
