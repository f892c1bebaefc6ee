"""What surrounds every page: the link that opened it, the header and its links."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from dash import html

from ris_core.base.errors import InputError, SettingError
from ris_core.base.scenario import Scenario
from ris_core.views.query import query_pairs, read_pairs

from . import appearance, attachments, state
from .parts import attributes
from .request import make_scenario
from .words import in_page_words

COPY = "copy-link"
TITLES = {"": "Explore", "studies": "Studies", "learn": "Learn", "lecture": "Lecture"}


@dataclasses.dataclass
class Opened:
    """What a link asks for. A bad value opens as its default, with a notice."""

    scenario: Scenario
    method: str
    fields: Sequence[state.Field]
    page: dict[str, Any]
    """The values that it gives to `fields`."""
    marks: dict[str, str]
    """By kind, the mark of each file that it leaves out."""
    notices: list[str]
    own: dict[str, dict[str, Any]] = dataclasses.field(default_factory=dict)
    """This page's `defaults` and `sliders` for settings, where they are not the library's."""

    def value(self, field: state.Field) -> Any:
        return self.page.get(field.key, field.default)


def open_link(query: str, fields: Sequence[state.Field] = ()) -> Opened:
    """Return the state that an address holds. `address`, in assets/address.js, writes one."""
    pairs, notices, page = query_pairs(query), [], {}
    marks = {kind: pairs.pop(kind) for kind in attachments.READERS if kind in pairs}
    for field in fields:
        try:
            if field.key in pairs:
                page[field.key] = field.read(pairs.pop(field.key))
        except InputError as error:
            notices.append(f"In the link: {error} The default is used.")
    settings, method, faults = read_pairs(pairs)
    scenario = _scenario_without_conflicts(settings, faults)
    return Opened(scenario, method, fields, page, marks, [*notices, *map(in_page_words, faults)])


def _scenario_without_conflicts(settings: dict[str, Any], notices: list[str]) -> Scenario:
    """Return the scenario, without any settings that are valid alone but conflict with others."""
    try:
        scenario, notice = make_scenario(settings)
    except SettingError as error:
        notices.append(f"In the link: {error} The default of {error.name} is used.")
        return _scenario_without_conflicts(
            {k: v for k, v in settings.items() if k != error.name}, notices
        )
    if notice:
        notices.append(notice)
    return scenario


def page_link(
    text: Any, path: str, query: str = "", carries: Sequence[state.Field] = (), **more: Any
) -> html.A:
    """Return a link to `query` at `path`, with this page's scenario and the fields it `carries`.

    `scenario` replaces that scenario with a query, and then `files` names the kinds that go along.
    """
    data = {f"data_{key}": more.pop(key) for key in ("scenario", "files") if key in more}
    fields = " ".join(field.key for field in carries)
    marks = attributes(data_page=path, data_query=query, data_carries=fields, **data, **more)
    return html.A(text, href=f"./{path}?{query}".rstrip("?"), disable_n_clicks=True, **marks)


def slide_link(view: str, *carries: state.Field) -> html.A:
    """Return the button that opens a panel as a slide."""
    title = "Fill the screen with this, to present, embed or download"
    return page_link(
        "Slide", "slide", f"view={view}", carries, className="button enlarge", title=title
    )


def frame(path: str, opened: Opened, content: Any, *tools: Any) -> list[Any]:
    """Return a whole page: the header, with `tools` added to it, the `content` and the stores.

    The content must hold `parts.message_lines`.
    """
    # Each leads back to that page as this tab left it.
    links = [
        html.A(
            title,
            href=f"./{other}",
            disable_n_clicks=True,
            **attributes(data_page=other, aria_current="page" if other == path else "false"),
        )
        for other, title in TITLES.items()
    ]
    header = [
        html.Span("ris-backhaul", className="brand"),
        html.Nav(links, **attributes(aria_label="Pages")),
        html.Div([*tools, copy_button(), *appearance.layout()], className="row toolbar"),
    ]
    main = [html.H1(TITLES[path], className="unseen"), content] if path else content
    return [html.Header(header), html.Main(main), *stores(path, opened)]


def copy_button() -> html.Button:
    return html.Button("Copy link", COPY, disable_n_clicks=True)


def stores(path: str, opened: Opened) -> list[Any]:
    linked = {
        "path": path,
        "settings": opened.scenario.model_dump(exclude_unset=True),
        "method": opened.method,
        "page": opened.page,
        "marks": opened.marks,
        "notices": opened.notices,
        "own": opened.own,
    }
    return state.stores(linked, opened.fields)
