"""A slide as one HTML file, whose sliders choose among frames that were solved beforehand."""

import itertools
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ris_core.base.errors import InputError, unknown_name_error
from ris_core.base.scenario import SETTINGS
from ris_core.base.version import __version__
from ris_core.methods import find_method
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.studies.spec import read_sweep
from ris_core.views.charts.interactive import Figure, template, to_plotly
from ris_core.views.figures import cdf
from ris_core.views.figures.beam import beam_figure
from ris_core.views.figures.power_map import map_figure
from ris_core.views.figures.scene.figure import scene_figure
from ris_core.views.figures.wave import (
    PHASES,
    USUAL_ELEMENTS,
    WAVE_SETTINGS,
    read_receiver,
    wave_figure,
)
from ris_core.views.html import slide_page, tag
from ris_core.views.report import changed_settings
from ris_core.views.slide import TITLES, TONES, Slide, readout

MAX_FRAMES = 200
CDF_DROPS = 200
Frame = dict[str, Any]


def slide_file(
    slide: Slide,
    subject: ScenarioFile,
    sweep: Mapping[str, Any],
    after_frame: Callable[[], None] = lambda: None,
) -> bytes:
    """Return the slide as an HTML file, with a slider for each of the one or two swept settings."""
    if slide.view not in TITLES:
        raise unknown_name_error("view", slide.view, TITLES)
    is_wave = slide.view == "wave"
    variants = [slide._replace(phases=name) for name in PHASES] if is_wave else [slide]
    values = _read_values(sweep, len(variants))
    if is_wave and (others := [name for name in values if name not in WAVE_SETTINGS]):
        raise InputError(f"The wave does not depend on {others[0]}; sweep elements or seed.")
    changes = [dict(zip(values, row, strict=True)) for row in itertools.product(*values.values())]
    cases = [replace(subject, scenario=subject.scenario.replace(**change)) for change in changes]
    frames = []
    for case, variant in itertools.product(cases, variants):
        frames.append(_frame(variant, case, wide="distance_m" in values))
        after_frame()

    starts = subject.scenario.model_dump()
    if is_wave and "elements" not in subject.scenario.model_fields_set:
        starts["elements"] = USUAL_ELEMENTS
    controls = [_slider(name, listed, starts[name]) for name, listed in values.items()]
    if is_wave:
        controls.append(_phase_menu(slide.phases))
    body = [
        tag("h1", slide.title or TITLES[slide.view]),
        tag("p", slide.note),
        tag("div.wave" if is_wave else "div", id="picture"),
        tag("aside", *controls, tag("p", id="readout", role="status")),
        tag("p", id="caption"),
        tag("footer", _footer_text(slide, subject, values)),
    ]
    data = {"frames": frames} if is_wave else _pack_frames(frames)
    return slide_page(slide.title or TITLES[slide.view], body, data, plots=not is_wave)


def _read_values(sweep: Mapping[str, Any], frames_each: int) -> dict[str, tuple[Any, ...]]:
    def check(points: int) -> None:
        if not 1 <= points * frames_each <= MAX_FRAMES:
            raise InputError(
                f"That is {points * frames_each:,} frames, and a slide holds 1 to {MAX_FRAMES}; "
                "change the COUNT in FIRST:LAST:COUNT."
            )

    if not sweep:
        raise InputError("A slide's file needs one sweep or two, such as elements=50:600:12.")
    return read_sweep(sweep, check)


def _frame(slide: Slide, case: ScenarioFile, *, wide: bool) -> Frame:
    if slide.view == "wave":
        figure, doubling = wave_figure(case.scenario, slide.phases, read_receiver(slide.receiver))
        return {"figure": figure, "readout": doubling, "tone": "", "caption": ""}
    result, caption = case.solve(), ""
    if slide.view == "scene":
        figure, caption = scene_figure(result, wide=wide)
        caption = f"Drag to turn it. Red dashes are blocked, and the beam is gold. {caption}"
    elif slide.view == "map":
        figure, caption = map_figure(result, checked=False)
    elif slide.view == "beam":
        figure = beam_figure(result, slide.beam, wide=wide)
    else:
        by_power, tallies = slide.cdf == "power", {}
        for name, one in cdf.cdf_cases(case, None, by_power).items():
            tallies[name] = cdf.empty_tally()
            while len(tallies[name]["powers"]) < CDF_DROPS:
                cdf.add_drops(tallies[name], one, CDF_DROPS)
        figure = to_plotly(cdf.cdf_chart(result, tallies, by_power))
        caption = f"{CDF_DROPS} drops, each a random layout of users."
    tone = TONES[result.verdict]
    return {"figure": figure, "readout": readout(result), "tone": tone, "caption": caption}


def _pack_frames(frames: list[Frame]) -> dict[str, Any]:
    """Return the frames on common axes, storing each distinct trace and layout only once.

    A city's trace, for one, is the same in every frame.
    """
    for key in ("xaxis", "yaxis"):
        axes = [frame["figure"]["layout"].get(key, {}) for frame in frames]
        if all("range" in axis for axis in axes):
            lows, highs = zip(*(axis["range"] for axis in axes), strict=True)
            for axis in axes:
                axis["range"] = [min(lows), max(highs)]
    indices: dict[str, int] = {}

    def stored(piece: Figure) -> int:
        return indices.setdefault(json.dumps(piece), len(indices))

    for frame in frames:
        figure = frame["figure"]
        frame["figure"] = {
            "data": [*map(stored, figure["data"])],
            "layout": stored(figure["layout"]),
        }
    templates = {"light": template(), "dark": template(dark=True)}
    return {"frames": frames, "pieces": [*map(json.loads, indices)], "templates": templates}


def _slider(name: str, values: tuple[Any, ...], start: float | None) -> Any:
    """Return a slider over `values`, which opens on the one nearest `start`."""
    spec = SETTINGS[name]
    labels = [f"{value:,.6g} {spec.unit}".replace("-", "−").strip() for value in values]
    nearest = min(range(len(values)), key=lambda index: abs(values[index] - (start or 0)))
    marks = {"max": len(values) - 1, "value": nearest, "data_labels": json.dumps(labels)}
    return tag("label", spec.label, tag("output"), tag("input", type="range", id=name, **marks))


def _phase_menu(chosen: str) -> Any:
    options = [
        tag("option", label, value=index, selected="" if name == chosen else None)
        for index, (name, label) in enumerate(PHASES.items())
    ]
    return tag("label", "Phases", tag("select", *options, data_labels=json.dumps([*PHASES])))


def _footer_text(slide: Slide, subject: ScenarioFile, swept: Mapping[str, Any]) -> str:
    """Return what the frames were solved for, so that the file stands alone."""
    if slide.view == "wave":
        return f"Computed by ris-backhaul {__version__}."
    files = [file.name or "own points" for file in (subject.points, subject.buildings) if file]
    facts = [find_method(subject.method).label, *changed_settings(subject.scenario, swept), *files]
    return f"Solved by ris-backhaul {__version__}: {'; '.join(facts)}; otherwise the defaults."
