"""The callbacks' replies, without a browser."""

import base64
import html
import json
import re

import numpy as np
import pytest
from calls import act, ask, client, figure, save, text, upload

from components import attachments
from components.panels import cdf_slices, study_form, study_gallery
from ris_core import METHODS, Scenario, ScenarioFile, solve
from ris_core.base.points import make_points
from ris_core.base.scenario import SETTINGS
from ris_core.methods import MIDPOINT, PAPER
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import solve_batch
from ris_core.studies.catalog import KINDS
from ris_core.studies.spec import SWEEPABLE


def trace(plot, name):
    return next(trace for trace in plot["data"] if trace.get("name") == name)


def test_health():
    assert client().get("/health").status_code == 200


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("view", ["sine", "polar"])
def test_every_method_draws(method, view):
    request = {"method": method, "settings": {"elements": 700}, "page": {"beam": view}}
    power = solve(Scenario(elements=700), method).total_power_dbm
    assert f"{power:.2f} dBm" in text(ask("instrument", **request)["power"])
    assert "| Power (dBm) |" in text(ask("details", **request)["budget"])


@pytest.mark.parametrize("panel", ["savings", "inverse", "hardware", "relays"])
def test_a_search_goes_on_until_it_is_done(panel):
    reply = ask(panel, settings={"users": 10})
    while again := reply.get(f"{panel}-again"):
        reply = ask(panel, settings={"users": 10}, more=again["more"])
    assert "Searching" not in json.dumps(reply) and "data-action" in json.dumps(reply)


def test_the_best_tilt_says_that_it_changes_the_geometry():
    def finished(**settings):
        reply = ask("hardware", settings=settings)
        while again := reply.get("hardware-again"):
            reply = ask("hardware", settings=settings, more=again["more"])
        return text(reply["tilt-text"]), reply["hardware-text"]

    (flat, facts), (real, lossy) = finished(), finished(geometry="full_3d", phase_bits=2)
    level_dbm = solve(Scenario(geometry="full_3d")).total_power_dbm
    assert f"a level RIS needs {level_dbm:.2f} dBm" in flat and flat.endswith("in full 3D")
    assert "full 3D" not in real
    assert "No effect is on" in facts and "No effect is on" not in lossy


def test_uavs_lie_on_the_beam_curve():
    beam = figure(ask("instrument", settings={"geometry": "full_3d", "elements": 600}), "beam")
    curve, uavs = trace(beam, "Coherent sum"), trace(beam, "UAVs")
    assert np.interp(uavs["x"], curve["x"], curve["y"]) == pytest.approx(uavs["y"], abs=0.01)


@pytest.mark.parametrize("name", ["height_m", "elements", "bandwidth_mhz"])
def test_axes_do_not_follow_the_sliders(name):
    def ranges(value):
        reply = ask("instrument", settings={name: value})
        scene, beam = figure(reply, "scene")["layout"]["scene"], figure(reply, "beam")["layout"]
        return [scene[f"{axis}axis"] for axis in "xyz"], beam["xaxis"]

    assert ranges(60) == ranges(200)


def test_the_cdf_refines_to_the_batch_result():
    plot, note, more = cdf_slices.refine(ScenarioFile(), None, True, {})
    assert note.startswith("50 of 1,000")
    while more:
        sent = json.loads(json.dumps(more))
        plot, note, more = cdf_slices.refine(ScenarioFile(), None, True, sent)
    powers = solve_batch(Scenario(), draw_fleets(Scenario(), range(1000)), MIDPOINT).total_dbm
    own = solve_batch(Scenario(), draw_fleets(Scenario(), range(1000)), PAPER).total_dbm
    assert note.endswith(f"median {np.median(own):.1f} dBm")
    curve = trace(plot, "Midpoint")
    assert [(powers <= x + 1e-3).mean() for x in curve["x"]] == pytest.approx(curve["y"], abs=0.003)


