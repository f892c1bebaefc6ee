"""What a method is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ris_core.base.scenario import Scenario
from ris_core.methods.optimize.estimate import estimate_surface
from ris_core.methods.survey import Estimate, survey_effort
from ris_core.physics.links.link import Link
from ris_core.physics.sites.fleet import Fleet


class MethodReport(NamedTuple):
    """What a method adds to the result of one drop."""

    remarks: tuple[str, ...] = ()
    steps: dict[str, float] | None = None
    """The total power in dBm after each of its steps."""
    lower_bound_dbm: float | None = None


def no_report(scenario: Scenario, fleet: Fleet, link: Link) -> MethodReport:
    return MethodReport()


@dataclass(frozen=True, eq=False)
class Method:
    """A way to decide, with the color and line style that it has in every figure."""

    name: str
    design: Callable[[Scenario, Fleet], Link]
    label: str
    help: str
    color: str
    dash: str
    report: Callable[[Scenario, Fleet, Any], MethodReport] = no_report
    """Takes the link that `design` gave."""
    aligns: bool = True
    """It steers at align points."""
    has_ris: bool = True
    flies: bool = True
    """It has a platform at `height_m`."""
    effort: float = 1
    """Roughly the time a drop takes, relative to `paper`. It sizes units of work."""
    batching: float = 1
    """How many times less that is for a drop among dozens, with ideal, passive elements."""
    surveys: bool = False
    """It searches for its place with the buildings in view."""
    estimate: Estimate = estimate_surface
    """Its link at given places, for the map of power against place."""
    design_at: Estimate | None = None
    """Its full design at given places. With one, it plans the UAVs' places too."""
    function: Callable[[Any], Any] | None = None
    """The user's own, if that is what decides."""

    # By name, so that a copy in another process is the same method.
    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Method):
            return False
        return self.name == other.name and (self.function is None) == (other.function is None)

    def __hash__(self) -> int:
        return hash(self.name)

    def moves_uavs(self, scenario: Scenario) -> bool:
        return self.design_at is not None and scenario.uavs_may_move

    def effort_in(self, scenario: Scenario, in_city: bool) -> float:
        """Return `effort`, with what buildings, a search over heights and a flight plan add."""
        effort = self.effort + survey_effort(scenario, in_city) if self.surveys else self.effort
        if self.moves_uavs(scenario):
            effort = 4 * effort + 100
        if in_city and scenario.reflections:
            return effort + (1500 if self.surveys else 100)
        return effort + 4 if in_city and not self.surveys else effort

    def batch_effort_in(self, scenario: Scenario, in_city: bool) -> float:
        """Return `effort_in` for a drop among dozens."""
        effort = self.effort_in(scenario, in_city)
        if scenario.ideal_weights and scenario.max_gain_db is None:
            effort -= self.effort - self.effort / self.batching
        return effort
