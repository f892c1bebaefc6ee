"""What `optimized` can do to a batch of designs at their places, and how it ranks them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, Ints, relative_power, to_db
from ris_core.methods.optimize import levels, phases
from ris_core.methods.optimize.bound import certify
from ris_core.methods.places import design_cost, intrusion_m
from ris_core.methods.solvers import split_bandwidth
from ris_core.physics.beamforming import phasor, steering
from ris_core.physics.budget import link_budget
from ris_core.physics.geometry import Pose
from ris_core.physics.hops import multipath
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet

MAX_ENTRIES = 4_000_000
"""UAVs × elements: one drop's steering matrix, at 16 bytes an entry."""
_WORKING_SET = 400_000


def join_designs(designs: Sequence[SurfaceLink]) -> SurfaceLink:
    """Return one batch of all their drops, padded as a `Fleet` is."""
    slots = np.arange(max(one.bandwidth_hz.shape[1] for one in designs))
    return type(designs[0])(
        np.concatenate([one.bandwidth_hz.take(slots, axis=1, mode="clip") for one in designs]),
        Pose(np.concatenate([one.platform_m for one in designs]), designs[0].pose.attitude),
        np.concatenate([one.phases_rad for one in designs]),
        np.concatenate([one.amplitudes for one in designs]),
    )


def with_drops(design: SurfaceLink, drops: Ints, part: SurfaceLink) -> SurfaceLink:
    """Return `design`, with `drops` replaced by `part`."""
    rows = np.arange(len(design.platform_m))
    rows[drops] = len(rows) + np.arange(len(drops))
    return join_designs([design, part]).take(rows)


def _choose(designs: Sequence[SurfaceLink], choice: Ints) -> SurfaceLink:
    """Return for each drop the design that `choice` names."""
    return join_designs(designs).take(choice * len(choice) + np.arange(len(choice)))


