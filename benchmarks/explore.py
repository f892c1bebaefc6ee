"""A slider step, the CDF's batch, and a worker's memory."""

import psutil
from timing import seconds, show

# isort: split
from calls import ask
from driver import chromium, drag, serve, settle

from ris_core import Scenario
from ris_core.methods import BASELINES
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import solve_batch


def server_side():
    step = seconds(lambda i: ask("instrument", settings={"height_m": 60 + i}), 200)
    show("One slider step on the server", f"{step * 1e3:.1f} ms", "20 ms")
    scenario = Scenario()
    show(
        "Making 1,000 drops",
        f"{seconds(lambda _: draw_fleets(scenario, range(1000))):.1f} s",
        "5 s",
    )
    fleet = draw_fleets(scenario, range(1000))
    singles = [draw_fleets(scenario, range(drop, drop + 1)) for drop in range(1000)]
    batch = seconds(lambda _: [solve_batch(scenario, fleet, m) for m in BASELINES], 7)
    loop = seconds(
        lambda _: [solve_batch(scenario, one, m) for one in singles for m in BASELINES], 3
    )
    show("Solving them with four methods", f"{batch * 1e3:.0f} ms", "250 ms")
    show("The same, against one at a time", f"{loop / batch:.0f}×", "20×")


def browser_side():
    with serve() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(server.url)
        settle(page)
        drag(page, "height_m", 3)
        settle(page)
        workers = psutil.Process(server.pid).children()
        sizes = [sum(p.memory_info().rss for p in [w, *w.children()]) for w in workers]
        show("A worker with its helper processes", f"{max(sizes) / 1e6:.0f} MB", "400 MB")


if __name__ == "__main__":
    server_side()
    browser_side()
