"""Scenario → site → design → link budget → result."""

from typing import Any

import numpy as np

from ris_core.budget import element_settings, link_budget, paper_estimate_dbm
from ris_core.channel.geometry import sin_aod
from ris_core.channel.propagation import REFERENCE_M
from ris_core.channel.surface import size_m
from ris_core.design import Beams, Design, RelayDesign
from ris_core.diagnosis import explain, find_warnings
from ris_core.errors import InputError, quote
from ris_core.files.read import as_points
from ris_core.fleet.site import Site, aimed, make_site
from ris_core.methods import find_method
from ris_core.optimize.drop import STEPS, Problem
from ris_core.points import Points
from ris_core.processes import one_thread
from ris_core.realism import (
    efficiency_bit_per_j,
    near_field_loss_db,
    outage_probability,
    spread_dbm,
)
from ris_core.result import Position, Result, Step, Subarray, Uav, Working
from ris_core.scenario import Scenario
from ris_core.units import Floats, frozen, length


def solve(
    scenario: Scenario | None = None, method: str = "paper", *, users: Any = None, uavs: Any = None
) -> Result:
    """Design the backhaul with `method`, and find the power that it needs.

    It serves the scenario's random drop, unless `users` (x_m, y_m) or `uavs` (x_m, y_m, height_m,
    demand_mbps) is given as a path, a DataFrame, rows of numbers or `Points`. Passing the power
    limit is a result, not an error.
    """
    return solve_points(as_scenario(scenario), method, as_points(users, uavs))


def as_scenario(scenario: object) -> Scenario:
    """The `scenario` argument of a public function."""
    if not isinstance(scenario, Scenario | None):
        raise InputError(f"scenario must be a Scenario or None, not {quote(scenario)}.")
    return scenario or Scenario()


def work_out(scenario: Scenario, method: str, site: Site) -> Working:
    """Design and score one site."""
    scenario = aimed(scenario, site)
    design = find_method(method).design(scenario, site.fleet)
    if isinstance(design, Design):
        gaps = length(site.fleet.position_m[0] - design.ris_m)
        if gaps.min() < REFERENCE_M:
            raise InputError(
                f"UAV {gaps.argmin() + 1} is on the RIS that {method} places; keep them at least "
                f"{REFERENCE_M:g} m apart: move the UAV or change height_m."
            )
    return Working(scenario, site, design, link_budget(scenario, site.fleet, design))


def solve_points(asked: Scenario, method: str, points: Points | None) -> Result:
    """`solve`, for arguments that are already checked."""
    working = work_out(asked, method, make_site(asked, points))
    scenario = working.scenario
    design, budget, beams = working.design, working.budget, working.beams
    scored = scenario, working.site.fleet, design, budget
    ris = design if isinstance(design, Design) else None
    subarrays = _subarrays(beams) if beams else None
    phases, amplitudes = (
        (frozen(v[0]) for v in element_settings(scenario, ris)) if ris else (None, None)
    )
    near_field_db = near_field_loss_db(scenario, working.site.fleet, ris, budget) if ris else None
    steps, bound_dbm = (
        _certificate(Problem(scenario, working.site.fleet), ris)
        if ris and ris.earlier
        else (None, None)
    )
    return Result(
        scenario=asked,
        method=method,
        feasible=bool(budget.margin_db[0] >= 0),
        total_power_dbm=float(budget.total_dbm[0]),
        paper_estimate_dbm=_first(paper_estimate_dbm(*scored)),
        lower_bound_dbm=bound_dbm,
        spread_dbm=spread_dbm(*scored[:3]),
        steps=steps,
        margin_db=float(budget.margin_db[0]),
        infeasibility=explain(scenario, working),
        ris_position_m=_position(ris.ris_m[0]) if ris else None,
        relay_position_m=_position(design.via_m[0]) if isinstance(design, RelayDesign) else None,
        surface_size_m=size_m(scenario) if ris else None,
        near_field_loss_db=near_field_db,
        outage_probability=_first(outage_probability(*scored)),
        efficiency_bit_per_j=float(efficiency_bit_per_j(*scored)[0]),
        full_array=bool(beams.bins[0] == 1) if beams else None,
        subarrays=subarrays,
        phases_rad=phases,
        amplitudes=amplitudes,
        uavs=_uavs(scenario, working, subarrays or (), points),
        overlapping_users=working.site.overlapping_users,
        warnings=(
            *(points.warnings if points else ()),
            *find_warnings(scenario, working, near_field_db),
        ),
        points=points,
        working=working,
    )


def _first(values: Floats | None, *index: int) -> float | None:
    return None if values is None else float(values[0, *index])


def _certificate(problem: Problem, design: Design) -> tuple[tuple[Step, ...], float | None]:
    totals = [problem.total_dbm(step) for step in (*design.earlier, design)]
    with one_thread():
        bound_dbm = problem.lower_bound_dbm(design) if np.isfinite(totals[-1]) else None
    return tuple(Step(*pair) for pair in zip(STEPS, totals, strict=True)), bound_dbm


def _position(point: Floats) -> Position:
    x, y, z = point.tolist()
    return x, y, z


def _subarrays(beams: Beams) -> tuple[Subarray, ...]:
    sizes = beams.elements[0]
    return tuple(
        Subarray(
            first_element=int(sizes[:part].sum()),
            elements=int(sizes[part]),
            uavs=tuple(np.flatnonzero(beams.member[0] == part).tolist()),
            align_point_m=_position(beams.align_m[0, part]),
        )
        for part in np.flatnonzero(sizes)
    )


def _uavs(
    scenario: Scenario, working: Working, subarrays: tuple[Subarray, ...], points: Points | None
) -> tuple[Uav, ...]:
    site, design, budget = working.site, working.design, working.budget
    fleet, count = site.fleet, int(site.fleet.counts[0])
    labels = points.labels if points and points.kind == "uavs" else None
    users = np.bincount(site.cell_of_user).tolist() or [None] * count
    served_by = {uav: part for part, subarray in enumerate(subarrays) for uav in subarray.uavs}
    sines = (
        sin_aod(scenario, design.ris_m, fleet.position_m) if isinstance(design, Design) else None
    )
    return tuple(
        Uav(
            label=(labels and labels[m]) or str(m + 1),
            position_m=_position(fleet.position_m[0, m]),
            users=users[m],
            demand_mbps=float(fleet.demand_bps[0, m]) / 1e6,
            bandwidth_mhz=float(design.bandwidth_hz[0, m]) / 1e6,
            subarray=served_by.get(m),
            sin_aod=_first(sines, m),
            snr_db=float(budget.snr_db[0, m]),
            noise_dbm=float(budget.noise_dbm[0, m]),
            path_loss_db=float(budget.path_loss_db[0, m]),
            source_gain_db=float(budget.source_gain_db[0, m]),
            gain_db=_first(budget.gain_db, m),
            aperture_db=_first(budget.aperture_db, m),
            relay_power_dbm=_first(budget.relay_power_dbm, m),
            power_dbm=float(budget.power_dbm[0, m]),
        )
        for m in range(count)
    )
