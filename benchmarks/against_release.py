"""The page beside the first release, taking turns in one run."""

import io
import statistics
import subprocess
import tarfile
import tempfile
from contextlib import contextmanager

from timing import show

# isort: split
from driver import ROOT, chromium, drag, serve

RELEASE = "6c57a95"
SLIDERS = ("height_m", "elements", "bandwidth_mhz", "distance_m")

# Timed in the page, since a question from outside would also wait for whatever is drawn next.
FIRST_FRAME = """window.firstFrame = new Promise((done) => {
  const watcher = new MutationObserver(() => {
    const parts = ["#scene canvas", "#beam .scatterlayer .trace"];
    if (!parts.every((part) => document.querySelector(part))) return;
    watcher.disconnect();
    const stop = () => done(performance.now());
    requestAnimationFrame(() => scheduler.postTask(stop, { priority: "user-blocking" }));
  });
  watcher.observe(document, { subtree: true, childList: true });
})"""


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


def opened(browser, url):
    """A page with a cold cache, and the seconds until its scene and beam are drawn."""
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    page.add_init_script(FIRST_FRAME)
    page.goto(url, wait_until="commit")
    return page, page.evaluate("firstFrame") / 1000


def rest(page):
    page.wait_for_timeout(500)
    page.wait_for_selector("#cdf-note >> text=1,000 random drops", timeout=120_000)
    page.wait_for_timeout(300)


def page(old, queries=("", "?city=generated")):
    with serve(cwd=old) as before, serve() as now, chromium() as browser:
        urls = [before.url, *(now.url + query for query in queries)]
        firsts, counts, cdfs, beams = ({url: [] for url in urls} for _ in range(4))
        for name in SLIDERS:
            for url in urls:
                tab, seconds = opened(browser, url)
                firsts[url].append(seconds)
                for ends in ((0.1, 0.9), (0.9, 0.1)):
                    rest(tab)
                    frames = drag(tab, name, 3, *ends)
                    counts[url].append(len(frames["scene"]))
                    if name in ("height_m", "elements"):  # the bandwidth leaves the beam alone
                        cdfs[url].append(frames["cdf"])
                        beams[url].append(frames["beams"])
                tab.context.close()
        for url in urls[:2] * 17:  # single loads vary by a quarter
            tab, seconds = opened(browser, url)
            firsts[url].append(seconds)
            rest(tab)
            tab.context.close()
    first, repaints = (statistics.median(values[before.url]) for values in (firsts, counts))
    seconds = statistics.median(firsts[now.url])
    show("The first picture, cold cache", f"{seconds:.1f} s, {seconds / first:.2f}× the time")
    before_cdf, now_cdf = (statistics.median(cdfs[server.url]) for server in (before, now))
    now_beam = statistics.median(beams[now.url])
    show(
        "CDF repaints in a 3 s drag of H or N",
        f"{now_cdf:g}, against {before_cdf:g}; the beam has {now_beam:g}",
    )

    for query in queries:
        count = statistics.median(counts[now.url + query])
        show(
            f"Scene repaints in a 3 s drag, `/{query}`",
            f"{count:g}, {count / repaints:.2f}× as many",
        )


if __name__ == "__main__":
    with release() as folder:
        page(folder)
