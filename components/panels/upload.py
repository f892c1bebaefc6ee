"""Opening points, buildings or a saved scenario. The page changes only if they can be solved."""

import base64
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from dash import Input, Output, callback, dcc, html

from ris_core.base.errors import InputError, OptionError
from ris_core.base.points import MapFrame
from ris_core.base.scenario import SETTINGS
from ris_core.base.units import length
from ris_core.files.buildings import holds_buildings, parse_buildings
from ris_core.files.buildings.layer import BuildingOptions
from ris_core.files.buildings.text_formats import MAX_BUILDING_BYTES
from ris_core.files.formats.geojson import is_geojson, looks_like_json
from ris_core.files.options import FLAGS, ReadOptions
from ris_core.files.read import parse_points
from ris_core.files.tables import SOURCE_MOVE, TAKEN_AS_USERS
from ris_core.files.text import decode, parse_json
from ris_core.physics.sites.site import uses_distance
from ris_core.solver.scenario_file import ScenarioFile, parse_scenario
from ris_core.views.report import degrees_text

from .. import attachments, controls, state, words
from ..actions import SOURCE, Step, action, is_geographic, takes
from ..gate import Gate
from ..parts import attributes, text_box
from ..request import Request, is_quick, solved
from ..server.pool import SEARCH_QUEUE

OPEN, OPTIONS, ASKING = "open-file", "file-options", "asking"
SUMMARY, UNDO = "points-summary", "undo-file"
GATE = Gate("files", when="withFiles")
TO_FULL_3D = "The page switched to Full 3D, since In-plane ignores azimuth and a real site has it."
_ACCEPTED = (
    "Buildings as GeoJSON, a zipped Shapefile, a GeoPackage, OpenStreetMap, KML or CSV with WKT; "
    "users or UAVs as CSV, xlsx, GeoJSON, KML or GPX; or a saved scenario. Save has templates."
)
_QUICK_BYTES = 100_000
_SAME_SITE_M = 5000
_BUILDING_OPTIONS = ("height_field", "height_unit", "roofs_above_sea", "ground_elevation_m")
_REMOVE_LABELS = {"points": "Back to random users", "buildings": "Remove the buildings"}
_HINTS = {
    "ground_elevation_m": " (m above sea level)",
    "crs": " (EPSG code)",
    "demand_mbps": " (Mbit/s)",
    "weight": " (optional)",
}


def layout() -> html.Button:
    """Return the button that opens a file; assets/files.js handles the click."""
    limit = attributes(data_most_bytes=MAX_BUILDING_BYTES)
    return html.Button("Open or drop a file", OPEN, title=_ACCEPTED, disable_n_clicks=True, **limit)


def status() -> html.Div:
    """Return the area that lists the open files, and asks for any options that a file needs."""
    undo = html.Button(id=UNDO, disable_n_clicks=True)
    parts = [html.Div(id=SUMMARY), html.Div(id=OPTIONS), undo, dcc.Store(ASKING)]
    return html.Div([*parts, *GATE.layout("unseen")])


class _Contents(NamedTuple):
    kind: str
    """One of points, buildings, settings and scenario."""
    value: Any


@action
def open_file(step: Step) -> None:
    """Open `file`, which has a `name`, `contents` in base 64, and `options` to read it with."""
    file = step.get("file", dict, {})
    name, given = str(file.get("name")), Request(file).get("options", dict, {})
    options = {key: str(text) for key, text in given.items() if key in words.OPTIONS and text}
    try:
        data = base64.b64decode(str(file.get("contents")), validate=True)
    except ValueError:
        raise InputError("The file did not arrive whole; open it again.") from None
    try:
        arguments = data, name, options
        found = (
            _read(*arguments) if len(data) < _QUICK_BYTES else SEARCH_QUEUE.run(_read, *arguments)
        )
    except OptionError as error:
        step.reply["asking"] = {"error": words.file_message(error), "asks": [error.option]}
        if holds_buildings(data):
            asks = [*_BUILDING_OPTIONS, error.option] if error.option != "crs" else ["crs"]
            step.reply["asking"] |= {"asks": asks, "fields": error.choices}
        return
    except InputError as error:
        step.reply["error"] = words.file_message(error)
        return
    if found.kind == "scenario":
        step.settings = {}
        step.change(**found.value.scenario.changes())
        step.choose_method(found.value.method)
        attach_files(step, points=found.value.points, buildings=found.value.buildings)
        step.notify(f"Opened the scenario {name}.")
    elif found.kind == "settings":
        step.adopt(found.value.scenario.changes(), found.value.method)
        step.notify(f"Took the settings in {name}.")
    else:
        _open_site(step, found, options)