def optimizers(name: str, scenario: Scenario, fleet: Fleet) -> Iterator["Optimizer"]:
    """Yield the drops in batches that fit in memory, for the method `name`."""
    uavs = int(fleet.counts.max())
    if (entries := uavs * scenario.total_elements) > MAX_ENTRIES:
        raise InputError(
            f"{name} takes UAVs × elements up to {MAX_ENTRIES:,}, not {entries:,}; "
            "use fewer of either, or another method."
        )
    size = max(1, _WORKING_SET // (max(uavs, phases.STARTS) * max(scenario.total_elements, 300)))
    for start in range(0, len(fleet), size):
        yield Optimizer(scenario, fleet.take(slice(start, start + size)))


@dataclass(frozen=True)
class Optimizer:
    """The steps of the optimization, for a scenario and some of its drops."""

    scenario: Scenario
    fleet: Fleet

    @cached_property
    def ideal(self) -> "Optimizer":
        """The same with elements that take any phase at full amplitude."""
        if self.scenario.ideal_weights:
            return self
        return Optimizer(self.scenario.replace(phase_bits=None, phase_amplitude=False), self.fleet)

    def take(self, drops: Ints) -> "Optimizer":
        return Optimizer(self.scenario, self.fleet.take(drops))

    def total_dbm(self, design: SurfaceLink) -> Floats:
        return link_budget(self.scenario, self.fleet, design).total_dbm

    def cost(self, design: SurfaceLink) -> Floats:
        """Return (drops,) `design_cost`; among buildings, after the worst drift."""
        at = self.scenario, self.fleet
        budgets = [link_budget(*at, design), *design.drifted(*at)]
        return np.asarray(np.max([design_cost(design, budget) for budget in budgets], axis=0))

    def cheapest(self, rivals: Sequence[SurfaceLink]) -> SurfaceLink:
        """Return each drop's design of least total power; of equals, the first."""
        return _choose(rivals, np.argmin([self.total_dbm(one) for one in rivals], axis=0))

    def best(self, rivals: Sequence[SurfaceLink]) -> SurfaceLink:
        """Return each drop's design of least cost, among those that keep clear if any does."""
        intrudes = [intrusion_m(self.fleet, one.platform_m) > 0 for one in rivals]
        costs = [self.cost(one) for one in rivals]
        return _choose(rivals, np.lexsort((costs, intrudes), axis=0)[0])

    def _phase_problem(self, design: SurfaceLink) -> tuple[Complexes, Floats]:
        """Return the steering vectors e_m and the A_m, as the module `phases` takes them."""
        at = self.scenario, self.fleet
        unit_dbm = design.terms(*at).unit_power_dbm - to_db(design.strongest_share(*at))
        unit_power = relative_power(unit_dbm) * self.fleet.mask
        return steering(self.scenario, design.slopes_cycles(*at)), unit_power

    def _with_phases(self, design: SurfaceLink, phases_rad: Floats) -> SurfaceLink:
        all_on = np.ones(phases_rad.shape)
        return replace(design, phases_rad=phases_rad, amplitudes=all_on, beams=None, aims=None)

    def search_phases(self, design: SurfaceLink) -> SurfaceLink:
        """Return `design` with the best phases from many starts."""
        along = design.slopes_cycles(self.scenario, self.fleet)[..., 0]
        problem = self._phase_problem(design)
        found = phases.search(*problem, along, self.scenario.elements, design.phases_rad)
        return self._with_phases(design, found)

    def polish_phases(self, design: SurfaceLink) -> SurfaceLink:
        """Return `design` with the nearest locally best phases."""
        found, _ = phases.polish(*self._phase_problem(design), design.phases_rad)
        return self._with_phases(design, found)

    def split_bandwidth(self, design: SurfaceLink) -> SurfaceLink:
        """Return `design` with the best split of the band for its gains."""
        scenario, fleet = self.scenario, self.fleet
        gain_db = design.array_gain_db(scenario, fleet)
        loss_db = design.terms(scenario, fleet, gain_db).net_loss_db - gain_db
        whole_hz = scenario.bandwidth_mhz * 1e6
        split_hz = split_bandwidth(loss_db, fleet.demand_bps, whole_hz, mask=fleet.mask)
        return replace(design, bandwidth_hz=split_hz)

    def share_band(self, design: SurfaceLink) -> SurfaceLink:
        """Return `design` with the split and the phases fitted to each other."""
        return self.split_bandwidth(self.polish_phases(self.split_bandwidth(design)))

    def narrow_band(self, design: SurfaceLink) -> SurfaceLink:
        """Return `design` with less spectrum, where the amplifiers' noise in it costs power."""
        if design.passive:
            return design
        cost = self.cost(design)
        while True:
            narrower = replace(design, bandwidth_hz=0.9 * design.bandwidth_hz)
            narrower_cost = self.cost(narrower)
            helps = narrower_cost < cost - 1e-4
            if not helps.any():
                return design
            bandwidth_hz = np.where(helps[:, None], narrower.bandwidth_hz, design.bandwidth_hz)
            design = replace(design, bandwidth_hz=bandwidth_hz)
            cost = np.where(helps, narrower_cost, cost)

    def configure(self, design: SurfaceLink) -> SurfaceLink:
        """Return the best phases and split at `design`'s place."""
        return self.share_band(self.search_phases(design))

    def fit_hardware(self, design: SurfaceLink) -> SurfaceLink:
        """Return `design` with its phases refitted to elements that are not ideal."""
        scenario, fitted = self.scenario, []
        if scenario.ideal_weights:
            return design
        continuous = scenario.replace(phase_bits=None)
        drops = zip(*self._phase_problem(design), design.phases_rad, strict=True)
        for rows, unit_power, start in drops:
            real, starts = unit_power > 0, [start]
            if scenario.phase_bits and scenario.phase_amplitude:
                starts.append(levels.fit_levels(continuous, rows[real], unit_power[real], starts))
            fitted.append(levels.fit_levels(scenario, rows[real], unit_power[real], starts))
        return self._with_phases(design, np.array(fitted))

    def lower_bound_dbm(self, design: SurfaceLink) -> float | None:
        """Return the least total that any phases could give one drop's place and split."""
        if not design.passive or not np.isfinite(self.total_dbm(design)[0]):
            return None
        if multipath(self.scenario, self.fleet, design.platform_m):
            return None  # the proof has one path for each UAV
        [rows], [unit_power] = self._phase_problem(design)
        least_db = to_db(certify(rows, unit_power, phasor(design.phases_rad[0])))
        dbm = float(design.terms(self.scenario, self.fleet).unit_power_dbm.max() + least_db)
        return dbm - 1e-9 - 1e-13 * abs(dbm)  # covers rounding where the bound is tight
