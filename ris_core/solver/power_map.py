"""The power that each place of the platform would need, seen from above."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ris_core.base.units import Bools, Floats
from ris_core.methods.algorithm.placement import at_height
from ris_core.physics.budget import link_budget
from ris_core.physics.city.city import Box
from ris_core.physics.hops import stacked_losses
from ris_core.solver.solution import Solution

APPROXIMATION = (
    "Hops are traced exactly, from the middle of each cell and with no drift. The surface's gain "
    "is an estimate of what the method manual reaches there, from how far apart the UAVs lie in "
    "angle; steered beams can need more. For a relay, the map is the relay's own power."
)
_MOST_CELLS, _LEAST_CELLS = 4000, 150
_TRACK_KM = 36_000
"""The work of tracing, which the number of cells is fitted to."""


class PowerMap(NamedTuple):
    """Grids are (len(y_m), len(x_m))."""

    x_m: Floats
    y_m: Floats
    power_dbm: Floats
    """NaN where no power is enough."""
    margin_db: Floats
    """A place is feasible where this is 0 or more; −100 where no power is enough."""
    shadowed: Bools
    """A building blocks some hop."""
    inside: Bools


def power_map(solution: Solution, box: Box) -> PowerMap:
    """Over `box`, at `height_m`. `APPROXIMATION` says what it leaves out."""
    scenario, fleet = solution.scenario, solution.fleet
    width_m, depth_m = max(box[2] - box[0], 1), max(box[3] - box[1], 1)
    hop_km = max(1, np.hypot(width_m, depth_m) / 2000)
    cells = np.clip(_TRACK_KM / hop_km / (fleet.counts[0] + 1), _LEAST_CELLS, _MOST_CELLS)
    columns = int(np.clip(np.sqrt(cells * width_m / depth_m), 5, cells / 5))
    x_m, y_m = (
        low + (np.arange(count) + 0.5) * side_m / count
        for low, side_m, count in ((box[0], width_m, columns), (box[1], depth_m, cells // columns))
    )
    ground_m = np.stack(np.meshgrid(x_m, y_m), axis=-1).reshape(-1, 2)
    places_m = at_height(ground_m, scenario.height_m)
    losses = stacked_losses(scenario, fleet, ground_m, places_m[None, :, 2])
    fleet = replace(fleet, losses=losses)
    budget = link_budget(scenario, fleet, solution.method.sketch(scenario, fleet, places_m))
    linked = np.isfinite(budget.total_dbm)
    grids: tuple[NDArray[Any], ...] = (
        np.where(linked, budget.total_dbm, np.nan),
        np.where(linked, budget.margin_db, -100),
        losses.first_blocked[:, 0] | losses.second_blocked.any(axis=1),
        losses.indoors[:, 0],
    )
    shape = len(y_m), len(x_m)
    return PowerMap(x_m, y_m, *(np.resize(grid, shape) for grid in grids))