def _read(data: bytes, name: str, options: dict[str, str]) -> _Contents:
    if holds_buildings(data):
        own = {key: text for key, text in options.items() if key in (*_BUILDING_OPTIONS, "crs")}
        return _Contents("buildings", parse_buildings(data, name, BuildingOptions.of(**own)))
    if (document := _settings_document(data)) is None:
        own = {key: text for key, text in options.items() if key in FLAGS}
        return _Contents("points", parse_points(data, name, options=ReadOptions(**own)))
    if not document:
        raise InputError(f"{name}: This JSON object is empty, so there is nothing to open.")
    is_whole = "format" in document or "scenario" in document
    return _Contents("scenario" if is_whole else "settings", parse_scenario(data, name))


def _settings_document(data: bytes) -> dict[str, Any] | None:
    try:
        document = parse_json(text) if looks_like_json(text := decode(data)[0]) else None
    except InputError:  # the reader of points says why
        return None
    return document if isinstance(document, dict) and not is_geojson(document) else None


def _open_site(step: Step, found: _Contents, options: dict[str, str]) -> None:
    stays_assumed = _remove(step, found.kind, replacement=found.value)
    step.subject = replace(step.subject, **{found.kind: found.value})
    if is_assumed := step.store_source_position():  # a new place, where an old move means nothing
        step.settings = {k: v for k, v in step.settings.items() if k not in SOURCE_MOVE}
        step.change()
    if step.subject.scenario.geometry != "full_3d":
        step.change(geometry="full_3d")
        step.notify(TO_FULL_3D)
    if found.kind == "buildings":
        step.turn_on_reflections()
    attach_files(step, **{found.kind: found.value})
    record = step.reply["files"][found.kind]
    if is_assumed or stays_assumed:
        record["source"] = [step.settings[name] for name in SOURCE]
    if is_assumed:
        step.notify(
            f"The source is assumed to stand at {degrees_text(*record['source'])}. "
            "Set its latitude and longitude under More settings, Source."
        )
    if found.kind == "buildings":
        record |= {"options": options, "asks": _BUILDING_OPTIONS, "fields": found.value.fields}
        record["doubted"] = any("--" in warning for warning in found.value.warnings)
    else:
        record |= {"options": options, "asks": list(found.value.asks)}
        if TAKEN_AS_USERS in found.value.origin:
            step.notify(f"{found.value.name} was {TAKEN_AS_USERS}.")
            if "demand_mbps" in found.value.asks:
                step.notify(f"For UAVs, fill in “{words.OPTIONS['demand_mbps']}” under Open.")


def _remove(step: Step, kind: str, replacement: Any = None) -> bool:
    """Remove one file, and with it a source position that was assumed for that file alone.

    Return whether an assumed source stays. Each file that relies on one records it as `source`.
    """
    assumed = step.store_source_position()
    place = [step.settings.get(name) for name in SOURCE]
    records = filter(None, map(step.get("files", dict, {}).get, _REMOVE_LABELS))
    assumed = assumed or any(record.get("source") == place for record in records)
    gone: state.Data = {kind: None}
    step.subject = replace(step.subject, **gone)
    if assumed and not is_geographic(step.subject) and not _is_same_site(place, replacement):
        step.settings = {k: v for k, v in step.settings.items() if k not in (*SOURCE, *SOURCE_MOVE)}
        step.change()
        return False
    return assumed


