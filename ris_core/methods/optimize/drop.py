"""One drop's optimization: phases, then bandwidth, then position."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, from_db, to_db
from ris_core.methods.algorithm.placement import crowding_db
from ris_core.methods.optimize import levels, phases, position
from ris_core.methods.optimize.bandwidth import split_bandwidth
from ris_core.methods.optimize.bound import certify
from ris_core.physics.budget import link_budget
from ris_core.physics.channel import surface
from ris_core.physics.channel.beam import phasor
from ris_core.physics.channel.propagation import noise_dbm, required_snr_db
from ris_core.physics.links.reflection import power_at_unit_gain_dbm, uav_turns
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet

STEPS = ("paper", "phases", "bandwidth", "position")


@dataclass(frozen=True)
class Problem:
    """A scenario and a fleet of one drop, without padding."""

    scenario: Scenario
    fleet: Fleet

    @cached_property
    def ideal(self) -> "Problem":
        """The same with elements that take any phase at full amplitude."""
        if self.scenario.ideal_weights:
            return self
        return Problem(self.scenario.replace(phase_bits=None, phase_amplitude=False), self.fleet)

    def total_dbm(self, design: SurfaceLink) -> float:
        return float(link_budget(self.scenario, self.fleet, design).total_dbm[0])

    def rank(self, design: SurfaceLink) -> tuple[bool, float]:
        """Lower is better, and clearance comes first."""
        return bool(crowding_db(self.fleet, design.ris_m)[0]), self.total_dbm(design)

    def _terms(self, design: SurfaceLink) -> tuple[Floats, Floats]:
        """The A_m in dBm, and the turns."""
        at = self.scenario, self.fleet, design.ris_m, design.bandwidth_hz
        return power_at_unit_gain_dbm(*at)[0], uav_turns(*at)[0]

    def _system(self, design: SurfaceLink) -> tuple[Complexes, Floats]:
        need_dbm, cycles = self._terms(design)
        return surface.steering(self.scenario, cycles), from_db(need_dbm - need_dbm.max())

    def _with_phases(self, design: SurfaceLink, phases_rad: Floats) -> SurfaceLink:
        lit = np.ones_like(design.amplitudes)
        return replace(design, phases_rad=phases_rad[None], amplitudes=lit, beams=None)

    def search_phases(self, design: SurfaceLink) -> SurfaceLink:
        along = self._terms(design)[1][:, 0]
        found = phases.search(
            *self._system(design), along, self.scenario.elements, design.phases_rad[0]
        )
        return self._with_phases(design, found)

    def polish_phases(self, design: SurfaceLink) -> SurfaceLink:
        return self._with_phases(
            design, phases.polish(*self._system(design), design.phases_rad[0])[0]
        )

    def split_bandwidth(self, design: SurfaceLink) -> SurfaceLink:
        """The best split for the gains that `design` gives."""
        need_dbm, cycles = self._terms(design)
        demand, band = self.fleet.demand_bps[0], design.bandwidth_hz[0]
        gain = surface.planar_gain(self.scenario, design.weights(self.scenario), cycles[None])
        loss_db = need_dbm - required_snr_db(demand / band) - noise_dbm(band) - to_db(gain[0])
        split = split_bandwidth(loss_db, demand, self.scenario.bandwidth_mhz * 1e6)
        return replace(design, bandwidth_hz=split[None])

    def settable(self, design: SurfaceLink) -> SurfaceLink:
        """`design`, refitted to elements that are not ideal."""
        scenario = self.scenario
        if scenario.ideal_weights:
            return design
        system, starts = self._system(design), [design.phases_rad[0]]
        if scenario.phase_bits and scenario.phase_amplitude:
            starts.append(levels.fit_levels(scenario.replace(phase_bits=None), *system, starts))
        return self._with_phases(design, levels.fit_levels(scenario, *system, starts))

    def lower_bound_dbm(self, design: SurfaceLink) -> float:
        weights = phasor(design.phases_rad[0])
        dbm = float(self._terms(design)[0].max() + to_db(certify(*self._system(design), weights)))
        return dbm - 1e-9 - 1e-13 * abs(dbm)  # covers rounding where the bound is tight


def optimize(problem: Problem, paper: SurfaceLink, rivals: list[SurfaceLink]) -> list[SurfaceLink]:
    """The design after each of `STEPS`. The last is no worse than any rival that keeps clear."""
    ideal = problem.ideal
    shaped = ideal.search_phases(paper)
    shared = ideal.split_bandwidth(ideal.polish_phases(ideal.split_bandwidth(shaped)))
    spots = position.other_places(ideal.scenario, ideal.fleet, shared)
    elsewhere = [ideal.search_phases(replace(shared, ris_m=spot)) for spot in spots]
    start = (
        min([shared, *map(ideal.split_bandwidth, elsewhere)], key=ideal.rank) if spots else shared
    )
    moved = ideal.split_bandwidth(
        ideal.polish_phases(position.nudge(ideal.scenario, ideal.fleet, start))
    )

    # Each step is kept only if the link budget agrees that it helps.
    steps = [paper]
    for design in (shaped, shared):
        steps.append(min(steps[-1], problem.settable(design), key=problem.total_dbm))
    return [*steps, min(steps[-1], problem.settable(moved), *rivals, key=problem.rank)]
