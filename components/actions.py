"""The steps that change the state, and need the library to do it.

The browser sends them one at a time, in the order that they were taken, each with the state that
the one before it left. A step that raises `InputError` changes nothing.

    @action
    def reset(step: Step) -> None:
        step.adopt({}, "paper")

    html.Button("Reset", **takes("reset"))
"""

import base64
import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import flask
import numpy as np
from dash import Dash, html

from ris_core.base.errors import InputError
from ris_core.base.scenario import Scenario
from ris_core.physics.sites.site import site_frame
from ris_core.solver.scenario_file import ScenarioFile

from . import attachments
from .request import Request, make_scenario
from .server.pool import BusyError
from .state import Data
from .words import in_page_words

ROUTE = "_dash-action"
SOURCE = ("source_latitude_deg", "source_longitude_deg")
Action = TypeVar("Action", bound=Callable[["Step"], None])
_ACTIONS: dict[str, Callable[["Step"], None]] = {}


class Step(Request):
    """One action on the state. Its changes and notices are collected in `reply`."""

    def __init__(self, data: Data) -> None:
        super().__init__(data)
        self.settings: Data = dict(self.get("settings", dict, {}))
        self.reply: Data = {"notices": []}

    def notify(self, text: str) -> None:
        self.reply["notices"].append(text)

    def change(self, **settings: Any) -> None:
        """Check and change some settings."""
        scenario, notice = make_scenario(self.settings | settings)
        self.settings = self.reply["settings"] = scenario.model_dump(exclude_unset=True)
        self.subject = replace(self.subject, scenario=scenario)
        if notice:
            self.notify(notice)

    def turn_on_reflections(self) -> None:
        """Let the walls of a city that was just added reflect, and say so."""
        if not self.subject.scenario.reflections:
            self.change(reflections=True)
            self.notify("Walls now reflect. Reflections, under More settings, turns that off.")

    def choose_method(self, name: str) -> None:
        self.subject = replace(self.subject, method=name)
        self.reply["method"] = name

    def adopt(self, settings: Data, method: str) -> None:
        """Replace the settings and method. Files keep their source, geometry and reflections."""
        self.store_source_position()
        if self.subject.points or self.subject.buildings:
            settings = {"geometry": self.subject.scenario.geometry} | settings
        if self.subject.buildings:
            settings = {"reflections": self.subject.scenario.reflections} | settings
        kept = SOURCE if is_geographic(self.subject) else ()
        self.settings = {name: self.settings[name] for name in kept}
        self.change(**settings)
        self.choose_method(method)

    def store_source_position(self) -> bool:
        """Store the source position that the files imply, before a change of files moves it.

        Return True if the position was not set before.
        """
        subject, scenario = self.subject, self.subject.scenario
        if not is_geographic(subject) or None not in (getattr(scenario, name) for name in SOURCE):
            return False
        unplaced = Scenario(distance_m=scenario.distance_m)
        frame = site_frame(unplaced, subject.points, subject.buildings)
        assert frame
        [[longitude, latitude]] = frame.to_degrees(np.zeros((1, 2))).round(7).tolist()
        self.change(source_latitude_deg=latitude, source_longitude_deg=longitude)
        return True

    def download(self, contents: bytes, name: str) -> None:
        self.reply["download"] = {"name": name, "contents": base64.b64encode(contents).decode()}


def is_geographic(subject: ScenarioFile) -> bool:
    """Return whether the scenario's files have geographic coordinates."""
    return bool(subject.buildings or (subject.points and subject.points.geographic))


def action(function: Action) -> Action:
    """Register a function as a step, which the browser calls by the function's name."""
    _ACTIONS[function.__name__] = function
    return function


def takes(action: str, **arguments: Any) -> Data:
    """Return the properties of a button that takes a step and adds to the browser's history."""
    return {"data-action": json.dumps({"action": action, **arguments}), "disable_n_clicks": True}


def use(text: str, **changes: Any) -> html.Button:
    """Return a button that changes settings, or the `method`."""
    return html.Button(text, **takes("choose", changes=changes))


def add_route(app: Dash) -> None:
    app.server.add_url_rule(
        app.config.routes_pathname_prefix + ROUTE, "action", _respond, methods=["POST"]
    )


def _respond() -> Data:
    data = flask.request.get_json()
    if not isinstance(data, dict) or str(data.get("action")) not in _ACTIONS:
        flask.abort(400, "This is not a request of this page; reload the page.")
    try:
        step = Step(data)
        _ACTIONS[data["action"]](step)
    except attachments.MissingError:
        return {"attach": True}
    except BusyError:
        return {"error": "The server is busy; try that again in a moment."}
    except InputError as error:
        return {"error": in_page_words(error)}
    return step.reply
