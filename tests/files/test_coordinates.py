"""One place, written in many ways."""

import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import geojson, gpx, kml, parse, pin, zipped

from ris_core import InputError

# 33° 51′ 36″ S, 70° 30′ W
PLACE = (-70.5, -33.86)
MARK = pin("-70.5, -33.86")


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"lat|lon\n{latitude}|{longitude}"
            for latitude, longitude in [
                ("33°51'36\"S", "70°30'00\"W"),
                ("33° 51′ 36″ S", "70° 30′ W"),
                ("S 33º51.6’", "W70º30,0’"),
                ("-33°51'36''", "−70:30:00"),
                ("33 51 36 south", "70 deg 30' 0.00\" West"),
                ("33d51m36sS", "70.5w"),
                ("33.86° S", "-70.5°"),
            ]
        ),
        "X;Y\n70°30'W;33°51'36\"S",
        "X,Y\n[deg],[deg]\n-70.5,-33.86",
        "GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n33.86,S,70.5,W",
        "Lat S,Lon W\n33°51'36\",70.5",
        "POINT_X,POINT_Y\n-70.5,-33.86",
        "lon,lat,xcoord,ycoord\n-70.5,-33.86,1,2",
        "WKT\nPOINT(-70.5 -33.86)",
        "name;WKT\na;POINT (-70.500 -33.860)",
        "id;geom\n1;Point Z (-70.5 -33.86 5)",
        "shape\tname\nSRID=4326;pointzm(-70.5 -33.86 5 9)\ta",
        "MultiPoint ((-70.5 -33.86))",
        kml(MARK),
        kml(MARK).encode("utf-16"),
        zipped({"doc.kml": kml(MARK), "files/large.png": bytes(6_000_000)}),
        gpx('<wpt lat="-33.86" lon="-70.5"/>'),
        gpx('<trk><trkseg><trkpt lat="-33.86" lon="-70.5"/></trkseg></trk>'),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "bytes",
)
def test_the_same_place(text):
    points = parse(text, "users")
    found = [points.columns[name][0] for name in ("longitude", "latitude")]
    assert found == pytest.approx(PLACE, abs=1e-9) and not points.warnings


@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 5999), st.sampled_from("NS"))
def test_any_degrees_minutes_and_seconds(degrees, minutes, hundredths, side):
    text = f"lat;lon\n{degrees}°{minutes:02}′{hundredths / 100:05.2f}″{side};11,5"
    expected = (degrees + minutes / 60 + hundredths / 360_000) * (1 if side == "N" else -1)
    assert parse(text).columns["latitude"][0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "crs", "expected"),
    [
        # UTM's central meridian at the equator, and the origin of New York's grid in US feet
        ("E,N,utm_x,utm_y\n0,0,500000,0", 32632, (9, 0)),
        ("x_km,y_km\n500,10000", "epsg:32719", (-69, 0)),
        ("x,y\n984250,0", 2263, (-74, 40 + 1 / 6)),
        ("x_m,y_m\n300000,0", 2263, (-74, 40 + 1 / 6)),
        ("wkt\nSRID=32632;POINT(500000 0)", None, (9, 0)),
        (geojson([500_000, 0], crs="urn:ogc:def:crs:EPSG::32632"), None, (9, 0)),
        (geojson([500_000, 0]), 32632, (9, 0)),
        ("X,Y\n11.5,48.5", 4326, (11.5, 48.5)),
    ],
)
def test_projected_coordinates(text, crs, expected):
    columns = parse(text, crs=crs).columns
    assert (columns["longitude"][0], columns["latitude"][0]) == pytest.approx(expected, abs=1e-4)


def test_units_in_cells_or_under_the_header():
    plain = parse("x_m,y_m,height_m,demand_mbps\n1500,-20,45.72,80\n900,5,45,0.5")
    for text in (
        "x,y,height,demand\n1.5 km,-20m,150 ft,80 Mbit/s\n900 m,5 m,45 m,500 kbps",
        "x;y;height;demand\n(km);(m);m;Gb/s\n1,5;-20;150';0,08\n0,9;5;45;0,0005",
    ):
        for name, values in parse(text).columns.items():
            assert values == pytest.approx(plain.columns[name])


def test_labels_and_properties_of_xml():
    data = '<ExtendedData><Data name="demand"><value>7</value></Data></ExtendedData>'
    text = '<?xml version="1.0" encoding="windows-1250"?>' + kml(
        f"<name>Łódź &amp; co</name>{data}{pin('11,48,60')}"
    )
    points = parse(text.encode("cp1250"))
    assert (points.labels, points.columns["demand_mbps"][0]) == (("Łódź & co",), 7)
    both = parse(gpx('<wpt lat="1" lon="1"/><rte><rtept lat="2" lon="2"/></rte>'))
    assert len(both) == 1 and "not the route points" in both.warnings[0]