def _is_same_site(source_deg: list[Any], contents: Any) -> bool:
    """Return whether points or buildings lie near a source at (latitude, longitude)."""
    if contents is None or not getattr(contents, "geographic", True):
        return False
    frame = MapFrame((source_deg[1], source_deg[0]))
    return bool(length(frame.to_meters(*np.c_[list(contents.middle_deg)]))[0] < _SAME_SITE_M)


def attach_files(step: Step, **files: Any) -> None:
    """Put `points` or `buildings` on the page, if they can be solved, saved and opened again."""
    step.subject = replace(step.subject, **files)
    arguments = replace(step.subject, method="direct"), list(files)
    quick = is_quick(arguments[0])
    step.reply["files"] = _attach(*arguments) if quick else SEARCH_QUEUE.run(_attach, *arguments)


def _attach(subject: ScenarioFile, kinds: list[str]) -> state.Data:
    subject.to_json()
    solved(subject)
    return {kind: attachments.attach(getattr(subject, kind)) for kind in kinds}


@action
def forget(step: Step) -> None:
    if (kind := step.get("kind", str, "")) in _REMOVE_LABELS:
        _remove(step, kind)
        step.reply["files"] = {kind: None}


@callback(Output(OPTIONS, "children"), Input(ASKING, "data"), prevent_initial_call=True)
def show_option_forms(files: dict[str, state.Data] | None) -> list[Any]:
    """Return a form of the options that each open or refused file needs or was read with."""
    return [form for name, file in (files or {}).items() if (form := _form(name, Request(file)))]


def _form(name: str, file: Request) -> Any:
    typed, needed = file.get("options", dict, {}), file.get("asks", list, [])
    parts: list[Any] = [
        html.Label(
            [words.OPTIONS[option] + _HINTS.get(option, ""), _box(name, option, file)],
            className="field",
        )
        for option in dict.fromkeys(map(str, [*needed, *filter(typed.get, typed)]))
        if option in words.OPTIONS
    ]
    if not parts:
        return None
    parts.append(html.Button("Read the file again", className="reread", disable_n_clicks=True))
    marks = attributes(data_file=name)
    if error := file.get("error", str, ""):
        leave = html.Button("Leave it", "leave-file", disable_n_clicks=True)
        return html.Div([html.P(error, className="bad", role="alert"), *parts, leave], **marks)
    if name == "buildings":
        title = html.Summary("How the heights are read")
        return html.Details(
            [title, *parts], open=any(typed.values()) or file.get("doubted", bool, False), **marks
        )
    return html.Div(parts, **marks)


def _box(name: str, option: str, file: Request) -> Any:
    value = str(file.get("options", dict, {}).get(option, ""))
    menus = {
        "height_field": {"": "Automatic"} | {str(f): str(f) for f in file.get("fields", list, [])},
        "height_unit": {"": "Automatic", "m": "Meters", "ft": "Feet", "cm": "Centimeters"},
        "roofs_above_sea": {"": "Automatic", "yes": "Yes"},
    }
    if option not in menus:
        return text_box(f"{name}-{option}", value, name=option)
    entries = [
        html.Option(text, value=key, selected=key == value) for key, text in menus[option].items()
    ]
    return html.Select(entries, name=option, disable_n_clicks=True)


@callback(
    Output(SUMMARY, "children"),
    Output("distance_m", "disabled"),
    Output(controls.box_id("distance_m"), "disabled"),
    Output(controls.help_id("distance_m"), "children"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def summarize(data: state.Data) -> tuple[Any, ...]:
    subject = Request(data).subject
    fixed, lines = not uses_distance(subject.scenario, subject.points), []
    for kind, label in _REMOVE_LABELS.items():
        if contents := getattr(subject, kind):
            lines += [
                html.P(words.file_message(contents.summary), className="help"),
                *(
                    html.Div(words.file_message(text), className="help warning")
                    for text in contents.warnings
                ),
                html.Button(label, **takes("forget", kind=kind)),
            ]
    why = "Does not apply: the file's own coordinates place the points."
    return lines, fixed, fixed, why if fixed else SETTINGS["distance_m"].help
