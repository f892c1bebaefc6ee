"""The browser's state as library objects. Nothing that it sends is trusted."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar

from ris_core.base.errors import GeometryError, InputError
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.methods import find_method
from ris_core.methods.method import Method
from ris_core.physics.sites.site import make_site
from ris_core.physics.sites.surroundings import has_city
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile

from . import attachments
from .server import pool
from .state import Field

Value = TypeVar("Value")
SEARCH_LIMIT_MIN = 10
"""The time limit for all the slices of one CDF or search together."""
_QUICK_USERS, _QUICK_CORNERS, _QUICK_WORK = 300, 200_000, 200_000


class Request:
    """What a `Gate` sends: the state, and its panel's own inputs."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = data
        scenario, _ = make_scenario(self.get("settings", dict, {}))
        sent = self.get("files", dict, {})
        files = {k: attachments.read(k, sent[k]) for k in attachments.READERS if sent.get(k)}
        self.subject = ScenarioFile(scenario, self.get("method", str, "paper"), **files)
        """The scenario, method and files on the page."""
        pinned = self.get("pinned", dict, None)
        self.pinned: ScenarioFile | None = Request(pinned).subject if pinned else None
        """The scenario kept for comparison."""

    def get(self, key: str, kind: type, default: Any) -> Any:
        """Return one entry, which must be of type `kind`, or `default` if it is missing."""
        value = self.data.get(key)
        if value is not None and not isinstance(value, kind):
            raise InputError(f"The request's {key} must be a {kind.__name__}; reload the page.")
        return default if value is None else value

    def field(self, field: Field) -> Any:
        """Return the value of one of the page's fields."""
        value = self.get("page", dict, {}).get(field.key)
        if value is None:
            return field.default
        return field.read(",".join(map(str, value)) if isinstance(value, list) else str(value))

    def option(self, component_id: str, default: Any = None) -> Any:
        """Return the value of one of the gate's own inputs."""
        value = self.get("options", dict, {}).get(component_id)
        return default if value is None else value

    @property
    def dragging(self) -> str:
        """The name of the slider that is held, if one is."""
        return str(self.get("dragging", str, ""))

    @property
    def turn(self) -> int:
        """The number of this request within a drag, from 1; or 0 outside a drag."""
        return int(self.get("turn", int, 0))

    @property
    def method(self) -> Method:
        return find_method(self.subject.method)

    @property
    def result(self) -> Result:
        return solved(self.subject)

    @property
    def pinned_result(self) -> Result | None:
        return solved(self.pinned) if self.pinned else None

    def answer(self, work: Callable[["Request"], Value], quick: bool | None = None) -> Value:
        """Return `work(self)`: at once if its solves are quick, and else by way of the pool."""
        if quick is None:
            quick = self._is_quick
        if quick:
            pool.SLOW_ANSWER_QUEUE.cancel(self.get("ticket", str, ""))
            return work(self)
        return self._run_in_queue(pool.SLOW_ANSWER_QUEUE, work)

    def extra(self, work: Callable[..., Value], *arguments: Any) -> Value:
        """Return `work(self, *arguments)` by way of the pool, for what takes many solves."""
        if self.get("age_ms", int, 0) > SEARCH_LIMIT_MIN * 60_000:
            raise InputError(
                f"Stopped after {SEARCH_LIMIT_MIN} minutes, the page's limit. Use fewer users or "
                "elements, a quicker method, or the command line."
            )
        return self._run_in_queue(
            pool.SEARCH_QUEUE if self._is_quick else pool.SLOW_SEARCH_QUEUE, work, *arguments
        )

    @property
    def _is_quick(self) -> bool:
        return all(map(is_quick, filter(None, [self.subject, self.pinned])))

    def _run_in_queue(
        self, queue: pool.TaskQueue, work: Callable[..., Value], *arguments: Any
    ) -> Value:
        if not (ticket := self.get("ticket", str, "")):  # a step, which cannot ask again
            return queue.run(work, self, *arguments)
        for other in pool.QUEUES:
            if other is not queue:
                other.cancel(ticket)
        version = hash((self.get("key", str, ""), str(self.data.get("more")), self.dragging))
        return queue.ask(ticket, version, work, self, *arguments)


def make_scenario(settings: dict[str, Any]) -> tuple[Scenario, str | None]:
    """Return the scenario, switched to `full_3d` if a setting needs it, and a notice if so."""
    try:
        return Scenario(**settings), None
    except GeometryError as error:
        notice = (
            f"{SETTINGS[error.name].label} needs the full 3D geometry, so the page switched to it."
        )
        return Scenario(**{**settings, "geometry": "full_3d"}), notice


def solved(subject: ScenarioFile) -> Result:
    """Return the result with this visitor's files, since cached equal ones may have other names."""
    points, buildings = subject.points, subject.buildings
    result = _solved(subject, points and points.warnings, buildings and buildings.warnings)
    return replace(result, points=points, buildings=buildings)


@lru_cache(maxsize=12)
def _solved(subject: ScenarioFile, *_warnings: object) -> Result:
    """Solve with a cache, since several panels ask for the same result."""
    return subject.solve()


def searches_city(subject: ScenarioFile) -> bool:
    """Return whether the method searches among buildings, which takes a good part of a second."""
    return find_method(subject.method).surveys and has_city(subject.scenario, subject.buildings)


def reflects(subject: ScenarioFile) -> bool:
    """Return whether blocked hops are traced off walls, which takes some 10 ms each."""
    return subject.scenario.reflections and has_city(subject.scenario, subject.buildings)


def is_quick(subject: ScenarioFile, solves: int = 1) -> bool:
    """Return whether that many solves take about 0.1 s at most, by a rough estimate."""
    scenario, points, buildings = subject.scenario, subject.points, subject.buildings
    many_users = (len(points) if points else scenario.users) > _QUICK_USERS
    many_walls = buildings is not None and len(buildings.corners) > _QUICK_CORNERS
    is_planned = scenario.uavs_may_move  # if only for the direct link, which each answer names
    if many_users or many_walls or is_planned or searches_city(subject) or reflects(subject):
        return False
    uavs = int(make_site(scenario.replace(city="none"), points).fleet.counts[0])
    effort = find_method(subject.method).effort_in(scenario, has_city(scenario, buildings))
    return solves * effort * uavs * max(scenario.total_elements, 300) <= _QUICK_WORK
