"""A link through an RIS that amplifies, after Jeon and Chae's "Ampli-Flection for 6G".

At the power gain x, the source sends a/x + b and the surface radiates c·a + (b·c + d)·x. Their sum
is convex in x, so the best gain within limits is the free optimum, clipped.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, add_db, sum_db, to_db
from ris_core.physics.budget import Amplified, Budget, Terms
from ris_core.physics.hops import reflection
from ris_core.physics.links.link import Powers
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.propagation import noise_dbm
from ris_core.physics.rate import MarginAt
from ris_core.physics.sites.fleet import Fleet

_ROUNDING_DB = 1e-9
"""Keeps a gain that a limit sets on the feasible side of it."""


class Tradeoff(NamedTuple):
    """The four coefficients, in decibels."""

    passive_dbm: Floats
    """a: what the source would send to a passive surface."""
    floor_dbm: Floats
    """b: what it must send at any gain, to rise above the amplifiers' noise."""
    capture_db: Floats
    """c: the share of the source's power that the elements take in."""
    noise_dbm: Floats
    """d: the noise at the inputs of all the amplifiers."""

    @property
    def _growth_dbm(self) -> Floats:
        return add_db(self.floor_dbm + self.capture_db, self.noise_dbm)

    def source_dbm(self, gain_db: Floats) -> Floats:
        return add_db(self.passive_dbm - gain_db, self.floor_dbm)

    def output_dbm(self, gain_db: Floats) -> Floats:
        return add_db(self.passive_dbm + self.capture_db, self._growth_dbm + gain_db)

    def least_gain_db(self, source_limit_dbm: Floats) -> Floats:
        """Return the least gain that keeps the source within its limit; infinite if none does."""
        return self.passive_dbm - _room_dbm(source_limit_dbm, self.floor_dbm)

    def most_gain_db(self, output_limit_dbm: float | None) -> Floats | float:
        """Return the most gain that keeps the surface within its limit; −∞ if none does."""
        if output_limit_dbm is None:
            return math.inf
        return _room_dbm(output_limit_dbm, self.passive_dbm + self.capture_db) - self._growth_dbm

    def best_gain_db(
        self, cap_db: float, source_limit_dbm: Floats, output_limit_dbm: float | None
    ) -> Floats:
        """Return the gain of least total power. The cap comes first, then the source's limit."""
        free_db = (self.passive_dbm - self._growth_dbm) / 2
        gain_db = np.minimum(free_db, self.most_gain_db(output_limit_dbm))
        return np.clip(np.maximum(gain_db, self.least_gain_db(source_limit_dbm)), 0, cap_db)


class _Coupling(NamedTuple):
    """All of a `Tradeoff` that does not depend on the demand, and the source's limit."""

    leak_db: Floats
    """(drops, uavs) the amplifiers' noise at each UAV, over its thermal noise, at unit gain."""
    capture_db: Floats
    noise_dbm: Floats
    source_limit_dbm: Floats

    def tradeoff(self, passive_dbm: Floats, mask: Bools) -> Tradeoff:
        """Return the coefficients, given each UAV's power by way of a passive surface."""
        floor_dbm = sum_db(passive_dbm + self.leak_db, mask)[:, None]
        return Tradeoff(
            sum_db(passive_dbm, mask)[:, None], floor_dbm, self.capture_db, self.noise_dbm
        )


def _room_dbm(limit_dbm: Floats | float, used_dbm: Floats) -> Floats:
    """Return what is left of a limit; −∞ if nothing is."""
    limit_dbm = limit_dbm - _ROUNDING_DB
    share = -np.expm1(np.minimum(used_dbm - limit_dbm, 0) * np.log(10) / 10)
    return np.where(share > 0, limit_dbm + to_db(share), -np.inf)


