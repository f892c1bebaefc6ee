"""Scenario → site → method → link budget → result."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import starmap
from typing import Any

import numpy as np

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError, quote
from ris_core.base.points import Points
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats
from ris_core.files.buildings import BuildingsLike, as_buildings
from ris_core.files.read import PointsLike, as_points
from ris_core.methods import find_method
from ris_core.methods.custom import Designer
from ris_core.methods.method import Method
from ris_core.physics.links.link import Beams
from ris_core.physics.sites.site import Site, make_site
from ris_core.solver.diagnosis import explain, link_warnings, site_warnings
from ris_core.solver.result import Position, Result, Step, Subarray, Uav
from ris_core.solver.solution import Solution, solve_site
from ris_core.solver.verdict import find_caveats, find_concerns, judge


def solve(
    scenario: Scenario | None = None,
    method: str | Designer = "paper",
    *,
    users: PointsLike | None = None,
    uavs: PointsLike | None = None,
    buildings: BuildingsLike | None = None,
) -> Result:
    """Design the backhaul for one site, and return the power that it needs.

    The method chooses the RIS's place, its phases and each UAV's bandwidth B_m. The link budget
    then gives each UAV the power P_m = A_m / g_m that carries its demand; see docs/model.md.

    Parameters
    ----------
    scenario : Scenario, optional
        The settings. By default, `Scenario()`.
    method : str or callable, default "paper"
        A name in `METHODS`, or your own function from a `Problem` to a `Design`.
    users : path, DataFrame, rows of numbers or Points, optional
        Ground users in place of the scenario's random drop. A row is (x_m, y_m), east and north
        of the source.
    uavs : path, DataFrame, rows of numbers or Points, optional
        UAVs at given places, in place of any users. A row is (x_m, y_m, height_m, demand_mbps).
    buildings : path or Buildings, optional
        Buildings that block the hops. They replace any generated city.

    Returns
    -------
    Result
        Also if the design exceeds the power limit: `feasible` is then False.

    Raises
    ------
    InputError
        If an argument or a file is bad, or both `users` and `uavs` are given.

    Examples
    --------
    >>> from ris_core import Scenario, solve
    >>> result = solve(Scenario(height_m=200, elements=400))
    >>> round(result.total_power_dbm, 1), result.verdict
    (38.2, 'feasible')
    >>> len(solve(method="optimized", uavs=[(850, -120, 45, 70), (950, 160, 60, 80)]).uavs)
    2
    """
    scenario, chosen, points = as_scenario(scenario), find_method(method), as_points(users, uavs)
    return solve_points(scenario, chosen, points, as_buildings(buildings, scenario, points))


def as_scenario(scenario: object) -> Scenario:
    """Return the `scenario` argument of a public function, checked."""
    if not isinstance(scenario, Scenario | None):
        raise InputError(f"scenario must be a Scenario or None, not {quote(scenario)}.")
    return scenario or Scenario()


def solve_points(
    scenario: Scenario, method: Method, points: Points | None, buildings: Buildings | None = None
) -> Result:
    """Return `solve`'s result for arguments that are already checked."""
    solution = solve_site(scenario, method, make_site(scenario, points, buildings))
    link, budget, beams = solution.link, solution.budget, solution.link.beams
    setup = link.setup(scenario, solution.fleet)
    report = method.report(scenario, solution.fleet, link)
    subarrays = _subarrays(beams) if beams else None
    concerns = find_concerns(solution)
    caveats = find_caveats(solution, concerns)
    verdict = judge(solution.margin_db, has_caveats=bool(caveats))
    places_m = {"source": solution.fleet.source_m, "ris": setup.ris_m, "relay": setup.relay_m}
    return Result(
        scenario=scenario,
        method=method.name,
        feasible=verdict != "infeasible",
        verdict=verdict,
        caveats=caveats,
        total_power_dbm=solution.total_dbm,
        **link.powers(budget)._asdict(),
        paper_estimate_dbm=solution.paper_estimate_dbm,
        full_3d_power_dbm=solution.full_3d_power_dbm,
        lower_bound_dbm=report.lower_bound_dbm,
        spread_dbm=solution.spread_dbm,
        rough_walls_dbm=solution.rough_walls_dbm,
        steps=tuple(starmap(Step, report.steps.items())) if report.steps else None,
        margin_db=solution.margin_db,
        infeasibility=explain(solution),
        ris_position_m=None if setup.ris_m is None else _position(setup.ris_m),
        relay_position_m=None if setup.relay_m is None else _position(setup.relay_m),
        **{
            f"{name}_{key}": value
            for name, place_m in places_m.items()
            for key, value in on_earth(solution.site, place_m).items()
        },
        compass_heading_deg=solution.compass_heading_deg,
        tilt_deg=scenario.tilt_deg if solution.has_ris else None,
        surface_size_m=setup.size_m,
        near_field_loss_db=solution.near_field_loss_db,
        drift_loss_db=solution.drift_loss_db,
        source_path_kind=solution.path_kinds[0] if solution.site.city and link.pose else None,
        outage_probability=solution.outage_probability,
        fade_margin_db=solution.fade_margin_db,
        served_share=solution.served_share,
        efficiency_bit_per_j=solution.efficiency_bit_per_j,
        full_array=bool(beams.bins[0] == 1) if beams else None,
        subarrays=subarrays,
        phases_rad=setup.phases_rad,
        amplitudes=setup.amplitudes,
        uavs=_uavs(solution, setup.sin_aod, subarrays or (), points),
        overlapping_users=solution.site.overlapping_users,
        warnings=(
            *(points.warnings if points else ()),
            *(buildings.warnings if buildings else ()),
            *site_warnings(solution),
            *report.remarks,
            *link_warnings(solution),
            *(concern.warning for concern in concerns),
        ),
        points=points,
        buildings=buildings,
        solution=solution,
    )