def test_labels_stay_text():
    columns = {"x_m": [900], "y_m": [0], "height_m": [50], "demand_mbps": [30]}
    label = "<img src=x>"
    files = {"points": attachments.attach(make_points("uavs", columns, [label], name=label))}
    drawn = ask("instrument", files=files)
    for shown in (drawn["scene-figure"], drawn["beam-figure"]):
        assert "&lt;img" in shown and "<img" not in shown
    budget = text(ask("details", files=files)["budget"])
    assert "&#60;img" in budget and "<img" not in budget
    assert ask("editor", files=files)["editor-rows"]["rows"][0]["label"] == label


CROWD = json.dumps({"kind": "users", "columns": {"x_m": [1] * 20_001, "y_m": [1] * 20_001}})


@pytest.mark.parametrize("gate", ["instrument", "details", "editor", "files", "study-form"])
@pytest.mark.parametrize(
    "request_",
    [
        {"settings": {"elements": 10**9}},
        {"settings": []},
        {"method": {}},
        {"files": {"points": "{"}},
        {"files": {"points": {"text": "{"}}},
        {"files": {"points": {"text": CROWD}}},
    ],
    ids=lambda value: str(value)[:32],
)
def test_requests_that_bypass_the_controls_are_checked(gate, request_):
    assert list(ask(gate, **request_)) == [f"{gate}-status"]


def test_an_upload_checks_the_pages_scenario_too():
    assert "Elements must" in upload("f", b"x,y\n900,5", {"settings": {"elements": 0}})["error"]


def test_a_worker_asks_for_a_file_that_it_lacks_and_then_knows_it():
    whole = attachments.attach(make_points("users", {"x_m": [777], "y_m": [7]}))
    named = {"points": {"digest": whole["digest"]}}
    assert ask("instrument", files=named)["instrument-again"]["attach"]
    power = ask("instrument", files={"points": whole})["power"]
    assert ask("instrument", files=named)["power"] == power
    other = attachments.attach(make_points("users", {"x_m": [999], "y_m": [9]}))
    ask("instrument", files={"points": other | {"digest": whole["digest"]}})
    assert ask("instrument", files=named)["power"] == power


def test_equal_points_never_show_another_visitors_names():
    first = upload("alice.csv", b"x_m,y_m,secret\n900,1,a\n950,7,b")
    second = upload("bob.csv", b"x_m,y_m\n900,1\n950,7")
    assert "secret" in text(ask("files", files=first["files"])["points-summary"])
    summary = text(ask("files", files=second["files"])["points-summary"])
    for shown in (summary, save("report.html", second).decode()):
        assert "bob.csv" in shown and "alice.csv" not in shown


def test_uavs_without_a_known_demand_are_not_quietly_users():
    notice = upload("f.csv", b"x_m,y_m,height_m,Demand (MB/s)\n900,1,40,5")["notices"][1]
    assert "taken as ground users" in notice and "Gbit/s" in notice
    assert "ground users" not in str(upload("f.csv", b"# x_m y_m\n900 1\n")["notices"])


@pytest.mark.parametrize("name", SWEEPABLE)
def test_every_suggested_sweep_can_run(name):
    values = study_form.suggested_values(SETTINGS[name])
    sweep = form() | {"study": "sweep", "x": name, "x_values": values}
    assert len(study_form.read_form(sweep, Scenario())[1].sweep[name]) >= 5


def form(query=""):
    opened = study_form.open_form(query)
    return {field.key: opened.value(field) for field in study_form.FIELDS}


def test_a_link_restores_the_form_of_a_study():
    changes = {"study": "sweep", "methods": ["paper", "direct"], "y": "rows", "drops": "20"}
    assert form("study=sweep&methods=paper,direct&y=rows&drops=20") == form() | changes
    assert form("study=winners")["drops"] == "10"
    assert "Unknown methods 'x'" in study_form.open_form("methods=paper,x").notices[0]


TOWERS = {"city": "generated", "environment": "high_rise", "height_m": 200}