@dataclass(frozen=True)
class AmplifiedLink(SurfaceLink):
    """The gain is no decision of a method's: it is the best one for the method's design."""

    passive = False
    has_own_limit = True

    def _coupling(self, scenario: Scenario, fleet: Fleet) -> _Coupling:
        hops = reflection(scenario, fleet, self.pose)
        # Σ α_n², by which the elements' noises add.
        elements_db = to_db((self.element_settings(scenario)[1] ** 2).sum(axis=1, keepdims=True))
        used_hz = (self.bandwidth_hz * fleet.mask).sum(axis=1, keepdims=True)
        antenna_dbi = hops.source_gain_db - to_db(scenario.source_antennas)
        return _Coupling(
            leak_db=elements_db + hops.leaving_db + scenario.noise_figure_db,
            capture_db=elements_db + hops.arriving_db,
            noise_dbm=elements_db + noise_dbm(used_hz) + scenario.noise_figure_db,
            source_limit_dbm=scenario.max_power_dbm - antenna_dbi,
        )

    def terms(self, scenario: Scenario, fleet: Fleet, gain_db: Floats | None = None) -> Terms:
        assert scenario.max_gain_db is not None
        passive, coupling = super().terms(scenario, fleet), self._coupling(scenario, fleet)
        array_db = self.array_gain_db(scenario, fleet) if gain_db is None else gain_db
        tradeoff = coupling.tradeoff(passive.unit_power_dbm - array_db, fleet.mask)
        source_limit_dbm, own_limit_dbm = coupling.source_limit_dbm, scenario.surface_max_power_dbm
        best_db = tradeoff.best_gain_db(scenario.max_gain_db, source_limit_dbm, own_limit_dbm)
        output_dbm = tradeoff.output_dbm(best_db)[:, 0]
        amplified = Amplified(
            gain_db=best_db,
            least_gain_db=tradeoff.least_gain_db(source_limit_dbm),
            noise_rise_db=add_db(np.zeros(1), best_db + coupling.leak_db),
            output_dbm=output_dbm,
            margin_db=(math.inf if own_limit_dbm is None else own_limit_dbm) - output_dbm,
        )
        return replace(passive, amplified=amplified)

    def margin_at(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> MarginAt:
        """Return the margin by share, at the most gain that the cap and its own limit allow."""
        assert budget.array_gain_db is not None
        passive, coupling = replace(budget.terms, amplified=None), self._coupling(scenario, fleet)
        per_snr_dbm = passive.thermal_noise_dbm + passive.net_loss_db - budget.array_gain_db
        own_limit_dbm = scenario.surface_max_power_dbm

        def margin_db(share: Floats) -> Floats:
            tradeoff = coupling.tradeoff(per_snr_dbm + passive.snr_db_at(share), fleet.mask)
            gain_db = np.clip(tradeoff.most_gain_db(own_limit_dbm), 0, scenario.max_gain_db)
            room_db = coupling.source_limit_dbm - tradeoff.source_dbm(gain_db)
            if own_limit_dbm is not None:
                room_db = np.minimum(room_db, own_limit_dbm - tradeoff.output_dbm(np.zeros(1)))
            return np.asarray(room_db[:, 0])

        return margin_db

    def own_draw_mw(self, scenario: Scenario) -> float:
        amplifiers_mw = scenario.total_elements * scenario.amplifier_power_mw
        return super().own_draw_mw(scenario) + amplifiers_mw

    def powers(self, budget: Budget) -> Powers:
        own = budget.terms.amplified
        assert own is not None
        if not np.isfinite(budget.total_dbm[0]):
            return Powers(math.inf)
        source_dbm = float(sum_db(budget.power_dbm)[0])
        return Powers(source_dbm, float(own.output_dbm[0]), float(own.gain_db[0, 0]))


def surface_kind(scenario: Scenario) -> type[SurfaceLink]:
    """Return the kind of link that the scenario's RIS makes. Every method builds one with this."""
    return SurfaceLink if scenario.max_gain_db is None else AmplifiedLink
