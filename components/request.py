"""The browser's state as library objects. Nothing that it sends is trusted."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from components import attachments
from components.server.background import ANSWERS
from ris_core.base.errors import GeometryError, InputError
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.methods import find_method
from ris_core.methods.method import Method
from ris_core.physics.sites.surroundings import has_city
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile

Value = TypeVar("Value")


class _once(cached_property[Value]):
    """Python 3.11's has one lock for all requests, so a slow one would hold up the rest."""

    def __set_name__(self, owner: type, name: str) -> None:
        super().__set_name__(owner, name)
        self.lock = nullcontext()


@dataclass(frozen=True)
class Request:
    """What a `Gate` sends: the stores of `state`, and its panel's own inputs."""

    data: dict[str, Any]

    @classmethod
    def of(cls, scenario: dict[str, Any], files: object = None) -> "Request":
        """From the stores SCENARIO and FILES, in a callback without a gate."""
        return cls({**scenario, "files": files})

    def get(self, key: str, kind: type, default: Any) -> Any:
        """One entry, which must be of `kind` if it is there."""
        value = self.data.get(key)
        if value is not None and not isinstance(value, kind):
            raise InputError(f"The request's {key} must be a {kind.__name__}; reload the page.")
        return default if value is None else value

    def option(self, component_id: str, default: Any = None) -> Any:
        """The value of one of the gate's own inputs."""
        value = self.get("options", dict, {}).get(component_id)
        return default if value is None else value

    @_once
    def subject(self) -> ScenarioFile:
        """The scenario, method and files on the page."""
        scenario, _ = with_geometry(self.get("settings", dict, {}))
        sent = self.get("files", dict, {})
        files = {k: attachments.read(k, sent[k]) for k in attachments.READERS if sent.get(k)}
        return ScenarioFile(scenario, self.get("method", str, "paper"), **files)

    @_once
    def pinned(self) -> ScenarioFile | None:
        """The scenario kept for comparison."""
        data = self.get("pinned", dict, None)
        return Request(data).subject if data else None

    def detached(self) -> "Request":
        """For a helper process, which has none of the files that came by digest."""
        _ = self.subject, self.pinned
        return self

    @property
    def dragging(self) -> str:
        """The name of the slider that is held, if one is."""
        return str(self.get("dragging", str, ""))

    @property
    def turn(self) -> int:
        """Counts the requests of a drag from 1; otherwise 0."""
        return int(self.get("turn", int, 0))

    @property
    def method(self) -> Method:
        return find_method(self.subject.method)

    @_once
    def result(self) -> Result:
        return solved(self.subject)

    @property
    def pinned_result(self) -> Result | None:
        return solved(self.pinned) if self.pinned else None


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
    """The result, with this visitor's files: equal ones may bear someone else's file names."""
    points, buildings = subject.points, subject.buildings
    result = _solved(subject, points and points.warnings, buildings and buildings.warnings)
    return replace(result, points=points, buildings=buildings)


@lru_cache(maxsize=12)
def _solved(subject: ScenarioFile, *_warnings: object) -> Result:
    """Several panels ask for the same result."""
    return ANSWERS.run(subject.solve) if searches_city(subject) else subject.solve()


def searches_city(subject: ScenarioFile) -> bool:
    """Whether a solve takes a good part of a second."""
    return find_method(subject.method).surveys and has_city(subject.scenario, subject.buildings)
