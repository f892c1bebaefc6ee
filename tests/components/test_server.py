"""What the server sends first, and what it does when it is full."""

import gzip
import math
import os
import re
import select
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from calls import ROUTE, ask, body, client
from gunicorn.workers.gthread import ThreadWorker

from components.plot import packed
from components.request import Request
from components.server import background, libraries, line, static
from components.server.worker import Worker


@pytest.fixture(autouse=True)
def _forget_refusals(monkeypatch):
    monkeypatch.setattr(background.EXTRAS, "_refused_at", -math.inf)


def test_the_page_gets_only_the_scripts_and_the_traces_that_it_uses():
    scripts = re.findall(r'<script[^>]* src="([^"]*)"', client().get("/").text)
    assert {static.path("plotly"), static.path("polyfill")} <= set(scripts)
    assert not [script for script in scripts if re.search("polyfill@|dash_table", script)]
    found = re.findall(r'moduleType:"trace",name:"(\w+)"', libraries.plotly())
    assert sorted(found) == sorted(libraries.TRACES)
    assert {libraries.plotly().count(ours) for ours in libraries._EDITS.values()} == {1}
    assert "Licensed under the MIT license" in libraries.plotly()[:300]
    assert libraries.polyfill().strip().endswith("[305]);")
    with pytest.raises(ValueError, match=r"violin.*TRACES"):
        packed({"data": [{"type": "violin"}], "layout": {}})


def test_a_library_is_compressed_once_and_still_suits_each_client(monkeypatch):
    path, zipped = static.path("plotly"), {"Accept-Encoding": "gzip"}
    client().get("/")
    first = client().get(path, headers=zipped)
    plain = client().get(path)
    assert gzip.decompress(first.data) == plain.data
    tagged = "/_dash-component-suites/plotly/package_data/plotly.min.js"
    tag = client().get(tagged, headers=zipped).headers["ETag"]
    monkeypatch.setattr("flask_compress.flask_compress._compress_data", None)
    assert client().get(path, headers=zipped).data == first.data
    assert client().get(tagged, headers=zipped | {"If-None-Match": tag}).status_code == 304
    assert "immutable" in first.headers["Cache-Control"]


def test_a_reply_is_compressed_only_for_a_client_that_takes_gzip():
    sent = body("instrument-request", {"instrument-request": {}})
    plain, zipped = (
        client().post(ROUTE, json=sent, headers={"Accept-Encoding": takes})
        for takes in ("", "gzip, br")
    )
    assert "power" in plain.json["response"]
    assert zipped.content_encoding == "gzip" and gzip.decompress(zipped.data) == plain.data
    assert zipped.content_length == len(zipped.data) < len(plain.data) / 2


def test_a_busy_server_says_so_and_is_asked_ever_less_often(monkeypatch):
    monkeypatch.setattr(background.EXTRAS, "_places", threading.Semaphore(0))
    first, fifth = (ask("cdf", refusals=count) for count in (0, 4))
    assert first["cdf-again"]["pause_ms"] <= 1000 and "cdf-status" not in first
    assert fifth["cdf-again"]["pause_ms"] >= 8000 and "catch up" in fifth["cdf-status"]
    assert "power" in ask("instrument")


def test_in_a_full_class_first_drops_go_before_later_ones(monkeypatch):
    calm = ask("cdf")["cdf-again"]
    assert not calm["pause_ms"]
    with monkeypatch.context() as full:
        full.setattr(background.EXTRAS, "_places", threading.Semaphore(0))
        assert ask("cdf")["cdf-again"]["refusals"]
    monkeypatch.setattr(background, "_OVERBOOKED_S", math.inf)
    first, later = ask("cdf"), ask("cdf", more=calm["more"])
    assert first["cdf-note"] == "50 of 1,000 drops" and list(later) == ["cdf-again"]
    for again in (first["cdf-again"], later["cdf-again"]):
        assert again["more"] == calm["more"] and again["pause_ms"] and "refusals" not in again
    monkeypatch.setattr(background, "_OVERBOOKED_S", 0)
    assert ask("cdf", more=calm["more"])["cdf-note"] != first["cdf-note"]


