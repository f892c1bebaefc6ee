"""The page beside the release 850909d, taking turns in one run."""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager

from timing import show

# isort: split
from driver import ROOT, chromium, drag, serve

RELEASE = "850909d"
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
def release(commit=RELEASE):
    """A folder with the release's code."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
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


def page(old):
    with (
        serve(cwd=old) as before,
        serve() as now,
        serve(RIS_FAST_PATH="0") as plain,
        chromium() as browser,
    ):
        urls = {"850909d": before.url, "Now": now.url, "Now, without the fast path": plain.url}
        firsts, counts = ({name: [] for name in urls} for _ in range(2))
        for slider in SLIDERS:
            for name, url in urls.items():
                tab, _ = opened(browser, url)
                for ends in ((0.1, 0.9), (0.9, 0.1)):
                    rest(tab)
                    counts[name].append(len(drag(tab, slider, 3, *ends)["scene"]))
                tab.context.close()
        for name, url in [*urls.items()] * 9:  # single loads vary by a quarter
            tab, seconds = opened(browser, url)
            firsts[name].append(seconds)
            rest(tab)
            tab.context.close()
    old_count, old_seconds = (statistics.median(one["850909d"]) for one in (counts, firsts))
    for name in urls:
        count, seconds = (statistics.median(one[name]) for one in (counts, firsts))
        repaints = f"{count:g}, {count / old_count:.2f}×"
        show(name, repaints, f"{seconds:.1f} s, {seconds / old_seconds:.2f}×")
    show("Goal, with the fast path", "at least 0.65×", "at most 2×")


if __name__ == "__main__":
    with release() as folder:
        # That release compresses with isal, which the project does not depend on.
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--target", folder, "isal"]
        subprocess.run(install, check=True)
        page(folder)
