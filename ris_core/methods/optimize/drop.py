"""One drop's optimization: phases, then bandwidth, then position."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, from_db, to_db
from ris_core.methods.algorithm.alignment import wrap_cycles
from ris_core.methods.algorithm.placement import crowding_db
from ris_core.methods.optimize import levels, phases, position
from ris_core.methods.optimize.bandwidth import split_bandwidth
from ris_core.methods.optimize.bound import certify
from ris_core.methods.optimize.sketch import sketch
from ris_core.methods.survey import Survey, needs_survey
from ris_core.physics.budget import link_budget
from ris_core.physics.channel import surface
from ris_core.physics.channel.beam import phasor
from ris_core.physics.channel.propagation import noise_dbm, required_snr_db
from ris_core.physics.links.amplified import OVER_LIMIT_DBM
from ris_core.physics.links.reflection import uav_turns
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet

STEPS = ("paper", "phases", "bandwidth", "position")
MAX_ENTRIES = 4_000_000
"""UAVs × elements: the steering matrix, at 16 bytes an entry."""
_FINALISTS, _WORTH_A_TRY_DB = 4, 2.0
_SLACKS_DB = (0, 0.2, 0.7, 2)


def check_size(name: str, scenario: Scenario, fleet: Fleet) -> None:
    if (entries := int(fleet.counts.max()) * scenario.total_elements) > MAX_ENTRIES:
        raise InputError(
            f"{name} takes UAVs × elements up to {MAX_ENTRIES:,}, not {entries:,}; "
            "use fewer of either, or another method."
        )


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
        """Lower is better, and clearance comes first. Among buildings, the worst drift counts."""
        at = self.scenario, self.fleet
        budgets = [link_budget(*at, design), *design.drifted(*at)]
        cost_dbm = max(float(design.cost_dbm(budget)[0]) for budget in budgets)
        return bool(crowding_db(self.fleet, design.ris_m)[0]), cost_dbm

    def _terms(self, design: SurfaceLink) -> tuple[Floats, Floats]:
        """The A_m in dBm, and the turns."""
        cycles = uav_turns(self.scenario, self.fleet, design.ris_m, design.bandwidth_hz)
        return design.need_dbm(self.scenario, self.fleet)[0], cycles[0]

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

    def share_band(self, design: SurfaceLink) -> SurfaceLink:
        """The split and the phases, fitted to each other."""
        return self.split_bandwidth(self.polish_phases(self.split_bandwidth(design)))

    def configure(self, design: SurfaceLink) -> SurfaceLink:
        """The best phases and split at `design`'s place."""
        return self.share_band(self.search_phases(design))

    def settable(self, design: SurfaceLink) -> SurfaceLink:
        """`design`, refitted to elements that are not ideal."""
        scenario = self.scenario
        if scenario.ideal_weights:
            return design
        system, starts = self._system(design), [design.phases_rad[0]]
        if scenario.phase_bits and scenario.phase_amplitude:
            starts.append(levels.fit_levels(scenario.replace(phase_bits=None), *system, starts))
        return self._with_phases(design, levels.fit_levels(scenario, *system, starts))

    def lower_bound_dbm(self, design: SurfaceLink) -> float | None:
        if not design.passive or not np.isfinite(self.total_dbm(design)):
            return None
        weights = phasor(design.phases_rad[0])
        dbm = float(self._terms(design)[0].max() + to_db(certify(*self._system(design), weights)))
        return dbm - 1e-9 - 1e-13 * abs(dbm)  # covers rounding where the bound is tight


def optimize(problem: Problem, paper: SurfaceLink, rivals: list[SurfaceLink]) -> list[SurfaceLink]:
    """The design after each of `STEPS`. The last is no worse than any rival that keeps clear."""
    ideal = problem.ideal
    shaped = ideal.search_phases(paper)
    shared = ideal.share_band(shaped)
    moved = [] if problem.fleet.city else [_move_in_the_open(ideal, shared)]
    if needs_survey(problem.scenario, problem.fleet) or not paper.passive:
        moved += _survey(problem, paper)

    # Each step is kept only if the link budget agrees that it helps.
    steps = [paper]
    for design in (shaped, shared):
        steps.append(min(steps[-1], problem.settable(design), key=problem.total_dbm))
    return [*steps, min(steps[-1], *map(problem.settable, moved), *rivals, key=problem.rank)]


def _survey(problem: Problem, start: SurfaceLink) -> list[SurfaceLink]:
    """Ideal designs at the best few places.

    A limit on the surface's output draws the survey to its very edge, where an estimate can be on
    the wrong side. So while no design keeps that limit, the survey is held to a tighter one.
    """
    scenario, fleet, designs = problem.scenario, problem.fleet, []
    limit_dbm = None if start.passive else scenario.surface_max_power_dbm
    for slack_db in _SLACKS_DB:
        tighter = {} if limit_dbm is None else {"surface_max_power_dbm": limit_dbm - slack_db}
        places_m, costs = Survey(scenario.model_copy(update=tighter), fleet, sketch).best_places()
        for place_m in places_m[costs <= costs[0] + _WORTH_A_TRY_DB][:_FINALISTS]:
            designs.append(problem.ideal.configure(replace(start, ris_m=place_m[None])))
        if limit_dbm is None or costs[0] >= OVER_LIMIT_DBM:
            break
        if min(problem.rank(problem.settable(one))[1] for one in designs) < OVER_LIMIT_DBM:
            break
    return designs


def _move_in_the_open(ideal: Problem, design: SurfaceLink) -> SurfaceLink:
    spots = position.other_places(ideal.scenario, ideal.fleet, design)
    elsewhere = [ideal.search_phases(replace(design, ris_m=spot)) for spot in spots]
    if spots:
        design = min([design, *map(ideal.split_bandwidth, elsewhere)], key=ideal.rank)
    nudged = position.nudge(ideal.scenario, ideal.fleet, design)
    return ideal.split_bandwidth(ideal.polish_phases(nudged))


def stack(designs: Sequence[SurfaceLink], fleet: Fleet) -> SurfaceLink:
    """One link for all of `fleet`, from one for each drop."""
    bands = [
        np.pad(d.bandwidth_hz[0], (0, fleet.mask.shape[1] - d.bandwidth_hz.size), "edge")
        for d in designs
    ]
    return replace(
        designs[0],
        bandwidth_hz=np.array(bands),
        ris_m=np.concatenate([d.ris_m for d in designs]),
        phases_rad=wrap_cycles(np.concatenate([d.phases_rad for d in designs]) / (2 * np.pi)),
        amplitudes=np.concatenate([d.amplitudes for d in designs]),
    )
