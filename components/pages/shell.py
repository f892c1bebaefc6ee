"""What surrounds every page: the header, the notices and the browser's first state."""

from typing import Any

from dash import dcc, html

from components import controls
from components.pages import explore, learn, studies, toolbar
from components.pages.parts import slot
from components.panels.registry import PANELS
from components.presets import PRESETS
from components.request import with_geometry
from ris_core.charts.interactive import template
from ris_core.errors import SettingError, unknown
from ris_core.files.text import MAX_BYTES
from ris_core.link import query_pairs, read_pairs
from ris_core.scenario import SETTINGS, Scenario

PAGES: dict[str, tuple[str, Any]] = {
    "": ("Explore", explore),
    "studies": ("Studies", studies),
    "learn": ("Learn", learn),
}
"""Each module has a `layout`, its `OPTIONS` with their defaults, and those `LINKED` in the URL."""


def control_ids() -> list[str]:
    """Every control of every page."""
    return controls.setting_ids() + [name for _, page in PAGES.values() for name in page.OPTIONS]


def page(path: str, query: str) -> list[Any]:
    """The page at `path`, opened on the scenario in `query`."""
    path = path.strip("/")
    pairs = query_pairs(query)
    omitted = pairs.pop("points", None)
    notices = [] if path in PAGES else ["There is no such page; this is Explore."]
    path = path if path in PAGES else ""
    title, module = PAGES[path]
    options = dict(module.OPTIONS)
    for name, allowed in module.LINKED.items():
        if (value := pairs.pop(name, options[name])) in allowed:
            options[name] = value
        else:
            notices.append(f"In the link: {unknown(name, value, allowed)} The default is used.")
    settings, method, faults = read_pairs(pairs)
    scenario = _usable(settings, faults)
    boot = {
        "state": {"settings": scenario.changes(), "method": method, "options": options},
        "page": path,
        "omitted": omitted,
        "notices": notices + faults,
        "defaults": Scenario().model_dump(),
        "sliders": {name: spec.slider for name, spec in SETTINGS.items() if spec.slider},
        "choices": [name for name, spec in SETTINGS.items() if spec.choices],
        "panels": {n: {"waits": p.waits, "reads": p.reads} for n, p in PANELS.items()},
        "templates": {"light": template(), "dark": template(dark=True)},
        "presets": {name: preset._asdict() for name, preset in PRESETS.items()},
        "maxBytes": MAX_BYTES,
        "html": {
            "upload": str(toolbar.upload()),
            "toolbar": str(toolbar.toolbar(exploring=not path)),
        },
    }
    return [
        _header(path),
        html.Div(
            [html.Div(id="error", role="alert"), html.Div(slot("notices"), role="status")],
            className="messages",
        ),
        html.Main([html.H1(title, className="unseen"), module.layout(scenario, method, options)]),
        dcc.Store(id="boot", data=boot),
        dcc.Store(id="booted"),
    ]


def _usable(settings: dict[str, Any], notices: list[str]) -> Scenario:
    """Each value is good by now, but some may not go together."""
    try:
        scenario, notice = with_geometry(settings)
    except SettingError as error:
        notices.append(f"In the link: {error} The default of {error.name} is used.")
        return _usable({k: v for k, v in settings.items() if k != error.name}, notices)
    notices += filter(None, [notice])
    return scenario


def _header(current: str) -> html.Header:
    links = []
    for path, (title, _) in PAGES.items():
        data: dict[str, Any] = {
            "data-page": path,
            "aria-current": "page" if path == current else "false",
        }
        links.append(html.A(title, href=f"./{path}", **data))
    brand = html.Span([html.Img(src="assets/icon.svg", alt=""), "ris-backhaul"], className="brand")
    return html.Header(
        [brand, html.Nav(links, **controls.aria(label="Pages")), slot("toolbar", "row")]
    )
