"""The solver and the page beside the first release, taking turns in one run.

python benchmarks/against_release.py [solver] [page]
"""

import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager

from timing import show

# isort: split
from driver import ROOT, chromium, drag, serve

RELEASE = "6c57a95"
# what is timed → set-up, statement
WORK = {
    "One solve, `paper`": ("", "[solve(Scenario(height_m=h)) for h in range(100, 400)]"),
    "A sweep of 1,000 drops and four methods, once the drops exist": (
        "study('power-cdf')",
        "study('elements')",
    ),
    "`optimized` over 200 drops in `full_3d`": (
        "real = Scenario(geometry='full_3d'); study('power-cdf', real, drops=200); "
        "solve(real, 'optimized')",
        "study('power-cdf', real, drops=200, methods=['optimized'])",
    ),
}
SLIDERS = ("height_m", "elements", "bandwidth_mhz", "distance_m")


@contextmanager
def release():
    """A folder with the release's code."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(fileobj=io.BytesIO(archive)) as files,
    ):
        files.extractall(folder, filter="data")
        yield folder


def timed(folder, setup, statement):
    code = (
        f"import time; from ris_core import *; solve()\n{setup}\n"
        f"began = time.process_time(); {statement}; print(time.process_time() - began)"
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=environment))


def solver(old):
    for what, code in WORK.items():
        turns = [[timed(folder, *code) for folder in (old, ROOT)] for _ in range(3)]
        before, now = map(min, zip(*turns, strict=True))
        show(what, f"{before / now:.2f}× as fast")


def opened(browser, url):
    """A page with a cold cache, and the seconds until its scene and beam are drawn."""
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    began = time.monotonic()
    page.goto(url, wait_until="commit")
    page.wait_for_selector("#beam .scatterlayer .trace", state="attached")
    page.wait_for_selector("#scene canvas", state="attached")
    page.evaluate("() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    return page, time.monotonic() - began


def rest(page):
    page.wait_for_timeout(500)
    page.wait_for_selector("#cdf-note >> text=1,000 random drops", timeout=120_000)
    page.wait_for_timeout(300)


def page(old, queries=("", "?city=generated")):
    with serve(cwd=old) as before, serve() as now, chromium() as browser:
        urls = [before.url, *(now.url + query for query in queries)]
        firsts, counts = ({url: [] for url in urls} for _ in range(2))
        for name in SLIDERS:
            for url in urls:
                tab, seconds = opened(browser, url)
                firsts[url].append(seconds)
                for ends in ((0.1, 0.9), (0.9, 0.1)):
                    rest(tab)
                    counts[url].append(len(drag(tab, name, 3, *ends)["scene"]))
                tab.context.close()
    first, repaints = (statistics.median(values[before.url]) for values in (firsts, counts))
    seconds = statistics.median(firsts[now.url])
    show("The first picture, cold cache", f"{seconds:.1f} s, {seconds / first:.2f}× the time")
    for query in queries:
        count = statistics.median(counts[now.url + query])
        show(
            f"Scene repaints in a 3 s drag, `/{query}`",
            f"{count:g}, {count / repaints:.2f}× as many",
        )


if __name__ == "__main__":
    with release() as folder:
        for part in sys.argv[1:] or ["solver", "page"]:
            {"solver": solver, "page": page}[part](folder)
