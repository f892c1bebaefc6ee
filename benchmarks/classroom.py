"""A lecture hall on loopback, for a bounded time: each visitor moves a slider every 2 s.

    python benchmarks/classroom.py [release] [hall] [double] [killed] [city] [VISITORS]

A visitor sends what the real page does for a move, which Chromium confirms first.
"""

import asyncio
import gzip
import random
import re
import sys
import time
from contextlib import suppress
from urllib.parse import urlsplit

import numpy as np
import orjson
import psutil
from against_release import release
from timing import show

# isort: split
from calls import ROUTE, body, changes
from driver import chromium, serve

SECONDS, PERIOD_S, PATIENCE_S = 30, 2, 30
SLIDERS = {
    "height_m": range(50, 401),
    "elements": range(50, 1001),
    "bandwidth_mhz": range(10, 201),
    "distance_m": range(400, 3001, 10),
}
TOWERS = {"city": "generated", "environment": "high_rise", "free_height": True}


class Page:
    """How today's page asks. The first panel is the answer."""

    panels = ("instrument", "cdf")

    def __init__(self):
        self.bodies = {panel: body(f"{panel}-request", {}) for panel in self.panels}

    def request(self, panel, data):
        sent = self.bodies[panel]
        return ROUTE, sent | {"inputs": [sent["inputs"][0] | {"value": data}]}

    def read(self, panel, reply):
        """Any error, what to ask again with, and the meshes that the page now has."""
        changed = changes(reply)
        again, scene = changed.get(f"{panel}-again"), changed.get("scene-figure", "")
        keys = re.findall(r'"key":"(\w+)', scene)
        return None if again else changed.get(f"{panel}-status"), again, keys


class ReleasedPage:
    panels = ("view", "details", "cdf")

    def request(self, panel, data):
        return f"/_panel/{panel}", data

    def read(self, panel, reply):
        again = {"pause_ms": random.uniform(600, 1500)} if reply.get("busy") else None
        return reply.get("error"), again or (reply.get("more") and {"more": reply["more"]}), []