def _position(point: Floats) -> Position:
    x, y, z = point.tolist()
    return x, y, z


def on_earth(site: Site, place_m: Floats | None) -> dict[str, Any]:
    """Return a place's `latitude_deg` and `longitude_deg` to a tenth of a millimeter, or None."""
    longitude = latitude = None
    if site.frame and place_m is not None:
        [[longitude, latitude]] = site.frame.to_degrees(place_m[None, :2]).round(9).tolist()
    return {"latitude_deg": latitude, "longitude_deg": longitude}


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


def _among_buildings(solution: Solution) -> tuple[list[Any], list[Any], list[Any]]:
    """Return each UAV's `building_loss_db`, `line_of_sight` and `path_kind`."""
    if solution.site.city is None:
        unknown = [None] * int(solution.fleet.counts[0])
        return unknown, unknown, unknown
    (first_db, second_db), (first, second) = solution.hop_losses_db, solution.hops_blocked
    first_db = np.inf if solution.losses.indoors.any() else first_db
    return (first_db + second_db).tolist(), (~(second | first)).tolist(), solution.path_kinds[1:]


def _budget_lines(solution: Solution) -> dict[str, Any]:
    """Return the lines of the link budget as `Uav` names them, each a list over the UAVs."""
    budget, terms = solution.budget, solution.budget.terms
    lines = {
        "snr_db": terms.snr_db,
        "noise_dbm": terms.thermal_noise_dbm,
        "path_loss_db": np.where(solution.losses.indoors, np.inf, terms.path_loss_db),
        "source_gain_db": terms.source_gain_db,
        "gain_db": budget.array_gain_db,
        "aperture_db": None,
        "relay_power_dbm": None,
        "power_dbm": budget.power_dbm,
    }
    if terms.aperture_db is not None:
        lines["aperture_db"] = np.where(terms.visible, terms.aperture_db, -np.inf)
    if terms.relay_share_db is not None:
        lines["relay_power_dbm"] = budget.power_dbm + terms.relay_share_db
    if terms.amplified and budget.array_gain_db is not None:
        lines["noise_dbm"] = terms.thermal_noise_dbm + terms.amplified.noise_rise_db
        lines["gain_db"] = budget.array_gain_db + terms.amplified.gain_db
    shape = budget.power_dbm.shape
    return {name: np.full(shape, values)[0].tolist() for name, values in lines.items()}


def _moves(solution: Solution) -> Iterator[dict[str, Any]]:
    """Yield each UAV's move and its cost, as `Uav` names them."""
    homes_m = solution.fleet.at_home.position_m[0]
    for home_m, moved, sent in zip(homes_m, solution.moved, solution.fronthauls, strict=True):
        yield {
            "moved_from_m": _position(home_m) if moved else None,
            "fronthaul_power_dbm": sent and sent.home_dbm + sent.extra_db.item(),
            "extra_fronthaul_db": sent and sent.extra_db.item(),
        }


def _uavs(
    solution: Solution, sines: Floats | None, subarrays: tuple[Subarray, ...], points: Points | None
) -> tuple[Uav, ...]:
    site, link, lines = solution.site, solution.link, _budget_lines(solution)
    fleet, count = site.fleet, int(site.fleet.counts[0])
    labels = points.labels if points and points.kind == "uavs" else None
    totals = np.bincount(site.cell_of_user, points.weights if points else None).round(6).tolist()
    users = [int(total) if total % 1 == 0 else total for total in totals] or [None] * count
    served_by = {uav: part for part, subarray in enumerate(subarrays) for uav in subarray.uavs}
    losses_db, in_sight, kinds = _among_buildings(solution)
    return tuple(
        Uav(
            label=(labels and labels[m]) or str(m + 1),
            position_m=_position(fleet.position_m[0, m]),
            users=users[m],
            demand_mbps=float(fleet.demand_bps[0, m]) / 1e6,
            bandwidth_mhz=float(link.bandwidth_hz[0, m]) / 1e6,
            subarray=served_by.get(m),
            sin_aod=None if sines is None else float(sines[m]),
            **{name: values[m] for name, values in lines.items()},
            building_loss_db=losses_db[m],
            line_of_sight=in_sight[m],
            path_kind=kinds[m],
            **on_earth(site, fleet.position_m[0, m]),
            **move,
            rate_mbps=solution.served_share * float(fleet.demand_bps[0, m]) / 1e6,
        )
        for m, move in enumerate(_moves(solution))
    )
