"""Which height is used, what it is measured from, and what is said about it."""

import pytest
from samples import geojson, gpx, kml, parse, pin

from ris_core import InputError
from ris_core.base.errors import OptionError


def table(**heights):
    return f"lat;lon;{';'.join(heights)}\n48;11;{';'.join(map(str, heights.values()))}"


def read(text, **options):
    points = parse(text, "uavs", demand_mbps=80, **options)
    return points.columns["height_m"][0], " ".join(points.warnings), points.summary


@pytest.mark.parametrize(
    "header",
    [
        *("rel_alt", "relative_alt", "RelativeAltitude", "alt_rel", "AGL", "agl_m", "Alt AGL (m)"),
        *("altitude (m AGL)", "height_above_ground", "height_above_takeoff(meters)", "z_agl"),
    ],
)
@pytest.mark.parametrize("ground", [None, 500])
def test_a_column_above_the_ground_is_preferred(header, ground):
    height, warned, said = read(table(altitude=620, **{header: 60}), ground_elevation_m=ground)
    assert height == 60 and f"heights from {header!r}, not 'altitude'" in said
    assert ("was not used" in warned) == bool(warned) == bool(ground)


SEA = [
    *(table(**{header: 1660}) for header in ("MSL", "alt_amsl", "Altitude (m MSL)", "abs_alt")),
    table(height_asl_m=1660),
    table(altitude="1660 m AMSL"),
    table(altitude=1660, alt_msl=1660),
    table(**{"altitude_above_seaLevel(feet)": 1660 / 0.3048}),
    "lat,lon,alt\ndeg,deg,m MSL\n48,11,1660",
    kml(pin("11,48,1660", "absolute")),
    gpx('<wpt lat="48" lon="11"><ele>1660</ele></wpt>'),
]
MAYBE_SEA = [
    *(
        table(**{header: 1660})
        for header in ("altitude", "z", "elevation", "GPSAltitude", "height")
    ),
    geojson([11, 48, 1660]),
    kml(pin("11,48,1660")),
    "wkt\npoint z (11 48 1660)",
]


@pytest.mark.parametrize("text", SEA + MAYBE_SEA)
def test_the_ground_elevation_turns_sea_level_into_ours(text):
    assert read(text, ground_elevation_m=1600)[:2] == (pytest.approx(60), "")


@pytest.mark.parametrize("text", SEA)
def test_a_file_that_says_sea_level_is_asked_for_it(text):
    with pytest.raises(OptionError, match="--ground-elevation") as asked:
        read(text)
    assert asked.value.option == "ground_elevation_m"
    assert len(parse(text, "users")) == 1


@pytest.mark.parametrize("text", MAYBE_SEA)
def test_an_implausible_height_opens_with_a_warning(text):
    height, warned, _ = read(text)
    assert height == 1660 and "above sea level" in warned and "--ground-elevation" in warned
    assert read(text.replace("1660", "120"))[:2] == (120, "")


@pytest.mark.parametrize(
    ("text", "used", "names"),
    [
        (geojson([11, 48, 60], height=90), 90, ["'height'", "third coordinate"]),
        (geojson([11, 48, 60], height=200, width=300), 60, ["'height'", "third coordinate"]),
        (table(height=50, altitude=70), 50, ["'height'", "'altitude'"]),
        (table(height_m=50, agl=70), 70, ["'height_m'", "'agl'"]),
        (table(altitude=70, rel_alt="n/a"), 70, ["'rel_alt' lacks a number"]),
    ],
)
def test_a_disagreement_is_never_silent(text, used, names):
    height, warned, _ = read(text)
    assert height == used and all(name in warned for name in names)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (geojson([11, 48, 0], height=60), {}),
        (geojson([11, 48, 60.2], height=60), {}),
        (table(height=60, altitude=1660), {"ground_elevation_m": 1600}),
        (table(alt=35), {"ground_elevation_m": -25}),
        (kml(pin("11,48,60", "relativeToGround")), {}),
    ],
)
def test_candidates_that_agree_need_no_word(text, options):
    assert read(text, **options)[:2] == (60, "")


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (table(alt=50, z=70), {}, "could both be height_m"),
        (table(alt=560), {"ground_elevation_m": 600}, "row 2, 560 m in 'alt' is below the ground"),
        (kml(pin("11,48,60", "clampToGround")), {}, "no height_m column"),
    ],
)
def test_refusals(text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)


def test_one_demand_serves_a_file_without_any():
    text = "x,y,alt\n900,0,50\n950,0,50"
    assert (parse(text).kind, parse(text).asks) == ("users", ("demand_mbps",))
    assert list(parse(text, demand_mbps=7).columns["demand_mbps"]) == [7, 7]
    with pytest.raises(OptionError, match="--demand"):
        parse(text, "uavs")
    own = parse("x,y,alt,demand\n900,0,50,3", demand_mbps=7)
    assert own.columns["demand_mbps"][0] == 3 and "was not used" in own.warnings[0]