def test_one_visitors_search_does_not_lock_out_anothers_answer(monkeypatch):
    searching, answered = threading.Event(), threading.Event()

    def solved(subject):
        if subject.method == "optimized":
            searching.set()
            return answered.wait(60)
        return answered.set()

    monkeypatch.setattr("components.request.solved", solved)
    with ThreadPoolExecutor() as threads:
        search = threads.submit(lambda: Request({"method": "optimized"}).result)
        assert searching.wait(60) and Request({}).result is None
        assert search.result()


@pytest.mark.parametrize("whole", [True, False])
def test_a_worker_waits_for_a_visitor_to_hang_up_only_after_half_a_request(monkeypatch, whole):
    monkeypatch.setattr(ThreadWorker, "handle_request", lambda *_: False)
    ours, theirs = socket.socketpair()
    with ours, theirs:
        parser = SimpleNamespace(finish_body=lambda deadline: whole)
        assert not object.__new__(Worker).handle_request(
            None, SimpleNamespace(sock=ours, parser=parser)
        )
        waits = not select.select([ours], [], [], 0)[0]
        assert waits is not whole


def test_work_that_has_waited_too_long_is_dropped():
    helper = background.Helper(places=1, stale_s=-1)
    try:
        assert helper.run(abs, -2) == 2  # the first waits for the process to start
        with pytest.raises(background.BusyError):
            helper.run(abs, -2)
    finally:
        helper.stop()


def test_a_helper_that_starts_early_has_done_its_first_work(tmp_path):
    helper, mark = background.Helper(places=1, stale_s=-1), tmp_path / "started"
    try:
        helper.start(mark.touch)
        assert helper.run(mark.exists)  # and waiting for the start made this no staler
    finally:
        helper.stop()


def test_a_helper_takes_only_spare_cpu_time():
    helper = background.Helper(places=1, stale_s=600)
    try:
        assert helper.run(os.getpriority, os.PRIO_PROCESS, 0) == 19
        if sys.platform == "linux":
            assert helper.run(os.sched_getscheduler, 0) == os.SCHED_IDLE
    finally:
        helper.stop()


def test_answers_go_one_at_a_time_unless_one_steps_aside(monkeypatch):
    monkeypatch.setattr(line, "_SLOW_S", 600)
    queue, order = line.Line(), []

    def answer():
        with queue.turn():
            order.append("second")

    with ThreadPoolExecutor() as threads:
        with queue.turn():
            second = threads.submit(answer)
            with pytest.raises(TimeoutError):
                second.result(0.05)
            order.append("first")
        second.result()
        with queue.turn():
            queue.step_aside()
            threads.submit(answer).result()
    assert order == ["first", "second", "second"]


def test_a_slow_answer_does_not_hold_up_the_next():
    queue = line.Line()
    with ThreadPoolExecutor() as threads, queue.turn():
        assert threads.submit(queue.turn()(lambda: "answered")).result() == "answered"


def test_a_worker_is_crowded_while_answers_wait_and_not_long_after(monkeypatch):
    clock = SimpleNamespace()
    monkeypatch.setattr(line, "time", clock)
    for wait_s, crowded in ((0.0, False), (0.01, False), (0.02, True)):  # at 50 answers a second
        queue = line.Line()
        for now in (answer / 50 for answer in range(1, 300)):
            clock.monotonic = iter([now - wait_s, now, now]).__next__
            with queue.turn():
                assert queue.length == 1
        assert queue.crowded is crowded
    clock.monotonic = lambda: 60.0
    assert not queue.crowded and queue.length == 0


def test_a_crowded_worker_answers_sliders_and_puts_off_the_rest(monkeypatch):
    monkeypatch.setattr(line.Line, "crowded", True)
    reply = ask("instrument", dragging="elements", turn=1)
    assert "power" in reply and "cdf-figure" not in reply
    again = ask("cdf")["cdf-again"]
    assert again["refusals"] == 1 and again["pause_ms"] >= 2000
