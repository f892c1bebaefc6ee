"""What the server sends, and what it does with slow work, a full queue and a bad folder."""

import gzip
import json
import os
import re
import time
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from calls import ROUTE, ask, body, client, text
from driver import eventually

from components import dashboard, request
from components.server import jobs, pool
from ris_core import InputError, Scenario, ScenarioFile, solve

ZIPPED = {"Accept-Encoding": "gzip"}
HEAVY = {
    **{"users": 2000, "region_m": 5000, "user_layout": "uniform", "cell_radius_m": 150},
    **{"fronthaul_mhz": 0.1, "elements": 9000, "geometry": "full_3d", "phase_bits": 3},
}


def test_plotly_is_served_as_it_ships_and_compressed_once(monkeypatch):
    [path] = re.findall(r'href="([^"]*plotly.min.js)"', client().get("/").text)
    first = client().get(path, headers=ZIPPED)
    shipped = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    assert gzip.decompress(first.data) == client().get(path).data == shipped
    monkeypatch.setattr("flask_compress.flask_compress._compress_data", None)
    assert client().get(path, headers=ZIPPED).data == first.data
    known = ZIPPED | {"If-None-Match": first.headers["ETag"]}
    assert client().get(path, headers=known).status_code == 304


def test_replies_are_compressed_but_never_kept():
    for height_m in (100, 200):
        sent = body(
            "instrument-request", {"instrument-request": {"settings": {"height_m": height_m}}}
        )
        plain, zipped = (client().post(ROUTE, json=sent, headers=one) for one in ({}, ZIPPED))
        assert gzip.decompress(zipped.data) == plain.data and len(zipped.data) < len(plain.data) / 2


def test_the_fast_path_is_for_the_pinned_versions_alone(monkeypatch):
    pins = (Path(__file__).parents[2] / "requirements.txt").read_text().split()
    assert all(f"{name}=={number}" in pins for name, number in dashboard.FAST_PATH_VERSIONS.items())
    assert dashboard.uses_fast_path()
    monkeypatch.setitem(dashboard.FAST_PATH_VERSIONS, "plotly", "7.2.1")
    assert not dashboard.uses_fast_path()


def test_only_the_fast_path_touches_private_parts():
    scripts = Path(__file__).parents[2].glob("assets/*.js")
    private = {path.name for path in scripts if re.search(r'\._\w|"store"', path.read_text())}
    assert private == {"fast_path.js"}


@pytest.mark.parametrize("sent", ["[" * 100_000, "[]", "{}", '{"output": [], "inputs": []}', "{"])
def test_a_malformed_request_is_refused(sent):
    assert client().post(ROUTE, data=sent, content_type="application/json").status_code == 400


@pytest.mark.parametrize("depth", [200, 900, 5000])
def test_deep_nesting_inside_a_request_is_no_server_error(depth):
    sent = json.dumps(body("instrument-request", {"instrument-request": {"pinned": "X"}}))
    for nested in ("[" * depth + "]" * depth, '{"pinned":' * depth + "1" + "}" * depth):
        reply = client().post(
            ROUTE, data=sent.replace('"X"', nested), content_type="application/json"
        )
        assert reply.status_code == 400 or "instrument-status" in reply.text


@pytest.mark.parametrize(
    ("settings", "method", "quick"),
    [
        ({}, "paper", True),
        ({"geometry": "full_3d", "elements": 400}, "optimized", True),
        ({"city": "generated"}, "manual", True),
        ({"city": "generated"}, "df_relay", False),
        ({"elements": 9000}, "optimized", False),
        ({"users": 20_000}, "paper", False),
        (HEAVY, "optimized", False),
    ],
)
def test_what_counts_as_quick(settings, method, quick):
    assert request.is_quick(ScenarioFile(Scenario(**settings), method)) == quick


@pytest.fixture(scope="module")
def _queue():
    yield (queue := pool.TaskQueue())
    queue.stop()


@pytest.fixture
def queue(_queue, monkeypatch):
    monkeypatch.setattr(pool, "_WAIT_S", 0)
    monkeypatch.setattr(pool, "_RESTART_S", 0)
    monkeypatch.setattr(pool, "ABANDONED_S", 600)
    monkeypatch.setattr(pool, "TIME_LIMIT_S", 600)
    return _queue


def ahead_of(queue, ticket, version=0):
    """Ask for a task that never ends by itself."""
    with pytest.raises(pool.NotReadyError) as waiting:
        queue.ask(ticket, version, time.sleep, 3600)
    return waiting.value.ahead


def occupy(queue):
    """Give the process an endless task under the ticket "a", and return it."""
    process = psutil.Process(queue.run(os.getpid))
    ahead_of(queue, "a")
    eventually(lambda: queue._tasks["a"].future.running())
    time.sleep(0.2)
    return process