@pytest.mark.parametrize(
    ("label", "encoding", "guessed"),
    [("Łódź Gdańsk", "cp1250", True), ("Plzeň", "cp1250", False), ("Süd", "cp1252", True)],
)
def test_an_encoding_is_guessed_aloud_or_given(label, encoding, guessed):
    data = f"name,x_m,y_m\n{label},900,5".encode(encoding)
    assert (parse(data).labels == (label,)) == guessed and parse(data).asks == ("encoding",)
    assert parse(data, encoding=encoding).labels == (label,)
    with pytest.raises(InputError, match="Line 2 is not utf-8"):
        parse(data, encoding="utf-8")


@given(st.integers(-179, 179), st.integers(-80, 80), st.integers(0, 9), st.floats(1e-3, 3))
def test_degrees_are_never_read_as_meters(longitude, latitude, strays, spread):
    rows = np.random.default_rng(0).uniform(0, spread, (5, 2)) + np.array([longitude, latitude])
    with pytest.raises(InputError, match="look like degrees"):
        parse("X,Y\n" + "0,0\n" * strays + "".join(f"{x:.5f},{y:.5f}\n" for x, y in rows))


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [("900.123,5\n950,-7.5", False), ("10,20\n80,-30", False), ("10.5,20\n80,-30", True)],
)
def test_small_sites_in_meters_still_open(rows, doubted):
    points = parse("x,y\n" + rows)
    assert not points.geographic and bool(points.warnings) == doubted


LAUGHS = '<!DOCTYPE kml [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]>' + kml("<name>&b;</name>")
REFUSED = {
    "are the columns swapped": "lat;lon\n11°E;48°N",
    "minutes and seconds go up to 60": "lat;lon\n48°75'N;11",
    "hemisphere twice": "lat;lon\n-48°N;11",
    "'45 furlongs', not a number": "x,y,h,rate\n900,5,45 furlongs,1",
    "'1 MB/s', not a number": "x,y,h,rate\n900,5,45,1 MB/s",
    "row 3, '45' has no unit": "x,y,h,rate\n900,5,45 ft,1\n900,5,45,1",
    "'ft' for 'height_m'": "x,y,height_m,rate\nm,m,ft,\n900,5,45,1",
    "row 3, 'wkt' is 'LINESTRING": 'wkt\nPOINT (1 2)\n"LINESTRING (1 2, 3 4)"',
    "with --crs": "wkt\nPOINT (649187 5318235)",
    "row 4, x_m must be": "x,y\n900,5\n900,6\n900000,5",
    "check row 2, far from all": "lat,lon\n11,48\n48,11\n48.1,11",
    "as from row . to row .": "lat,lon\n48,11\n40,-74",
    "In row 3, the position is 0, 0": "wkt\nPOINT (11 48)\nPOINT (0 0)",
    "no coordinate columns": "lat 48 lon 11\nlat 49 lon 12",
    "Placemark 2 is a Polygon": kml(MARK, "<Polygon/>"),
    "declares entities": LAUGHS,
    "nested too deeply": kml("<a>" * 100_000),
    "Not valid XML": kml(MARK)[:-4],
    "neither KML nor GPX": "<?xml version='1.0'?><osm/>",
    "not fetched": "<kml><NetworkLink/></kml>",
    "Unpacked, the file is over": zipped({"doc.kml": " " * 6_000_000}),
    "oddly packed": zipped({"doc.kml": kml(MARK)}, zipfile.ZIP_BZIP2),
    "more than 20,000 users": gpx('<wpt lat="1" lon="1"/>' * 20_001),
    "mission .a DJI": zipped({"wpmz/template.kml": kml(MARK), "wpmz/waylines.wpml": ""}),
    "zipped shapefile": zipped({"sites.shp": "", "sites.dbf": ""}),
    "unpack it": zipped({"sites.csv": "x,y\n900,5"}),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal_names_the_true_cause(words):
    with pytest.raises(InputError, match=words):
        parse(REFUSED[words])


@pytest.mark.parametrize(
    ("text", "crs", "words"),
    [
        ("x,y\n11.001,48.002", 32632, "look like degrees, not EPSG:32632"),
        ("x,y\n500000,5318235\n0,0", 32632, "In row 3, the position is 0, 0"),
        ("x,y\n500000,5318235", 99999, "is unknown"),
    ],
)
def test_a_wrong_crs(text, crs, words):
    with pytest.raises(InputError, match=words):
        parse(text, crs=crs)


def test_swapped_axes_are_doubted():
    assert "outside the area" in parse("x,y\n5318235,649187", crs=32632).warnings[0]
