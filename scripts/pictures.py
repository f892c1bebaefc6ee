"""Draws the pictures of the gallery, of Explore and of the README. Run it by `make pictures`.

Given the names of studies, it draws only their cards.
"""

import io
import sys
from pathlib import Path

import numpy as np
from driver import chromium, serve, settle, upload
from matplotlib import rc_context
from matplotlib.figure import Figure
from PIL import Image

from components.panels.study_gallery import CARDS
from ris_core import study
from ris_core.views.charts.spec import GRAY

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "assets/pictures"
HEAT_MAP = {"height_m": "50:400:8", "elements": "100:600:6"}
TOWERS = "city=generated&environment=high_rise"
NO_WORDS = ".annotation, .wave-plane :is(span, .wave-pause) { display: none }"


def thumbnail(chart, path):
    """Without words, in colors that suit both themes."""
    figure = Figure(figsize=(4, 2))
    x, y = ("log" if axis.log else "linear" for axis in (chart.x, chart.y))
    axes = figure.add_axes((0.01, 0.02, 0.98, 0.96), xscale=x, yscale=y)
    if chart.heat:
        axes.pcolormesh(chart.heat.x, chart.heat.y, chart.heat.z)
    stacked = 0
    for one in chart.series:
        color = one.color or GRAY
        if one.kind == "bars":
            heights = np.nan_to_num(np.array(one.y, float))
            axes.bar(one.x, heights, bottom=stacked, color=color)
            stacked = stacked + heights
        elif not np.any(stacked):
            axes.plot(
                one.x,
                np.array(one.y, float),
                "o" if one.kind == "markers" else "-",
                color=color,
                lw=2,
            )
        if one.band:
            axes.fill_between(one.x, *one.band, color=color, alpha=0.13, lw=0)
    for rule in chart.rules:
        (axes.axvline if rule.axis == "x" else axes.axhline)(rule.value, color=GRAY, ls="--", lw=1)
    axes.set(xlim=chart.x.range, ylim=chart.y.range, xticks=[], yticks=[])
    axes.minorticks_off()
    axes.spines[:].set_color(GRAY)
    axes.spines[["top", "right"]].set_visible(False)
    with rc_context({"svg.hashsalt": "same each time"}):
        figure.savefig(
            path, transparent=True, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )


def photograph(browser, url, selector, *, words=False, town=None, size=(1280, 720)):
    page = browser.new_page(viewport={"width": size[0], "height": size[1]}, reduced_motion="reduce")
    page.goto(url)
    settle(page)
    if town:
        upload(page, town)
        page.wait_for_selector("#points-summary p")
        page.click("#dismiss")
        settle(page)
    page.wait_for_timeout(3000)  # the CDF refines
    shot = page.locator(selector).first.screenshot(style="" if words else NO_WORDS)
    page.close()
    return Image.open(io.BytesIO(shot)).convert("RGB")


def draw_cards(names):
    for name in names:
        card = CARDS[name]
        sweep = HEAT_MAP if name == "sweep" else card.sweep
        thumbnail(study(name, drops=card.drops, sweep=sweep).charts()[0], FOLDER / f"{name}.svg")


def main():
    draw_cards(CARDS)
    with serve(workers=1) as server, chromium() as browser:
        wave, city = (
            server.url + "slide?view=wave&phases=steered",
            server.url + f"?{TOWERS}&height_m=280",
        )
        starts = {
            "wave": photograph(browser, wave, ".wave-plane"),
            "city": photograph(browser, city, "#scene"),
            "town": photograph(browser, server.url, "#scene", town=ROOT / "examples/town.geojson"),
        }
        for name, image in starts.items():
            image.thumbnail((420, 420))
            image.save(FOLDER / f"{name}.webp", quality=85)
        title = "title=Steering+lines+the+arrows+up"
        top = photograph(browser, f"{wave}&{title}", "body", words=True)
        bottom = photograph(browser, city, "body", words=True)
    both = Image.new("RGB", (2 * top.width + 12, top.height), "#8792a0")
    both.paste(top)
    both.paste(bottom, (top.width + 12, 0))
    both.save(ROOT / "docs/images/teaching.webp", quality=88)


if __name__ == "__main__":
    if sys.argv[1:]:
        draw_cards(sys.argv[1:])
    else:
        main()