def test_slow_work_has_a_merely_lower_priority(queue):
    assert psutil.Process(queue.run(os.getpid)).nice() == 5
    assert queue.run(os.sched_getscheduler, 0) == os.SCHED_OTHER


def test_a_task_that_is_replaced_ends(queue):
    occupy(queue)
    with suppress(pool.NotReadyError):
        queue.ask("a", 1, abs, -2)
    assert queue.run(abs, -3) == 3  # which comes after both


def test_a_task_that_is_abandoned_ends(queue, monkeypatch):
    process = occupy(queue)
    monkeypatch.setattr(pool, "ABANDONED_S", 0)
    eventually(lambda: not process.is_running())
    queue.cancel("a")


def test_a_task_ends_at_its_time_limit_and_says_so(queue, monkeypatch):
    monkeypatch.setattr(pool, "TIME_LIMIT_S", 0.2)
    with pytest.raises(InputError, match=r"Stopped after 0\.2 s.*command line"):
        queue.run(time.sleep, 3600)


def test_a_lost_process_is_told_and_replaced(queue):
    with pytest.raises(InputError, match="cut off"):
        queue.run(os._exit, 1)
    assert queue.run(abs, -2) == 2


def test_a_queue_is_bounded_and_tells_each_task_its_place(queue):
    tickets = range(pool.MAX_TASKS)
    assert [ahead_of(queue, ticket) for ticket in tickets] == list(tickets)
    with pytest.raises(pool.BusyError):
        ahead_of(queue, "one too many")
    queue.cancel(3)
    assert ahead_of(queue, 5) == 4 and ahead_of(queue, 1, version=1) == pool.MAX_TASKS - 2
    for ticket in tickets:
        queue.cancel(ticket)


def test_slow_answers_wait_and_say_so_while_the_rest_go_on(queue, monkeypatch):
    monkeypatch.setattr(pool, "SLOW_ANSWER_QUEUE", queue)
    monkeypatch.setattr(pool, "MAX_TASKS", 3)
    occupy(queue)
    replies = [
        ask("instrument", settings=HEAVY | {"drop": drop}, method="optimized", ticket=str(drop))
        for drop in range(3)
    ]
    *queued, refused = (reply["instrument-again"]["waiting"] for reply in replies)
    assert "with 1 ahead" in queued[0] and "with 2 ahead" in queued[1] and "busy" in refused
    assert "cdf-figure" in ask("cdf")
    for ticket in "01":  # a quick answer needs no place, and frees that of the one it replaces
        assert f"{solve().total_power_dbm:.2f}" in text(ask("instrument", ticket=ticket)["power"])
    assert ahead_of(queue, "b") == 1
    queue.stop()


def test_a_search_of_many_slices_ends_too():
    assert "Stopped after 10 minutes" in ask("inverse", age_ms=601_000)["inverse-status"]


LONG = {"name": "optimality", "scenario": {}, "drops": 10_000}


def has_ended(token):
    return "ended" in jobs.status(token)


def test_an_unwatched_study_gives_way(tmp_path, monkeypatch):
    monkeypatch.setenv("RIS_STATE_DIR", str(tmp_path))
    monkeypatch.setenv("RIS_MAX_JOBS", "1")
    first = jobs.start(LONG)
    with pytest.raises(InputError, match="as many studies"):
        jobs.start(LONG)
    monkeypatch.setattr(jobs, "UNWATCHED_S", -1)
    jobs.cancel(second := jobs.start(LONG))
    assert (
        "gave way" in jobs.status(first)["ended"] and jobs.status(second)["ended"] == "Cancelled."
    )
    eventually(lambda: not list(tmp_path.glob("*/running")))


def test_an_abandoned_study_ends(tmp_path, monkeypatch):
    monkeypatch.setenv("RIS_STATE_DIR", str(tmp_path))
    token = jobs.start(LONG)
    os.utime(tmp_path / f"job-{token}/wanted", (0, 0))
    eventually(lambda: not list(tmp_path.glob("*/running")))
    assert "closed for 10 minutes" in jobs.status(token)["ended"]


def test_a_state_folder_that_is_unusable_or_full_is_named(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("RIS_STATE_DIR", str(tmp_path / "file/jobs"))
    with pytest.raises(InputError, match=r"Not a directory.*RIS_STATE_DIR"):
        jobs.start(LONG)
    assert "no longer" in text(
        ask("study", options={"study-job": {"token": "0" * 32}})["study-bar"]
    )

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setenv("RIS_STATE_DIR", str(tmp_path))
    monkeypatch.setattr(Path, "write_text", full)
    with pytest.raises(InputError, match="No space left"):
        jobs.start(LONG)
    assert not list(tmp_path.glob("job-*"))
    (tmp_path / f"job-{'0' * 32}").mkdir()  # of a process that could not write its status
    monkeypatch.setattr(jobs.shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    assert "it is full" in jobs.status("0" * 32)["ended"]
