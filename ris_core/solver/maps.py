"""Maps around a result: its gain in every direction, and the power at every place."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ris_core.base.units import Bools, Floats, to_db
from ris_core.methods.optimized import manual_at
from ris_core.physics.beamforming import element_gain, phase_slope_cycles
from ris_core.physics.budget import link_budget
from ris_core.physics.city.city import Box
from ris_core.physics.geometry import at_height
from ris_core.physics.hops import stacked_losses
from ris_core.solver.result import Result
from ris_core.solver.solution import Solution

_MOST_CELLS, _LEAST_CELLS = 4000, 150
_TRACK_KM = 36_000
"""The work of tracing, which the number of cells is fitted to."""
_MOST_CHECKS, _CHECK_ENTRIES = 30, 600_000
"""The second bounds their work: cells × UAVs × elements."""


def uav_gains_db(result: Result) -> Floats:
    """Return (uavs,) each UAV's array gain in dB, without any amplifiers'."""
    gains_db = result.solution.budget.array_gain_db
    assert gains_db is not None
    return np.asarray(gains_db[0])


def gain_toward_db(result: Result, u: Floats, v: Floats | float, part: int | None = None) -> Floats:
    """Return the gain in dB toward (u, v): of all elements, or of `result.subarrays[part]`."""
    scenario, link = result.scenario, result.solution.link
    if link.beams and part is not None:  # a result leaves out the empty bins
        part = int(np.flatnonzero(link.beams.elements[0])[part])
    sines = np.empty((*np.broadcast(u, v).shape, 2))
    sines[..., 0], sines[..., 1] = u, v
    incoming = result.solution.directions[0][:, :2]
    cycles = phase_slope_cycles(incoming, sines.reshape(1, -1, 2), scenario.spacing_wavelengths)
    gain = link.gain_at(scenario, cycles, part)
    assert gain is not None
    return to_db(gain.reshape(sines.shape[:-1]))


def gain_at_db(result: Result, targets_m: Floats) -> Floats:
    """Return the gain in dB toward points (..., 3); −∞ where real elements face away."""
    solution = result.solution
    u, v, facing = np.moveaxis(solution.cosines(targets_m - solution.stops_m[1][0]), -1, 0)
    gain_db = gain_toward_db(result, u, v)
    if not result.scenario.sees_only_front:
        return gain_db
    _, in_front = element_gain(facing, result.scenario.spacing_wavelengths)
    return np.where(in_front & solution.sees_source, gain_db, -np.inf)


class PowerMap(NamedTuple):
    """Grids are (len(y_m), len(x_m))."""

    x_m: Floats
    y_m: Floats
    power_dbm: Floats
    """NaN where no power is enough."""
    margin_db: Floats
    """A place is feasible where this is 0 or more; −∞ where no power is enough."""
    shadowed: Bools
    """A building blocks some hop."""
    inside: Bools
    height_m: float


def power_map(solution: Solution, box: Box) -> PowerMap:
    """Return the power over `box`, at the height of the solution's platform and with no drift.

    A relay's power is exact. A surface's is an estimate of `manual`, which `estimate_errors_db`
    checks.
    """
    scenario, fleet, platform_m = solution.scenario, solution.fleet, solution.link.platform_m
    height_m = scenario.height_m if platform_m is None else float(platform_m[0, 2])
    width_m, depth_m = max(box[2] - box[0], 1), max(box[3] - box[1], 1)
    hop_km = max(1, np.hypot(width_m, depth_m) / 2000)
    cells = np.clip(_TRACK_KM / hop_km / (fleet.counts[0] + 1), _LEAST_CELLS, _MOST_CELLS)
    columns = int(np.clip(np.sqrt(cells * width_m / depth_m), 5, cells / 5))
    x_m, y_m = (
        low + (np.arange(count) + 0.5) * side_m / count
        for low, side_m, count in ((box[0], width_m, columns), (box[1], depth_m, cells // columns))
    )
    ground_m = np.stack(np.meshgrid(x_m, y_m), axis=-1).reshape(-1, 2)
    places_m = at_height(ground_m, height_m)
    losses = stacked_losses(scenario, fleet, ground_m, places_m[None, :, 2])
    fleet = replace(fleet, losses=losses)
    budget = link_budget(scenario, fleet, solution.method.estimate(scenario, fleet, places_m))
    linked = np.isfinite(budget.total_dbm)
    grids: tuple[NDArray[Any], ...] = (
        np.where(linked, budget.total_dbm, np.nan),
        budget.margin_db,
        losses.first_blocked[:, 0] | losses.second_blocked.any(axis=1),
        losses.indoors[:, 0],
    )
    shape = len(y_m), len(x_m)
    power_dbm, margin_db, shadowed, inside = (np.resize(grid, shape) for grid in grids)
    return PowerMap(x_m, y_m, power_dbm, margin_db, shadowed, inside, height_m)


def estimate_errors_db(solution: Solution, grid: PowerMap) -> Floats:
    """Return what `manual` needs beyond a surface's map, at its best cell and at random others.

    They are clear cells, if it has any. Empty where `manual` cannot say.
    """
    scenario, fleet = solution.scenario, solution.fleet
    linked = np.isfinite(grid.power_dbm)
    cells = np.flatnonzero(linked & ~grid.shadowed if (linked & ~grid.shadowed).any() else linked)
    entries = int(fleet.counts[0]) * scenario.total_elements
    if not len(cells) or entries > _CHECK_ENTRIES:
        return np.empty(0)
    others = np.random.default_rng(0).permutation(cells)
    cheapest = cells[grid.power_dbm.flat[cells].argmin()]
    count = min(_MOST_CHECKS, _CHECK_ENTRIES // entries)
    chosen = np.append(cheapest, others[others != cheapest])[:count]
    row, column = np.unravel_index(chosen, grid.power_dbm.shape)
    places_m = at_height(np.column_stack([grid.x_m[column], grid.y_m[row]]), grid.height_m)
    many = fleet.repeated(len(chosen))
    exact = link_budget(scenario, many, manual_at(scenario, many, places_m))
    return np.asarray(exact.total_dbm - grid.power_dbm[row, column])
