"""What surrounds every page: the header, the notices and the browser's first state."""

from typing import Any

from dash import dcc, html
from markupsafe import Markup

from components.pages import explore, learn, studies, toolbar
from components.pages.parts import raw
from components.panels.registry import PANELS
from components.presets import PRESETS
from components.request import with_geometry
from ris_core.base.errors import SettingError, unknown
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.files.text import MAX_BYTES
from ris_core.views.charts.interactive import template
from ris_core.views.markup import tag
from ris_core.views.query import query_pairs, read_pairs

PAGES: dict[str, tuple[str, Any]] = {
    "": ("Explore", explore),
    "studies": ("Studies", studies),
    "learn": ("Learn", learn),
}
"""Each has a `layout`, `OPTIONS` with their defaults, and `LINKED`: query key → option, values."""


SLIDERS = [*(name for name, spec in SETTINGS.items() if spec.slider), "lesson-step"]


def page(path: str, query: str) -> list[Any]:
    """The page at `path`, opened on the scenario in `query`."""
    path = path.strip("/")
    pairs = query_pairs(query)
    omitted = pairs.pop("points", None)
    notices = [] if path in PAGES else ["There is no such page; this is Explore."]
    path = path if path in PAGES else ""
    title, module = PAGES[path]
    options = _options(module, pairs, notices)
    settings, method, faults = read_pairs(pairs)
    scenario = _usable(settings, faults)
    boot = {
        "state": {"settings": scenario.changes(), "method": method, "options": options},
        "page": path,
        "omitted": omitted,
        "notices": notices + faults,
        "defaults": Scenario().model_dump(),
        "sliders": {name: spec.slider for name, spec in SETTINGS.items() if spec.slider},
        "panels": {n: {"waits": p.waits, "reads": p.reads} for n, p in PANELS.items()},
        "templates": {"light": template(), "dark": template(dark=True)},
        "presets": {name: preset._asdict() for name, preset in PRESETS.items()},
        "maxBytes": MAX_BYTES,
    }
    messages = tag(
        "div.messages",
        tag("div", id="error", role="alert"),
        tag("div", id="notices", role="status"),
    )
    return [
        raw(_header(path), messages),
        html.Main([html.H1(title, className="unseen"), module.layout(scenario, options)]),
        dcc.Store(id="boot", data=boot),
        dcc.Store(id="booted"),
    ]


def _options(module: Any, pairs: dict[str, str], notices: list[str]) -> dict[str, Any]:
    """The page's options, with those that it takes out of the link's `pairs`."""
    options = dict(module.OPTIONS)
    for key, (option, allowed) in module.LINKED.items():
        if (text := pairs.pop(key, None)) is None:
            continue
        many = isinstance(options[option], list)
        values = text.split(",") if many else [text]
        if wrong := [value for value in values if allowed and value not in allowed]:
            notices.append(f"In the link: {unknown(key, wrong[0], allowed)} The default is used.")
        else:
            options[option] = values if many else text
    return options


def _usable(settings: dict[str, Any], notices: list[str]) -> Scenario:
    """Each value is good by now, but some may not go together."""
    try:
        scenario, notice = with_geometry(settings)
    except SettingError as error:
        notices.append(f"In the link: {error} The default of {error.name} is used.")
        return _usable({k: v for k, v in settings.items() if k != error.name}, notices)
    notices += filter(None, [notice])
    return scenario


def _header(current: str) -> Markup:
    links = (
        tag(
            "a",
            title,
            href=f"./{path}",
            data_page=path,
            aria_current="page" if path == current else None,
        )
        for path, (title, _) in PAGES.items()
    )
    brand = tag("span.brand", tag("img", src="assets/icon.svg", alt=""), "ris-backhaul")
    tools = tag("div.row", toolbar.toolbar(exploring=not current), id="toolbar")
    return tag("header", brand, tag("nav", *links, aria_label="Pages"), tools)
