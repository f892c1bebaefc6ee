"""xlsx, GeoJSON, scenario files and exports."""

import csv
import io
import json
import runpy
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from calls import save, upload
from scipy.io import loadmat

from ris_core import InputError, Scenario, ScenarioFile, read_scenario, solve
from ris_core.files.read import parse_points
from ris_core.solver.scenario_file import parse_scenario

FORMAT_1 = Path(__file__).parents[1] / "release/6c57a95/scenario-with-uavs.json"
TABLE = [
    ["Name", "LON", "Lat", "Height (m)", "demand_mbps"],
    ["a", 8.5, 47.25, 45, 70],
    ["b", 8.501, 47.251, 60, 80.5],
]
CLEAN = parse_points("\n".join(",".join(map(str, row)) for row in TABLE).encode(), "f")


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def collection(*geometries, properties=(), **more):
    properties = properties or [None] * len(geometries)
    features = [
        {"type": "Feature", "geometry": g, "properties": p}
        for g, p in zip(geometries, properties, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more}).encode()


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


def bomb():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 6_000_000)
    return file.getvalue()


ROWS = TABLE[1:]
SAME = {
    "xlsx": workbook([["Notes"]], [["Survey"], [], TABLE[0], ROWS[0], [], ROWS[1]]),
    "xlsx with numbers as text": workbook([[str(cell) for cell in row] for row in TABLE]),
    "geojson": collection(
        *(point(*r[1:3]) for r in ROWS),
        properties=[{"name": r[0], "height": r[3], "Demand": r[4], "x": 0} for r in ROWS],
    ),
    "geojson with altitude": collection(
        *(point(*r[1:4]) for r in ROWS),
        properties=[{"label": r[0], "demand_mbps": r[4]} for r in ROWS],
    ),
}
REFUSED = {
    "row 3, 'Lat' is empty": workbook([TABLE[0], ROWS[0], ["b", 8.5, None, 60, 80]]),
    "row 4, 'Total' looks like a summary": workbook([*TABLE, ["Total", 8.5, 47.25, 105, 150.5]]),
    "both have coordinates": workbook(TABLE, TABLE),
    "Unpacked, the file is over the 5 MB": bomb(),
    "not a readable xlsx": workbook(TABLE)[:900],
    "Feature 2 is a 'LineString'": collection(point(1, 2), {"type": "LineString"}),
    "Feature 1 has no geometry": collection(None),
    "feature 1, latitude must be": collection(point(37, 127)),
    "feature 1, coordinates": collection(point(37)),
    "not WGS 84": collection(point(1, 2), crs={"properties": {"name": "local grid"}}),
    "more than 20,000": collection({"type": "MultiPoint", "coordinates": [[1, 2]] * 20_001}),
    "line 1, column": b'{"type": ',
}


@pytest.mark.parametrize("name", SAME)
def test_other_formats_read_like_csv(name):
    assert parse_points(SAME[name], "f") == CLEAN


@pytest.mark.parametrize("words", REFUSED)
def test_bad_files_are_refused_with_the_reason(words):
    with pytest.raises(InputError, match=words):
        parse_points(REFUSED[words], "f")


def test_format_1_opens_whole(cli):
    stored, saved = json.loads(FORMAT_1.read_text(encoding="utf-8")), read_scenario(FORMAT_1)
    assert saved.scenario.model_dump().items() >= stored["scenario"].items()
    assert (saved.method, saved.points.to_dict()) == ("midpoint", stored["points"])
    direct = solve(saved.scenario, "midpoint", uavs=saved.points)
    assert cli("solve", FORMAT_1, "--json") == direct.to_dict()
    assert direct.total_power_dbm == pytest.approx(40.384713, abs=1e-5)  # as when it was saved


def test_a_guessed_encoding_is_reported_and_a_stray_byte_spoils_only_itself():
    data = collection(point(1, 2), properties=[{"name": "NAME"}])
    western = parse_points(data.replace(b"NAME", "Süd".encode("cp1252")), "f")
    assert western.labels == ("Süd",) and "taken as cp1252" in western.summary
    stray = parse_points(data.replace(b"NAME", "Süd-Çâfé".encode() + b"\xe9"), "f")
    assert stray.labels == ("Süd-Çâfé\ufffd",)


def test_a_scenario_survives_saving(tmp_path):
    saved = ScenarioFile(Scenario(height_m=100 / 3, phase_amplitude=True), "optimized", CLEAN)
    saved.save(tmp_path / "s.json")
    assert read_scenario(tmp_path / "s.json") == saved


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"format": 3}', "upgrade"),
        ('{"format": 1, "scenario": {}, "point": 1}', "did you mean points"),
        ('{"format": "1"}', "must be the number 1"),
        ('{"method": "pâper"}', "save it as UTF-8"),
        ("[]", "JSON object"),
        ('{"cells": [], "metadata": {}, "nbformat": 4}', "Jupyter notebook"),
        ('{"seed": 1, "seed": 2}', "twice"),
    ],
)
def test_bad_scenario_files(text, words):
    with pytest.raises(InputError, match=words):
        parse_scenario(text.encode("cp1252"), "s.json")


def exported(name):
    """The file that the page gives after the fixture is opened on it."""
    return save(name, upload("s.json", FORMAT_1.read_bytes()))


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


@pytest.fixture(scope="module")
def result():
    return read_scenario(FORMAT_1).solve()


def test_the_page_saves_what_it_opened():
    assert parse_scenario(exported("scenario.json"), "s") == read_scenario(FORMAT_1)


def test_csv_exports(result):
    budget, phases = rows_of(exported("link-budget.csv")), rows_of(exported("phases.csv"))
    assert [row["label"] for row in budget] == ["Süd", "'=1+1", "<b>East</b>"]
    assert [float(row["power_dbm"]) for row in budget] == [uav.power_dbm for uav in result.uavs]
    assert [float(row["phase_rad"]) for row in phases] == list(result.phases_rad)
    assert (phases[-1]["element"], phases[-1]["row"]) == ("255", "1")


def test_mat_export(result):
    data = loadmat(io.BytesIO(exported("design.mat")), simplify_cells=True)
    assert np.array_equal(data["phases_rad"], result.phases_rad.reshape(2, 256))
    assert list(data["uavs"]["label"]) == ["Süd", "=1+1", "<b>East</b>"]
    assert data["uavs"]["position_m"].shape == (3, 3) and data["scenario"]["height_m"] == 180


def test_the_snippet_reproduces_the_view(result, tmp_path):
    (tmp_path / "snippet.py").write_bytes(exported("reproduce.py"))
    assert runpy.run_path(tmp_path / "snippet.py")["result"].to_dict() == result.to_dict()


def test_the_report_keeps_labels_as_text():
    page = exported("report.html").decode()
    assert "&lt;b&gt;East" in page and "<b>East" not in page


@pytest.mark.parametrize("kind", ["users", "uavs"])
def test_the_templates_open(kind):
    assert parse_points(exported(f"{kind}.csv"), "template").kind == kind
