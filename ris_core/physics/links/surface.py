"""A link through a passive RIS (Sections II.A and II.B)."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from ris_core.base.arrays import Deferred
from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, Ints, frozen, sum_db, to_db
from ris_core.physics.beamforming import (
    amplitude,
    band_scale,
    phase_slope_cycles,
    phasor,
    planar_gain,
    round_phases,
    size_m,
    steered_gain,
    subarrays_gain,
    wrapped,
)
from ris_core.physics.budget import Budget, Terms, link_budget
from ris_core.physics.city.losses import Multipath
from ris_core.physics.geometry import Pose, direction_cosines
from ris_core.physics.hops import hop_directions, multipath, reflection, uav_slopes_cycles
from ris_core.physics.links.impairments import spherical_loss_db
from ris_core.physics.links.link import Beams, Link, Setup, hover_mw
from ris_core.physics.links.outage import surface_fades_db
from ris_core.physics.sites.fleet import Fleet


def passive_terms(scenario: Scenario, fleet: Fleet, pose: Pose, bandwidth_hz: Floats) -> Terms:
    """Return the budget by way of a passive RIS at `pose`. It needs no phases."""
    hops = reflection(scenario, fleet, pose)
    aperture_db = np.add(hops.aperture_in_db, hops.aperture_out_db)
    return Terms(
        fleet.demand_bps,
        bandwidth_hz,
        path_loss_db=-(hops.first_db + hops.second_db),
        source_gain_db=hops.source_gain_db,
        aperture_db=aperture_db if scenario.element_aperture else None,
        visible=hops.sees_source & hops.sees_uavs,
    )


@dataclass(frozen=True)
class SurfaceLink(Link):
    noun = "RIS"
    passive: ClassVar[bool] = True
    """The total is Σ A_m / g_m with fixed A_m, as the paper's placement and the bound assume."""

    pose: Pose
    phases_rad: Deferred = Deferred()
    """(drops, elements) θ_n, before any rounding by the hardware."""
    amplitudes: Deferred = Deferred()
    """(drops, elements) 1, or 0 for an element that is off."""
    assumed_gain: Floats | None = field(default=None, kw_only=True)
    """(drops, uavs) in place of the phases' own, for an estimate."""
    aims: Floats | None = field(default=None, kw_only=True)
    """(drops, sub-arrays) the phase slopes along the array to which `beams` are steered."""

    @property
    def platform_m(self) -> Floats:
        return self.pose.place_m

    def moved_to(self, place_m: Floats) -> Self:
        """Return the same decisions at other places (drops, 3)."""
        return replace(self, pose=Pose(place_m, self.pose.attitude))

    def take(self, drops: slice | Ints, uavs: int | None = None) -> Self:
        """Return some drops' decisions, for their first `uavs` if that is given."""
        return type(self)(
            self.bandwidth_hz[drops, :uavs],
            self.pose.take(drops),
            self.phases_rad[drops],
            self.amplitudes[drops],
        )

    def element_settings(self, scenario: Scenario) -> tuple[Floats, Floats]:
        """Return the phases and amplitudes that the hardware really gives."""
        phases = round_phases(scenario, self.phases_rad)
        if scenario.phase_amplitude:
            return phases, self.amplitudes * amplitude(phases)
        return phases, self.amplitudes

    def weights(self, scenario: Scenario) -> Complexes:
        """Return α_n exp(jθ_n)."""
        phases, amplitudes = self.element_settings(scenario)
        return amplitudes * phasor(phases)

    def slopes_cycles(self, scenario: Scenario, fleet: Fleet) -> Floats:
        """Return the phase slopes (drops, uavs, 2) toward the UAVs."""
        return uav_slopes_cycles(scenario, fleet, self.pose, self.bandwidth_hz)

    def array_gain_db(self, scenario: Scenario, fleet: Fleet) -> Floats:
        if self.assumed_gain is not None:
            return to_db(self.assumed_gain * self.strongest_share(scenario, fleet))
        if paths := multipath(scenario, fleet, self.platform_m):
            return to_db(self._multipath_gain(scenario, paths))
        return to_db(self.gain_at(scenario, self.slopes_cycles(scenario, fleet)))

    def strongest_share(self, scenario: Scenario, fleet: Fleet) -> Floats | float:
        """Return (drops, uavs) the share of the power that takes both hops' strongest paths."""
        paths = multipath(scenario, fleet, self.platform_m)
        return paths.share[:, :1, 0] * paths.share[:, 1:, 0] if paths else 1.0

    def _multipath_gain(self, scenario: Scenario, paths: Multipath) -> Floats:
        """Return g_m averaged over all pairs of paths, each at its own angles, by their power."""
        at, share = (self.pose.attitude, scenario.geometry), paths.share
        if scenario.element_aperture:  # the budget has the strongest path's
            facing = np.maximum(direction_cosines(paths.ray_m, *at)[..., 2], 0)
            share = share * facing / np.maximum(facing[..., :1], 1e-12)
        elif scenario.one_sided:
            share = share * (direction_cosines(paths.ray_m, *at)[..., 2] > 0)
        # Axes: drops, UAVs, the first hop's paths, the second hop's.
        incoming = direction_cosines(-paths.ray_m[:, :1, :, None], *at)
        outgoing = direction_cosines(paths.ray_m[:, 1:, None, :], *at)
        spacing = np.asarray(scenario.spacing_wavelengths * band_scale(scenario, self.bandwidth_hz))
        cycles = phase_slope_cycles(incoming, outgoing, spacing[..., None, None])
        gain = self.gain_at(scenario, cycles.reshape(len(cycles), -1, 2)).reshape(cycles.shape[:-1])
        return np.asarray((share[:, :1, :, None] * share[:, 1:, None, :] * gain).sum(axis=(2, 3)))

    def _on_strongest_paths(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Budget:
        """Return `budget` with the gain of the strongest paths, which impairments start from."""
        if not multipath(scenario, fleet, self.platform_m):
            return budget
        gain = self.gain_at(scenario, self.slopes_cycles(scenario, fleet))
        return replace(budget, array_gain_db=to_db(gain))

    def gain_at(self, scenario: Scenario, cycles: Floats, part: int | None = None) -> Floats:
        beams = self.beams
        if beams and (aims := self._exact_aims(scenario)) is not None:
            some = slice(None) if part is None else slice(part, part + 1)
            return subarrays_gain(beams.elements[:, some], aims[:, some], cycles[..., 0])
        weights = self.weights(scenario)
        if beams and part is not None:
            column = np.tile(np.arange(scenario.elements), scenario.rows)
            end, size = beams.elements.cumsum(axis=1)[:, part, None], beams.elements[:, part, None]
            weights = weights * ((column >= end - size) & (column < end))
        return planar_gain(scenario, weights, cycles)

    def _exact_aims(self, scenario: Scenario) -> Floats | None:
        """Return `aims` if they give the gain in closed form: on one row of ideal elements."""
        return self.aims if scenario.rows == 1 and scenario.ideal_weights else None

    def terms(self, scenario: Scenario, fleet: Fleet, gain_db: Floats | None = None) -> Terms:
        return passive_terms(scenario, fleet, self.pose, self.bandwidth_hz)

    def own_draw_mw(self, scenario: Scenario) -> float:
        return scenario.total_elements * scenario.element_power_mw + hover_mw(scenario)

    def peculiar_loss_db(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats:
        """Return N² over g_m."""
        assert budget.array_gain_db is not None
        return 2 * to_db(scenario.total_elements) - budget.array_gain_db

    def setup(self, scenario: Scenario, fleet: Fleet) -> Setup:
        phases, amplitudes = self.element_settings(scenario)
        return Setup(
            ris_m=self.platform_m[0],
            size_m=size_m(scenario),
            phases_rad=frozen(wrapped(phases[0])),
            amplitudes=frozen(amplitudes[0]),
            sin_aod=hop_directions(scenario, fleet, self.pose)[1][0, :, 0],
        )

    def extra_power_db(
        self, scenario: Scenario, fleet: Fleet, budget: Budget
    ) -> Iterator[Floats] | None:
        if not scenario.has_outage:
            return None
        budget = self._on_strongest_paths(scenario, fleet, budget)
        return surface_fades_db(scenario, fleet, self.pose, self.weights(scenario), budget)

    def near_field_loss_db(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> float | None:
        budget = self._on_strongest_paths(scenario, fleet, budget)
        return spherical_loss_db(scenario, fleet, self.pose, self.weights(scenario), budget)

    def paper_estimate_dbm(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats | None:
        if self.beams is None:
            return None
        if self.beams.elements.shape[1] == 1:
            return budget.total_dbm
        own_gain = self._own_subarray_gain(scenario, fleet, self.beams)
        if not self.passive:  # the amplifiers' best gain changes with the array's
            return link_budget(scenario, fleet, replace(self, assumed_gain=own_gain)).total_dbm
        own_db = to_db(own_gain * self.strongest_share(scenario, fleet))
        estimate_dbm = sum_db(budget.terms.unit_power_dbm - own_db, fleet.mask)
        return np.where(np.isfinite(budget.total_dbm), estimate_dbm, np.inf)

    def _own_subarray_gain(self, scenario: Scenario, fleet: Fleet, beams: Beams) -> Floats:
        cycles = self.slopes_cycles(scenario, fleet)
        if (aims := self._exact_aims(scenario)) is not None:
            own = np.arange(len(fleet))[:, None], beams.member
            return steered_gain(beams.elements[own], 1, cycles[..., 0] - aims[own])
        gain = np.zeros(fleet.mask.shape)
        for part in range(beams.elements.shape[1]):
            gain = np.where(beams.member == part, self.gain_at(scenario, cycles, part), gain)
        return gain
