"""Solving one site again and again with changed settings."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ris_core.base.buildings import Buildings
from ris_core.base.display import search_progress
from ris_core.base.errors import InputError
from ris_core.base.points import Points
from ris_core.base.scenario import MAX_ELEMENTS, Scenario
from ris_core.base.units import format_db
from ris_core.files.buildings import BuildingsLike, as_buildings
from ris_core.files.read import PointsLike, as_points
from ris_core.methods.custom_checks import MethodError
from ris_core.methods.method import Method
from ris_core.physics.links.impairments import NEAR_FIELD_WARNING_DB
from ris_core.physics.sites.site import Site, make_site
from ris_core.physics.sites.surroundings import has_city
from ris_core.solver.diagnosis import describe_direct
from ris_core.solver.one_drop import as_scenario, solve_points
from ris_core.solver.result import Result
from ris_core.solver.solution import solve_site
from ris_core.solver.verdict import Verdict, find_caveats, find_concerns, judge

_MOST_SLOW_ELEMENTS = 4096


class Reading(NamedTuple):
    """What a search needs of one solve. Infinite power stands for no link."""

    total_dbm: float
    margin_db: float
    efficiency_bit_per_j: float
    drawn_dbm: float = math.inf
    caveats: float = 0
    """How many. Only a thorough reading counts them, and the near field in its total."""

    @property
    def verdict(self) -> Verdict:
        return judge(self.margin_db, has_caveats=self.caveats > 0)


class OutOfTimeError(Exception):
    """The deadline has passed. Ask again with the probe's `memo`, and the search goes on."""


@dataclass
class Probe:
    """Solves one site under changed settings, and keeps each reading in `memo`.

    With a `deadline`, the dashboard can answer in slices of time.
    """

    scenario: Scenario
    points: Points | None = None
    memo: dict[str, Reading] = field(default_factory=dict)
    deadline: float = math.inf
    on_solve: Callable[[], object] | None = None
    """Called after each solve, to show progress."""
    buildings: Buildings | None = None

    def site(self, scenario: Scenario) -> Site:
        return make_site(scenario, self.points, self.buildings)

    def solve(self, method: Method) -> Result:
        """Return the full result. Unlike `read`, which takes bad input for no link, this raises."""
        return solve_points(self.scenario, method, self.points, self.buildings)

    def is_slow(self, method: Method) -> bool:
        """Return whether searches must use coarser steps."""
        return method.effort_in(self.scenario, has_city(self.scenario, self.buildings)) > 10

    def read(self, method: Method, /, **changes: Any) -> Reading:
        return self._recall(method, changes, thorough=False)

    def check(self, method: Method, /, **changes: Any) -> Reading:
        """Return a thorough reading, which has a true verdict."""
        return self._recall(method, changes, thorough=True)

    def warnings(self, method: Method, /, **changes: Any) -> list[str]:
        """Return the effects that the total leaves out, in sentences."""
        scenario = self.scenario.replace(**changes)
        solution = solve_site(scenario, method, self.site(scenario))
        notes = [concern.warning for concern in find_concerns(solution)]
        if not method.flies:
            notes.append(describe_direct(solution))
        return notes

    def near_field(self, method: Method, /, **changes: Any) -> str:
        """Return a sentence, with a leading space, if the design is in the near field."""
        exact = self.check(method, **changes)
        change_db = exact.total_dbm - self.read(method, **changes).total_dbm
        if not abs(change_db) >= NEAR_FIELD_WARNING_DB:
            return ""
        return (
            " This is in the near field: spherical waves change its power by "
            f"{format_db(change_db, signed=True)} dB."
        )

    def _recall(self, method: Method, changes: dict[str, Any], *, thorough: bool) -> Reading:
        key = f"{method.name} {changes} {thorough}"
        if key not in self.memo:
            self.memo[key] = self._solve(method, changes, thorough)
            if self.on_solve:
                self.on_solve()
            if time.monotonic() > self.deadline:
                raise OutOfTimeError
        return self.memo[key]

    def _solve(self, method: Method, changes: dict[str, Any], thorough: bool) -> Reading:
        try:
            scenario = self.scenario.replace(**changes)
            solution = solve_site(scenario, method, self.site(scenario))
        except MethodError:
            raise
        except InputError:  # such as a height that puts the RIS on a UAV
            return Reading(math.inf, -math.inf, 0)
        total_dbm, caveats = solution.total_dbm, 0
        if thorough:
            total_dbm += solution.near_field_loss_db or 0
            caveats = len(find_caveats(solution, find_concerns(solution)))
        efficiency = solution.efficiency_bit_per_j
        return Reading(total_dbm, solution.margin_db, efficiency, solution.drawn_dbm, caveats)

    def most_elements(self, method: Method) -> int:
        """Return the greatest N that a search tries."""
        most = _MOST_SLOW_ELEMENTS if self.is_slow(method) else MAX_ELEMENTS
        return max(most // self.scenario.rows, self.scenario.elements)


@contextmanager
def probing(
    scenario: object,
    users: PointsLike | None,
    uavs: PointsLike | None,
    buildings: BuildingsLike | None,
) -> Iterator[Probe]:
    """Yield a probe for the arguments of a public function. A notebook shows its progress."""
    site = as_scenario(scenario), as_points(users, uavs)
    with search_progress("Searching") as count:
        yield Probe(*site, on_solve=count, buildings=as_buildings(buildings, *site))


def best_on_grid(grid: Sequence[int], cost: Callable[[int], float]) -> int:
    """Return the cheapest of a sorted grid, refined to a whole number between its neighbors."""
    while True:
        at = min(range(len(grid)), key=lambda index: cost(grid[index]))
        low, best, high = grid[max(at - 1, 0)], grid[at], grid[min(at + 1, len(grid) - 1)]
        if max(best - low, high - best) <= 1:
            return best
        grid = sorted({low, (low + best) // 2, best, (best + high) // 2, high})
