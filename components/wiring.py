"""How the browser reaches the panels, and how Dash's sliders reach the browser's state.

Panels are one plain route. A Dash callback would not tell the page when a request fails, and
its bookkeeping costs the browser repaints in a drag.
"""

from collections.abc import Iterable
from typing import Any

import flask
import orjson
from dash import ClientsideFunction, Dash, Input, Output

from components.background import BusyError, run_aside
from components.panels.registry import PANELS
from components.request import Request, with_geometry
from ris_core.base.errors import InputError, SettingError


def answer(name: str, data: object) -> dict[str, Any]:
    """The reply of panel `name` as JSON data. Bad input is a reply too."""
    request, panel = Request(data if isinstance(data, dict) else {}), PANELS[name]
    try:
        reply = run_aside(panel.reply, request) if panel.slow else panel.reply(request)
    except BusyError:
        return {"busy": True}
    except InputError as error:
        setting = error.name if isinstance(error, SettingError) else None
        return {"error": str(error), "setting": setting}
    if reply.query is not None:
        settings = request.get("settings", dict, {})
        if notice := with_geometry(settings)[1]:
            reply.notice, reply.adopt = notice, {"settings": {**settings, "geometry": "full_3d"}}
    return {**vars(reply), "html": {key: str(text) for key, text in reply.html.items()}}


def _serve_panel(name: str) -> flask.Response:
    if name not in PANELS:
        flask.abort(404)
    try:
        data = orjson.loads(flask.request.get_data())
    except orjson.JSONDecodeError:
        flask.abort(400)
    body = orjson.dumps(answer(name, data), option=orjson.OPT_SERIALIZE_NUMPY)
    return flask.Response(body, mimetype="application/json", headers={"Cache-Control": "no-store"})


def wire(app: Dash, sliders: Iterable[str]) -> None:
    """Connect the panels and the sliders."""
    route = app.get_relative_path("/_panel/<name>")
    app.server.add_url_rule(route, view_func=_serve_panel, methods=["POST"])
    for slider in sliders:
        app.clientside_callback(ClientsideFunction("ris", "slide"), Input(slider, "value"))
    # Dash runs a callback for a new page only if it has an output there.
    ends = Output("booted", "data"), Input("boot", "data")
    app.clientside_callback(ClientsideFunction("ris", "boot"), *ends, prevent_initial_call=False)