def test_a_mesh_that_the_browser_has_is_not_sent_again():
    first = ask("instrument", settings=TOWERS)
    keys = [t["meta"]["key"] for t in figure(first, "scene")["data"] if t["type"] == "mesh3d"]
    moved = ask("instrument", settings=TOWERS | {"height_m": 210}, drawn={"keys": keys})
    town, fleet, platform, *_ = figure(moved, "scene")["data"]
    assert [town, fleet] == [{"meta": {"key": key}} for key in keys[:2]] and platform["x"]


def test_a_mesh_that_only_moved_comes_without_its_faces():
    before = figure(ask("instrument"), "scene")["data"][2]
    whole, moved = (
        figure(ask("instrument", settings={"height_m": 160}, drawn={"keys": keys}), "scene")[
            "data"
        ][2]
        for keys in ([], [before["meta"]["faces"]])
    )
    assert not set("ijk") & set(moved) and moved["z"] != before["z"]
    assert moved | {name: before[name] for name in "ijk"} == whole


def test_a_drag_of_the_distance_widens_the_axes_and_a_click_does_not():
    still, click, drag = (
        ask("instrument", **held)
        for held in ({}, {"dragging": "distance_m"}, {"dragging": "distance_m", "turn": 3})
    )
    assert click == still and "instrument-again" not in click
    narrow, wide = (figure(one, "beam")["layout"]["xaxis"]["range"] for one in (click, drag))
    assert wide[0] < narrow[0] and drag["instrument-again"]["after_drag"]


def test_a_slow_search_waits_for_the_end_of_a_drag():
    request = {"settings": TOWERS, "method": "optimized", "drawn": {"place": [30, -60, 200]}}
    held = ask("instrument", dragging="elements", **request)
    there = solve(Scenario(**TOWERS, ris_x_m=30, ris_y_m=-60), "manual")
    assert f"{there.total_power_dbm:.2f}" in text(held["power"])
    assert "searches again" in text(held["versus"]) and held["instrument-again"]["after_drag"]
    assert "searches again" not in text(ask("instrument", **request)["versus"])


def test_the_map_comes_before_its_best_place_and_then_gives_the_gap():
    quick = ask("map", settings=TOWERS)
    assert quick["map-best"] is None and quick["map-again"]["more"]
    best = ask("map", settings=TOWERS, more=True)["map-best"]
    paper, found = (solve(Scenario(**TOWERS), method) for method in ("paper", "optimized"))
    gap = ask("instrument", settings=TOWERS, options={"map-best": best})["map-gap"]
    assert gap.startswith(f"{paper.total_power_dbm - found.total_power_dbm:.1f} dB more")


def test_buildings_reach_every_panel_and_the_saved_scenario(examples, tmp_path):
    opened = upload("town.geojson", (examples / "town.geojson").read_bytes())
    files, direct = opened["files"], solve(method="direct", buildings=examples / "town.geojson")
    assert "derived from levels" in text(ask("files", files=files)["points-summary"])
    shown = ask("instrument", files=files, method="direct")
    assert f"{direct.total_power_dbm:.2f}" in text(shown["power"])
    assert "Line of sight" in text(ask("details", files=files)["budget"])
    assert "--buildings town.geojson" in text(ask("study-form", files=files)["study-plan"])
    reopened = upload("scenario.json", save("scenario.json", opened))
    assert reopened["files"]["buildings"]["text"] == files["buildings"]["text"]
    assert reopened["settings"] == opened["settings"]


def test_bad_buildings_change_nothing():
    ring = [[0, 0], [0, 0.001], [0.001, 0], [0, 0]]
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    reply = upload("flat.geojson", json.dumps(feature).encode())
    assert (
        not reply["files"]
        and "settings" not in reply
        and "No building has a height" in reply["asking"]["error"]
    )


def test_the_contest_shows_its_table_first_and_its_map_when_it_is_done():
    reply = ask("contest", settings={"users": 3, "elements": 20})
    assert "Radiated (dBm)" in text(reply["contest-table"])
    assert "What decides" in text(reply["contest-table"])
    while again := reply.get("contest-again"):
        reply = ask("contest", settings={"users": 3, "elements": 20}, more=again["more"])
    assert sum(len(t["x"]) for t in figure(reply, "winners-drawn")["data"]) == 30


