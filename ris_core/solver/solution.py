"""One site, designed and scored, with every number that explains the score.

This is the only place where the solver puts further questions to the physics. The diagnosis and
the verdict read these answers, and turn them into words.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, length, sum_db
from ris_core.methods.flight_plan import plan_flight
from ris_core.methods.method import Method
from ris_core.methods.uav_places import beside_building, crowding
from ris_core.physics.air import air_db_per_km, gas_db_per_km
from ris_core.physics.budget import Budget, link_budget
from ris_core.physics.city.losses import NO_LOSSES, HopLosses
from ris_core.physics.city.paths import PATH_KINDS
from ris_core.physics.geometry import direction_cosines
from ris_core.physics.hops import (
    HiddenHop,
    hop_directions,
    past_horizon,
    reflection,
    stacked_losses,
)
from ris_core.physics.links import impairments
from ris_core.physics.links.link import Link
from ris_core.physics.links.outage import Outage
from ris_core.physics.propagation import REFERENCE_M
from ris_core.physics.sites.fleet import Fleet
from ris_core.physics.sites.fronthaul import Fronthaul
from ris_core.physics.sites.site import Site

_CLIMBS_M = np.concatenate([np.arange(10, 500, 10.0), np.arange(500, 2001, 50.0)])


@dataclass(frozen=True)
class Solution:
    """The solver's own objects behind a `Result`, for one drop. Not part of the public API."""

    scenario: Scenario
    site: Site
    method: Method
    link: Link
    budget: Budget

    @property
    def fleet(self) -> Fleet:
        return self.site.fleet

    @property
    def total_dbm(self) -> float:
        return float(self.budget.total_dbm[0])

    @property
    def margin_db(self) -> float:
        return float(self.budget.margin_db[0])

    @cached_property
    def served_share(self) -> float:
        return float(self.link.served_share(self.scenario, self.fleet, self.budget)[0])

    @property
    def has_ris(self) -> bool:
        return self.budget.array_gain_db is not None

    @property
    def drawn_dbm(self) -> float:
        return float(self.link.drawn_dbm(self.scenario, self.fleet, self.budget)[0])

    @property
    def efficiency_bit_per_j(self) -> float:
        return float(self.link.efficiency_bit_per_j(self.scenario, self.fleet, self.budget)[0])

    @property
    def paper_estimate_dbm(self) -> float | None:
        estimates_dbm = self.link.paper_estimate_dbm(self.scenario, self.fleet, self.budget)
        return None if estimates_dbm is None else float(estimates_dbm[0])

    # The way of the signal

    @property
    def stops_m(self) -> list[Floats]:
        """The source, any platform and the UAVs, each (1 or uavs, 3)."""
        platform = [] if self.link.platform_m is None else [self.link.platform_m]
        return [self.fleet.source_m[None], *platform, self.fleet.position_m[0]]

    @cached_property
    def hops_m(self) -> list[Floats]:
        """The lengths of the hops between those stops, each (1 or uavs,)."""
        return [length(end_m - start_m) for start_m, end_m in pairwise(self.stops_m)]

    @property
    def hidden_hops(self) -> list[HiddenHop]:
        """The hops that pass their radio horizon."""
        return list(past_horizon(self.stops_m))

    @property
    def air_loss_db(self) -> float:
        """What the budget counts for gas and rain on the longest path."""
        return air_db_per_km(self.scenario) * float(np.max(sum(self.hops_m))) / 1000

    @property
    def uncounted_gas_db(self) -> Floats:
        """(uavs,) what gases absorb on each path, unless the budget counts them."""
        db_per_km = 0 if self.scenario.atmosphere else gas_db_per_km(self.scenario.carrier_ghz)
        return np.asarray(db_per_km * sum(self.hops_m) / 1000)

    @property
    def compass_heading_deg(self) -> float | None:
        """Where an RIS's axis points, clockwise from north."""
        if not self.has_ris or self.link.pose is None:
            return None
        [place_m], (_, heading_deg) = self.link.pose
        frame = self.site.frame
        compass_deg = frame.compass_deg(place_m[:2], heading_deg) if frame else 90 - heading_deg
        return round(compass_deg, 4) % 360

    @property
    def moved(self) -> Bools:
        """(uavs,) which UAVs the method has moved."""
        return np.asarray((self.fleet.position_m != self.fleet.at_home.position_m)[0].any(axis=1))

    @cached_property
    def fronthauls(self) -> list[Fronthaul | None]:
        """What each UAV sends to its users, where the method may move it and they are known."""
        if self.fleet.home_m is None:
            return [None] * len(self.moved)
        places = enumerate(self.fleet.position_m[0])
        return [self.site.fronthaul(self.scenario, uav, place_m[None]) for uav, place_m in places]

    @property
    def too_near(self) -> Bools:
        """(uavs,) which UAVs are too near another aircraft or a building."""
        crowded = crowding(self.fleet.position_m[0], self.link.platform_m)
        return crowded | beside_building(self.fleet)

    def cosines(self, rays_m: Floats) -> Floats:
        """Return (u, v, w) of rays (..., 3) in the platform's frame."""
        assert self.link.pose
        return direction_cosines(rays_m, self.link.pose.attitude, self.scenario.geometry)

    @property
    def uav_sines(self) -> Floats:
        """(uavs, 2) each UAV's u and v, from the platform."""
        return self.directions[1][:, :2]

    @cached_property
    def directions(self) -> tuple[Floats, Floats]:
        """(u, v, w) of the strongest paths into the platform (1, 3), and out of it (uavs, 3)."""
        assert self.link.pose
        [incoming], [outgoing] = hop_directions(self.scenario, self.fleet, self.link.pose)
        return incoming, outgoing

    @property
    def sees_source(self) -> bool:
        """Whether the source is in front of the RIS."""
        assert self.link.pose
        return bool(np.all(reflection(self.scenario, self.fleet, self.link.pose).sees_source))

    # What the budget leaves out

    @property
    def grating_lobe(self) -> tuple[int, float] | None:
        """The first UAV whose beam has a second copy, and that copy's sine."""
        return impairments.grating_lobe(self.scenario, self.uav_sines) if self.has_ris else None

    @property
    def far_field_m(self) -> float:
        return impairments.far_field_m(self.scenario)

    @cached_property
    def near_field_loss_db(self) -> float | None:
        return self.link.near_field_loss_db(self.scenario, self.fleet, self.budget)

    @cached_property
    def _outage(self) -> Outage | None:
        return self.link.outage(self.scenario, self.fleet, self.budget)

    def outage_at(self, spare_db: float) -> float | None:
        """Return the chance that sway, phase errors or fading cost some UAV over `spare_db`."""
        return float(self._outage.probability(spare_db)[0]) if self._outage else None

    @property
    def outage_probability(self) -> float | None:
        return self.outage_at(self.scenario.sway_margin_db)

    @cached_property
    def fade_margin_db(self) -> float | None:
        return float(self._outage.fade_margin_db[0]) if self._outage else None

    @property
    def outage_causes(self) -> list[str]:
        """The settings that make this kind of link vary."""
        scenario = self.scenario
        of_surface = [name for name in ("sway_deg", "phase_error_deg") if getattr(scenario, name)]
        fading = [] if scenario.rician_k_db is None else ["rician_k_db"]
        return [*of_surface, *fading] if self.has_ris else fading

    @cached_property
    def spread_dbm(self) -> tuple[float, float, float] | None:
        return self.link.spread_dbm(self.scenario, self.fleet)

    @property
    def rough_walls_dbm(self) -> float | None:
        totals_dbm = self.link.rough_walls_dbm(self.scenario, self.fleet)
        return None if totals_dbm is None else float(totals_dbm[0])

    # Other circumstances

    def by(self, method: Method) -> "Solution":
        """Return the same site by another method, which starts from the UAVs' homes."""
        if method == self.method:
            return self
        if method not in self._rivals:
            self._rivals[method] = solve_site(self.scenario, method, self.site)
        return self._rivals[method]

    @cached_property
    def _rivals(self) -> dict[Method, "Solution"]:
        return {}

    def with_settings(self, **changes: object) -> "Solution":
        """Return the same design, scored under changed settings."""
        scenario = self.scenario.replace(**changes)
        return replace(self, scenario=scenario, budget=link_budget(scenario, self.fleet, self.link))

    @cached_property
    def full_3d_power_dbm(self) -> float | None:
        """What the phases of an `in_plane` design need on a real array along the site's bearing."""
        if self.scenario.geometry != "in_plane" or not self.has_ris:
            return None
        return self.with_settings(geometry="full_3d").total_dbm

    @property
    def peculiar_cost_db(self) -> float:
        """By how much the link's `peculiar_loss_db` raises the source's power."""
        power_dbm = self.budget.power_dbm
        loss_db = self.link.peculiar_loss_db(self.scenario, self.fleet, self.budget)
        return float(sum_db(power_dbm)[0] - sum_db(power_dbm - loss_db)[0])

    @property
    def first_step_margin_db(self) -> float:
        """The margin of the design that an optimizer started from; −∞ if there is none."""
        if not self.link.earlier:
            return -math.inf
        first = link_budget(self.scenario, self.fleet.at_home, self.link.earlier[0])
        return float(first.margin_db[0])

    @property
    def half_band_dbm(self) -> float:
        """The total with half of each UAV's bandwidth."""
        halved = replace(self.link, bandwidth_hz=self.link.bandwidth_hz / 2)
        return float(link_budget(self.scenario, self.fleet, halved).total_dbm[0])

    def least_bandwidth_mhz(self, most_mhz: float) -> float | None:
        """Return about the least bandwidth up to `most_mhz` at which this design is feasible."""
        scale = np.geomspace(1, most_mhz / self.scenario.bandwidth_mhz, 200)
        wider = replace(self.link, bandwidth_hz=self.link.bandwidth_hz * scale[:, None])
        # Squint would need the beam worked out anew at each width, for a small change.
        budget = link_budget(self.scenario.replace(beam_squint=False), self.fleet, wider)
        enough = scale[budget.margin_db >= 0]
        return self.scenario.bandwidth_mhz * float(enough[0]) if len(enough) else None

    # Among buildings

    @cached_property
    def losses(self) -> HopLosses:
        return self.link.hop_losses(self.scenario, self.fleet)

    @property
    def hop_losses_db(self) -> tuple[float, Floats]:
        """The buildings' loss of the hop to the platform, and of the hop to each UAV."""
        uavs = self.fleet.mask.shape[1]
        return float(self.losses.first_db[0, 0]), np.resize(self.losses.second_db, uavs)

    @property
    def hops_blocked(self) -> tuple[bool, Bools]:
        """Which of those hops pass through a building. One that grazes a roof has a loss too."""
        losses, uavs = self.losses, self.fleet.mask.shape[1]
        first = losses.first_blocked[0, 0] or losses.indoors[0, 0]
        return bool(first), np.resize(losses.second_blocked, uavs)

    @property
    def path_kinds(self) -> list[str]:
        """The kind of the strongest path of the first hop, and then of the hop to each UAV."""
        if self.losses.paths:
            return [PATH_KINDS[kind] for kind in self.losses.paths.kind[0]]
        first, second = self.hops_blocked
        return ["over_roofs" if blocked else "straight" for blocked in (first, *second)]

    @property
    def roof_over_platform_m(self) -> float | None:
        """The height of the building that the platform is inside, if any."""
        city, platform_m = self.fleet.city, self.link.platform_m
        if city is None or platform_m is None or not self.losses.indoors.any():
            return None
        return float(city.roof_m(platform_m[0, :2]))

    @property
    def leaves_city(self) -> bool:
        """Whether some stop lies outside the extent of the buildings."""
        city = self.fleet.city
        return city is not None and not city.covers(np.vstack(self.stops_m)[:, :2])

    @property
    def unblocked(self) -> Budget:
        """The budget if the buildings cost nothing."""
        losses = NO_LOSSES._replace(paths=self.losses.paths)  # which the beam is steered along
        return link_budget(self.scenario, replace(self.fleet, losses=losses), self.link)

    @property
    def clear_height_m(self) -> float | None:
        """The lowest round height above the platform from which every hop is clear."""
        [place_m] = self.stops_m[1]
        heights_m = _CLIMBS_M[place_m[2] < _CLIMBS_M]
        if not len(heights_m):
            return None
        losses = stacked_losses(self.scenario, self.fleet, place_m[None, :2], heights_m[:, None])
        clear = ~losses.indoors[:, 0] & ((losses.first_db + losses.second_db).max(axis=1) == 0)
        return float(heights_m[clear][0]) if clear.any() else None

    @cached_property
    def drifted(self) -> list[Budget]:
        """The budget after each move of `drift_m`."""
        return self.link.drifted(self.scenario, self.fleet)

    @property
    def drift_loss_db(self) -> float | None:
        if not self.drifted or not math.isfinite(self.total_dbm):
            return None
        return max(0.0, *(float(budget.total_dbm[0]) - self.total_dbm for budget in self.drifted))


def solve_site(scenario: Scenario, method: Method, site: Site) -> Solution:
    """Design one site with `method`, and score the design."""
    site = replace(site, fleet=site.fleet.at_home)
    if method.moves_uavs(scenario):
        fleet, link = plan_flight(scenario, method, site)
        site = replace(site, fleet=fleet)
    else:
        link = method.design(scenario, site.fleet)
    solution = Solution(scenario, site, method, link, link_budget(scenario, site.fleet, link))
    if solution.has_ris:
        _refuse_contact(solution)
    return solution


def _refuse_contact(solution: Solution) -> None:
    """Free-space loss has no meaning within its reference distance."""
    first_m, second_m = solution.hops_m
    problem = f"is on the RIS that {solution.method.name} places; keep them at least"
    problem += f" {REFERENCE_M:g} m apart"
    if first_m[0] < REFERENCE_M:
        raise InputError(f"The source {problem}: change height_m or source_height_m.")
    if second_m.min() < REFERENCE_M:
        raise InputError(f"UAV {second_m.argmin() + 1} {problem}: move the UAV or change height_m.")
