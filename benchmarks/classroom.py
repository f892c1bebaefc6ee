"""Forty visitors on loopback, each moving a slider once a second for a minute, beside a study."""

import http.client
import json
import random
import tempfile
import threading
import time
from urllib.parse import urlsplit

import numpy as np
import psutil
from timing import show

# isort: split
from driver import serve

VISITORS, SECONDS = 40, 60
SLIDERS = {
    "height_m": (50, 400),
    "elements": (50, 1000),
    "bandwidth_mhz": (10, 200),
    "distance_m": (400, 3000),
}
errors, latencies, cdf_replies = [], [], []


def ask(url, panel, request):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)
    try:
        connection.request(
            "POST", f"/_panel/{panel}", json.dumps(request), {"Content-Type": "application/json"}
        )
        reply = json.load(connection.getresponse())
    except (OSError, ValueError, http.client.HTTPException) as error:
        reply = {"error": repr(error)}
    finally:
        connection.close()
    if "error" in reply:
        errors.append(reply["error"])
    return reply


def follow_cdf(url, state, end):
    """As the page does: one request in flight, refined until the settings change."""
    asked, more = None, None
    while time.monotonic() < end:
        settings = state["settings"]
        if settings is asked and not more:
            time.sleep(0.1)
            continue
        reply = ask(url, "cdf", {"settings": settings, "more": more if settings is asked else None})
        if reply.get("busy"):
            time.sleep(random.uniform(0.6, 1.5))
        else:
            asked, more = settings, reply.get("more")
            cdf_replies.append(more is None)


def visit(url, seed, start):
    rng, state = random.Random(seed), {"settings": {}}
    cdf = threading.Thread(target=follow_cdf, args=(url, state, start + SECONDS))
    cdf.start()
    for due in start + rng.random() + np.arange(SECONDS):
        time.sleep(max(0, due - time.monotonic()))
        name = rng.choice(list(SLIDERS))
        state["settings"] = {**state["settings"], name: rng.randint(*SLIDERS[name])}
        details = threading.Thread(target=ask, args=(url, "details", dict(state)))
        details.start()
        ask(url, "view", state)
        latencies.append(
            time.monotonic() - due
        )  # from when it was due, so that a stall counts whole
        details.join()
    cdf.join()


def megabytes(server):
    return sum(worker.memory_info().rss for worker in psutil.Process(server.pid).children()) / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, serve(RIS_STATE_DIR=folder) as server:
        alone = []
        for height in range(100, 130):
            began = time.monotonic()
            ask(server.url, "view", {"settings": {"height_m": height}})
            alone.append(time.monotonic() - began)
        job = ask(
            server.url, "study-start", {"options": {"study": "optimality", "study-drops": "10000"}}
        )["adopt"]
        start, memory = time.monotonic(), []
        visitors = [
            threading.Thread(target=visit, args=(server.url, seed, start))
            for seed in range(VISITORS)
        ]
        for visitor in visitors:
            visitor.start()
        for _ in range(4):
            time.sleep(SECONDS / 4)
            memory.append(f"{megabytes(server):.0f}")
            assert ask(server.url, "study-progress", job)["more"], "the study must still be running"
        for visitor in visitors:
            visitor.join()
        ask(server.url, "study-cancel", job)
    median, slow = np.percentile(latencies, [50, 95])
    show(f"Errors in {len(latencies):,} slider moves", len(errors), "0")
    show(
        "Slider reply, median and 95th percentile",
        f"{median * 1e3:.0f} and {slow * 1e3:.0f} ms, {slow / np.median(alone):.0f}× one visitor's",
        "300 ms",
    )
    show("Both workers' memory, every 15 s", f"{', '.join(memory)} MB", "flat")
    show("CDF repaints for each visitor", f"{len(cdf_replies) / VISITORS:.0f} a minute")