def test_every_study_has_a_question_that_the_form_accepts():
    assert set(study_gallery.CARDS) == set(KINDS)
    for name, card in study_gallery.CARDS.items():
        quick = form(f"study={name}&drops={card.drops}")
        assert study_form.read_form(quick, Scenario())[1].drops == card.drops


def test_a_drag_brings_the_cdf_each_turn_and_the_small_print_each_third():
    drag = {"dragging": "elements", "settings": {"elements": 420}}
    click, *turns = (ask("instrument", turn=turn, **drag) for turn in range(4))
    assert "cdf-figure" not in click and "design" in click
    assert [("design" in one, "benchmarks" in one) for one in turns] == [(0, 0), (0, 0), (1, 1)]
    assert turns[0]["instrument-again"]["after_drag"] and "instrument-again" not in turns[2]
    scenario = Scenario(elements=420)
    powers = solve_batch(scenario, draw_fleets(scenario, range(50)), PAPER).total_dbm
    for one in turns:
        assert one["cdf-note"] == "50 of 1,000 drops"
        assert trace(figure(one, "cdf"), "Paper")["x"] == pytest.approx(sorted(powers), abs=1e-3)
    assert ask("cdf", turn=1, **drag)["cdf-again"]["after_drag"]


@pytest.mark.parametrize("case", [{"settings": TOWERS}, {"method": "optimized"}])
def test_a_slow_cdf_stays_out_of_a_drags_way(case):
    assert "cdf-figure" not in ask("instrument", dragging="elements", turn=1, **case)
    assert "cdf-figure" in ask("cdf", dragging="elements", turn=1, **case)


def test_the_benchmarks_come_with_the_cdf():
    shown = text(ask("cdf", settings={"height_m": 220})["benchmarks"])
    for method in ("midpoint", "overhead", "direct"):
        assert f"{solve(Scenario(height_m=220), method).total_power_dbm:.1f} dBm" in shown


def test_the_map_claims_no_gap_for_a_method_without_an_ris():
    best = {"dbm": "30.0", "place": [0, 0, 150]}
    gap = ask("instrument", method="df_relay", options={"map-best": best})["map-gap"]
    assert "no RIS" in gap and "dB" not in gap


def test_every_frame_of_a_drag_says_when_it_leaves_out_the_drift():
    request = {"settings": TOWERS | {"reflections": True, "users": 10}}
    for turn in (1, 2):
        reply = ask("instrument", dragging="bandwidth_mhz", turn=turn, **request)
        assert "drift is checked" in text(reply["versus"])
        assert reply["instrument-again"]["after_drag"]
    assert "drift is checked" not in text(ask("instrument", **request)["versus"])


@pytest.mark.parametrize(
    ("view", "sliders", "settings", "labels"),
    [
        ("beam", ["elements"], {"elements": 330}, ["330"]),
        ("beam", ["rician_k_db"], {}, ["0 dB"]),
        ("wave", ["elements", "seed"], {"elements": 5, "seed": 9}, ["5", "9"]),
    ],
)
def test_a_slides_file_opens_at_the_values_on_screen(view, sliders, settings, labels):
    reply = act("save_slide", {"settings": settings, "page": {"view": view, "sliders": sliders}})
    file = base64.b64decode(reply["download"]["contents"]).decode()
    opens = re.findall(r'type="range"[^>]* value="(\d+)" data-labels="([^"]*)"', file)
    assert [json.loads(html.unescape(listed))[int(at)] for at, listed in opens] == labels


def test_a_slide_says_when_its_distance_moves_nothing():
    def readout(state, *sliders):
        reply = ask("slide", **state | {"page": {"view": "beam", "sliders": sliders}})
        return text(reply["slide-readout"])

    own = upload("uavs.csv", b"x_m,y_m,height_m,demand_mbps\n900,0,50,60\n")
    assert "Distance does not move" in readout(own, "distance_m")
    assert "Distance" not in readout(own, "elements") + readout({}, "distance_m")
