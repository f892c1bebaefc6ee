"""What the server sends first, and what it does when it is full."""

import gzip
import itertools
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from calls import ask, client

from components.plot import packed
from components.server import background, libraries, line, static


def test_the_page_gets_only_the_scripts_and_the_traces_that_it_uses():
    scripts = re.findall(r'<script[^>]* src="([^"]*)"', client().get("/").text)
    assert {static.path("plotly"), static.path("polyfill")} <= set(scripts)
    assert not [script for script in scripts if re.search("polyfill@|dash_table", script)]
    found = re.findall(r'moduleType:"trace",name:"(\w+)"', libraries.plotly())
    assert sorted(found) == sorted(libraries.TRACES)
    assert libraries.plotly().count(libraries._HOVER_LATE[1]) == 1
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


def test_a_busy_server_says_so_and_is_asked_ever_less_often(monkeypatch):
    monkeypatch.setattr(background.EXTRAS, "_places", threading.Semaphore(0))
    first, fifth = (ask("cdf", refusals=count) for count in (0, 4))
    assert first["cdf-again"]["pause_ms"] <= 1000 and "cdf-status" not in first
    assert fifth["cdf-again"]["pause_ms"] >= 8000 and "catch up" in fifth["cdf-status"]
    assert "power" in ask("instrument")


def test_work_that_has_waited_too_long_is_dropped():
    helper = background.Helper(places=1, stale_s=-1)
    try:
        assert helper.run(abs, -2) == 2  # the first waits for the process to start
        with pytest.raises(background.BusyError):
            helper.run(abs, -2)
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
    ticks = itertools.count()
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(line, "time", clock)
    queue = line.Line()
    for step_s, crowded in ((0.0, False), (0.05, True)):
        clock.monotonic = lambda step_s=step_s: step_s * next(ticks)
        for _ in range(40):
            with queue.turn():
                assert queue.length == 1
        assert queue.crowded is crowded
    clock.monotonic = lambda: 60.0
    assert not queue.crowded and queue.length == 0


def test_a_crowded_worker_answers_sliders_and_puts_off_the_rest(monkeypatch):
    monkeypatch.setattr(line.Line, "crowded", True)
    reply = ask("instrument", dragging="elements", turn=1)
    assert "power" in reply and "cdf-figure" not in reply
    assert ask("cdf")["cdf-again"]["refusals"] == 1