class Hall:
    def __init__(self, url, page):
        self.address, self.page = urlsplit(url), page
        self.waits, self.errors, self.retries, self.extras = [], [], 0, 0

    async def post(self, line, path, data):
        """On a connection that is kept, as a browser keeps it."""
        if not line or line[0].at_eof():
            line[:] = await asyncio.open_connection(self.address.hostname, self.address.port)
        content = orjson.dumps(data)
        line[1].write(
            f"POST {path} HTTP/1.1\r\nHost: {self.address.netloc}\r\nAccept-Encoding: gzip\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(content)}\r\n\r\n".encode()
            + content
        )
        head = (await line[0].readuntil(b"\r\n\r\n")).lower()
        reply = await line[0].readexactly(int(head.split(b"content-length:")[1].split()[0]))
        if b"connection: close" in head:
            line.pop().close()
            line.clear()
        if head.split()[1] != b"200":
            raise ConnectionError(head.split()[1])
        return orjson.loads(gzip.decompress(reply) if b"encoding: gzip" in head else reply)

    async def follow(self, panel, state, moved):
        """As a gate does: one request in flight, with the newest values."""
        line, again, asked, keys = [], None, None, []
        leads = panel == self.page.panels[0]
        while True:
            if not again:
                await moved.wait()
            await asyncio.sleep((again or {}).get("pause_ms", 0) / 1000)
            moved.clear()
            data = {
                "settings": state["settings"],
                "method": state["method"],
                "drawn": {"keys": keys},
            }
            if again:
                same = asked is state["settings"]
                data |= {
                    "more": again.get("more") if same else None,
                    "refusals": again.get("refusals"),
                }
            asked, answering = state["settings"], list(state["unanswered"])
            try:
                reply = await self.post(line, *self.page.request(panel, data))
            except (OSError, asyncio.IncompleteReadError):
                line, again, self.retries = [], {"pause_ms": 200}, self.retries + 1
                continue
            error, again, sent = self.page.read(panel, reply)
            keys = sent or keys
            self.errors += filter(None, [error])
            if again and again.get("pause_ms"):
                continue
            self.extras += panel == "cdf"
            if leads:  # from when a move was due, so that a stall counts whole
                state["waits"] += [time.monotonic() - due for due in answering]
                del state["unanswered"][: len(answering)]

    async def visit(self, seed, start, heavy):
        rng, events = random.Random(seed), [asyncio.Event() for _ in self.page.panels]
        state = {"settings": TOWERS if heavy else {}, "method": "optimized" if heavy else "paper"}
        state |= {"unanswered": [], "waits": []}
        gates = [
            asyncio.create_task(self.follow(panel, state, moved))
            for panel, moved in zip(self.page.panels, events, strict=True)
        ]
        for due in start + PERIOD_S * rng.random() + np.arange(0, SECONDS, PERIOD_S):
            await asyncio.sleep(due - time.monotonic())
            name = rng.choice(list(SLIDERS))
            state["settings"] = state["settings"] | {name: rng.choice(SLIDERS[name])}
            state["unanswered"].append(due)
            for moved in events:
                moved.set()
        while state["unanswered"] and time.monotonic() < start + SECONDS + PATIENCE_S:
            await asyncio.sleep(0.1)
        for gate in gates:
            gate.cancel()
        if not heavy:
            self.waits += state["waits"]
            self.errors += ["no answer"] * len(state["unanswered"])

    async def fill(self, server, visitors, *, kill=False, heavy=0):
        """Gives the server's memory in MB, every 10 s."""
        start, memory = time.monotonic(), []
        visits = asyncio.gather(
            *(self.visit(seed, start, seed < heavy) for seed in range(visitors))
        )
        for third in range(3):
            await asyncio.sleep(SECONDS / 3)
            with suppress(psutil.NoSuchProcess):
                family = psutil.Process(server.pid).children(recursive=True)
                memory.append(f"{sum(p.memory_info().rss for p in family) / 1e6:.0f}")
            if kill and not third:
                psutil.Process(server.pid).children()[0].kill()
        await visits
        return memory


def confirm(url, page):
    """A click on a slider's track asks the answer once, and otherwise only known panels."""
    with chromium() as browser:
        tab, sent = browser.new_page(viewport={"width": 1440, "height": 900}), []
        tab.goto(url)
        tab.wait_for_selector("#cdf-note >> text=1,000 random drops", timeout=120_000)
        tab.on("request", lambda one: one.post_data and sent.append(one.url + one.post_data))
        tab.click("#elements .dash-slider-track")
        tab.wait_for_timeout(3000)
    asked = [[p for p in page.panels if f"{p}-request" in s or f"_panel/{p}" in s] for s in sent]
    assert all(asked) and asked.count([page.panels[0]]) == 1, asked


def measure(what, page, visitors, cwd=None, **trouble):
    with serve(**{"cwd": cwd} if cwd else {}) as server:
        confirm(server.url, page)
        hall = Hall(server.url, page)
        memory = asyncio.run(hall.fill(server, visitors, **trouble))
    median, slow = 1000 * np.percentile(hall.waits, [50, 95])
    cdfs = hall.extras / visitors * 60 / SECONDS
    cells = f"{median:,.0f} | {slow:,.0f} | {len(hall.errors)} | {hall.retries} | {cdfs:.1f}"
    show(f"{visitors} visitors{what}", cells, ", ".join(memory))


if __name__ == "__main__":
    count = int(next(filter(str.isdecimal, sys.argv), 200))
    parts = [word for word in sys.argv[1:] if not word.isdecimal()]
    for part in parts or ["release", "hall", "double", "killed", "city"]:
        if part == "release":
            with release() as folder:
                measure(", first release", ReleasedPage(), count, folder)
        else:
            what, times, trouble = {
                "hall": ("", 1, {}),
                "double": ("", 2, {}),
                "killed": (", a worker killed", 1, {"kill": True}),
                "city": (", five of them searching a city", 1, {"heavy": 5}),
            }[part]
            measure(what, Page(), times * count, **trouble)
