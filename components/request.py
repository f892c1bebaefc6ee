"""What the browser sends and gets back. A request carries all it needs, and nothing is trusted."""

import base64
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

from markupsafe import Markup

from ris_core.base.errors import GeometryError, InputError
from ris_core.base.points import Points, points_from_dict
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.files.text import check_size, parse_json
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.interactive import Figure


@dataclass
class Reply:
    """Changes to the page, by element id, and to the browser's state."""

    figures: dict[str, Figure] = field(default_factory=dict)
    html: dict[str, Markup | str] = field(default_factory=dict)
    props: dict[str, dict[str, Any]] = field(default_factory=dict)
    more: Any = None
    """Work in progress: the browser asks again at once, and sends this back."""
    pause_ms: int = 0
    """How long it waits before that."""
    query: str | None = None
    """The scenario, for the URL."""
    page_query: dict[str, str] = field(default_factory=dict)
    adopt: dict[str, Any] | None = None
    """New values for parts of the state."""
    notice: str | None = None
    file: dict[str, str] | None = None


def download(name: str, data: bytes) -> Reply:
    """A reply that the browser saves as a file."""
    return Reply(file={"name": name, "contents": base64.b64encode(data).decode()})


@dataclass(frozen=True)
class Request:
    """The browser's state, checked as it is read."""

    data: dict[str, Any]

    def get(self, key: str, kind: type, default: Any) -> Any:
        """One entry, which must be of `kind` if it is there."""
        value = self.data.get(key)
        if value is not None and not isinstance(value, kind):
            raise InputError(f"The request's {key} must be a {kind.__name__}; reload the page.")
        return default if value is None else value

    def option(self, name: str, default: Any = None) -> Any:
        """The value of a control that is not a setting."""
        return self.get("options", dict, {}).get(name, default)

    @cached_property
    def subject(self) -> ScenarioFile:
        """The scenario, method and points on the page."""
        scenario, _ = with_geometry(self.get("settings", dict, {}))
        points = _points(text) if (text := self.get("points", str, "")) else None
        return ScenarioFile(scenario, self.get("method", str, "paper"), points)

    @cached_property
    def pinned(self) -> ScenarioFile | None:
        """The scenario kept for comparison."""
        data = self.get("pinned", dict, None)
        if data and data.get("points") is True:  # the same points, which need not travel twice
            data = {**data, "points": self.data.get("points")}
        return Request(data).subject if data else None

    @property
    def result(self) -> Result:
        return solved(self.subject)


def with_geometry(settings: dict[str, Any]) -> tuple[Scenario, str | None]:
    """The scenario, switched to `full_3d` if a setting needs it, and a notice if so."""
    try:
        return Scenario(**settings), None
    except GeometryError as error:
        notice = (
            f"{SETTINGS[error.name].label} needs the full 3D geometry, so the page switched to it."
        )
        return Scenario(**{**settings, "geometry": "full_3d"}), notice


def solved(subject: ScenarioFile) -> Result:
    """The result, with this visitor's points: equal ones may bear someone else's file name."""
    return replace(_solved(subject), points=subject.points)


@lru_cache(maxsize=12)
def _solved(subject: ScenarioFile) -> Result:
    """Several panels ask for the same result."""
    return subject.solve()


@lru_cache(maxsize=8)
def _points(text: str) -> Points:
    check_size(len(text), "The set of points")
    return points_from_dict(parse_json(text))
