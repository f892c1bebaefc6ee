"""The server's replies, without a browser."""

import base64
import json
import time
from urllib.parse import urlencode

import numpy as np
import pytest

from components import jobs
from components.dashboard import create_app
from components.pages import shell
from components.panels import cdf, study_form
from components.request import Request
from components.wiring import answer
from ris_core import METHODS, InputError, Scenario, solve
from ris_core.base.points import make_points
from ris_core.base.scenario import SETTINGS
from ris_core.methods import MIDPOINT
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import solve_batch
from ris_core.studies.spec import SWEEPABLE


@pytest.fixture(scope="module")
def client():
    return create_app().server.test_client()


def trace(figure, name):
    return next(trace for trace in figure["data"] if trace.get("name") == name)


def test_health(client):
    assert client.get("/health").status_code == 200


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("view", ["sine", "polar"])
def test_every_method_draws(client, method, view):
    request = {"method": method, "settings": {"elements": 700}, "options": {"beam-view": view}}
    reply = client.post("/_panel/view", json=request).json
    power = solve(Scenario(elements=700), method).total_power_dbm
    assert f"{power:.2f} dBm" in reply["html"]["total-power"]
    assert "<table" in client.post("/_panel/details", json=request).json["html"]["budget"]


def test_uavs_lie_on_the_beam_curve():
    beam = answer("view", {"settings": {"geometry": "full_3d", "elements": 600}})["figures"]["beam"]
    curve, uavs = trace(beam, "Coherent sum"), trace(beam, "UAVs")
    assert np.interp(uavs["x"], curve["x"], curve["y"]) == pytest.approx(uavs["y"], abs=0.01)


@pytest.mark.parametrize("name", ["height_m", "elements", "bandwidth_mhz"])
def test_axes_do_not_follow_the_sliders(name):
    def ranges(value):
        figures = answer("view", {"settings": {name: value}})["figures"]
        scene, beam = figures["scene"]["layout"]["scene"], figures["beam"]["layout"]
        return [scene[f"{axis}axis"] for axis in "xyz"], beam["xaxis"]

    assert ranges(60) == ranges(200)


def test_the_cdf_refines_to_the_batch_result():
    replies = [cdf.refine(Request({}))]
    while replies[-1].more:
        replies.append(cdf.refine(Request({"more": json.loads(json.dumps(replies[-1].more))})))
    assert replies[0].html["cdf-note"].startswith("250 of 1,000")
    powers = solve_batch(Scenario(), draw_fleets(Scenario(), range(1000)), MIDPOINT).total_dbm
    curve = trace(replies[-1].figures["cdf"], "Midpoint")
    assert [(powers <= x + 1e-3).mean() for x in curve["x"]] == pytest.approx(curve["y"], abs=0.003)


def test_labels_stay_text():
    columns = {"x_m": [900], "y_m": [0], "height_m": [50], "demand_mbps": [30]}
    points = make_points("uavs", columns, ["<img src=x>"], name="<img src=y>")
    for name in ("view", "details", "editor"):
        text = json.dumps(answer(name, {"points": json.dumps(points.to_dict())}), default=str)
        assert "&lt;img" in text and "<img" not in text


@pytest.mark.parametrize("name", ["view", "details", "editor", "open", "study-form"])
@pytest.mark.parametrize(
    "request_",
    [
        {"settings": {"elements": 10**9}},
        {"settings": []},
        {"method": {}},
        {"points": "{"},
        {
            "points": json.dumps(
                {"kind": "users", "columns": {"x_m": [1] * 20_001, "y_m": [1] * 20_001}}
            )
        },
    ],
    ids=lambda value: str(value)[:20],
)
def test_requests_that_bypass_the_controls_are_checked(client, name, request_):
    response = client.post(f"/_panel/{name}", json=request_)
    assert response.status_code == 200 and response.json["error"]


def upload(name, text):
    return answer("open", {"name": name, "contents": base64.b64encode(text.encode()).decode()})


def test_equal_points_never_show_another_visitors_names():
    first = upload("alice.csv", "x_m,y_m,secret\n900,1,a\n950,7,b")["adopt"]
    second = upload("bob.csv", "x_m,y_m\n900,1\n950,7")["adopt"]
    assert "secret" in answer("view", first)["html"]["points-summary"]
    summary = answer("view", second)["html"]["points-summary"]
    report = base64.b64decode(
        answer("export", {**second, "name": "report.html"})["file"]["contents"]
    )
    for text in (summary, report.decode()):
        assert "bob.csv" in text and "alice.csv" not in text


def test_uavs_without_a_known_demand_are_not_quietly_users():
    reply = upload("f.csv", "x_m,y_m,height_m,Demand (MB/s)\n900,1,40,5")
    assert "taken as ground users" in reply["notice"] and "Gbit/s" in reply["notice"]
    assert upload("f.csv", "# x_m y_m\n900 1\n")["notice"] is None


@pytest.mark.parametrize("name", SWEEPABLE)
def test_every_suggested_sweep_can_run(name):
    values = study_form.suggested_values(SETTINGS[name])
    options = {"study": "sweep", "sweep-x": name, "sweep-x-values": values}
    assert len(study_form.read_form(Request({"options": options}))[1].sweep[name]) >= 5


def test_a_link_restores_the_form_of_a_study():
    changes = {"study": "sweep", "study-methods": ["paper", "direct"], "sweep-y": "rows"}
    options = study_form.OPTIONS | changes | {"study-drops": "20"}
    query = urlencode(answer("study-form", {"options": options})["page_query"])
    boot = shell.page("studies", query)[2].data
    assert (boot["state"]["options"], boot["notices"]) == (options, [])
    assert "Unknown methods 'x'" in shell.page("studies", "methods=paper,x")[2].data["notices"][0]


def test_an_unwatched_study_gives_way(tmp_path, monkeypatch):
    monkeypatch.setenv("RIS_STATE_DIR", str(tmp_path))
    monkeypatch.setenv("RIS_MAX_JOBS", "1")
    long = {"name": "optimality", "scenario": {}, "drops": 10_000}
    first = jobs.start(long)
    with pytest.raises(InputError, match="as many studies"):
        jobs.start(long)
    while jobs.status(first)["text"] == "Starting":
        time.sleep(0.1)
    monkeypatch.setattr(jobs, "UNWATCHED_S", 0)
    jobs.cancel(jobs.start(long))
    assert "gave way" in jobs.status(first)["ended"]
