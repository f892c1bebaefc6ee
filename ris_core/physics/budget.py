"""The one link budget: the power that delivers each demand (Sections II.A and III.C).

    P_m = A_m / g_m,    A_m = (2^(C_m/B_m) − 1) σ² / (β₁ β₂ M G_s)

`Terms.unit_power_dbm` is A_m. Methods plan with it, and `link_budget` scores with it. All is in
decibels, since 2^(C/B) overflows for absurd demands.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, add_db, sum_db, to_db
from ris_core.physics.city.losses import HopLosses
from ris_core.physics.propagation import noise_dbm, required_snr_db
from ris_core.physics.sites.fleet import Fleet


class Amplified(NamedTuple):
    """What a surface's amplifiers add."""

    gain_db: Floats
    """(drops, 1)"""
    least_gain_db: Floats
    """(drops, 1) the gain that would keep the source within its limit; infinite if none would."""
    noise_rise_db: Floats
    """(drops, uavs) at each receiver."""
    output_dbm: Floats
    """(drops,) P_R, what the surface radiates."""
    margin_db: Floats
    """(drops,) to the limit on P_R."""


@dataclass(frozen=True)
class Terms:
    """A link's budget before the array's gain. Its arrays are finite, and broadcast."""

    rate_bps: Floats
    """While the hop is on: the demand C_m, or twice that in half duplex."""
    bandwidth_hz: Floats
    path_loss_db: Floats
    """1 / (β₁ β₂). For a relay, that of the single hop that would need the same power."""
    source_gain_db: Floats
    """M·G_s"""
    aperture_db: Floats | None = None
    visible: Bools | bool = True
    """False where the source or the UAV is behind the surface, so that no power is enough."""
    relay_share_db: Floats | None = None
    """The relay's part of the power."""
    amplified: Amplified | None = None

    @cached_property
    def snr_db(self) -> Floats:
        return required_snr_db(self.rate_bps / self.bandwidth_hz)

    def snr_db_at(self, share: Floats) -> Floats:
        """Return the SNR that carries a `share` of each rate."""
        return required_snr_db(share * self.rate_bps / self.bandwidth_hz)

    @cached_property
    def thermal_noise_dbm(self) -> Floats:
        return noise_dbm(self.bandwidth_hz)

    @property
    def net_loss_db(self) -> Floats:
        """All of A_m that does not depend on the bandwidth."""
        loss_db = self.path_loss_db - self.source_gain_db
        if self.aperture_db is not None:
            loss_db = loss_db - self.aperture_db
        if self.amplified:
            loss_db = loss_db + self.amplified.noise_rise_db - self.amplified.gain_db
        return loss_db

    @property
    def unit_power_dbm(self) -> Floats:
        """A_m, the power that each UAV would need if the array's gain were 1."""
        return self.snr_db + self.thermal_noise_dbm + self.net_loss_db


class Budgeted(Protocol):
    """As much of a `Link` as the budget needs."""

    def array_gain_db(self, scenario: Scenario, fleet: Fleet) -> Floats | None: ...

    def terms(self, scenario: Scenario, fleet: Fleet, gain_db: Floats | None = None) -> Terms: ...

    def hop_losses(self, scenario: Scenario, fleet: Fleet) -> HopLosses: ...


@dataclass(frozen=True)
class Budget:
    """A link's score. Powers are infinite where the RIS cannot see a terminal, or is indoors."""

    terms: Terms
    array_gain_db: Floats | None
    """(drops, uavs) g_m; None without an RIS."""
    power_dbm: Floats
    """(drops, uavs) P_m."""
    total_dbm: Floats
    """(drops,) ΣP_m, plus what an amplifying surface radiates."""
    source_margin_db: Floats
    """(drops,) P_max over G_s·ΣP_m."""

    @property
    def margin_db(self) -> Floats:
        """(drops,) the source's margin, or an amplifying surface's if that is less."""
        if self.terms.amplified is None:
            return self.source_margin_db
        return np.minimum(self.source_margin_db, self.terms.amplified.margin_db)

    @property
    def limit_dbm(self) -> Floats:
        """(drops,) the total at which the margin is 0."""
        return limit_on_total_dbm(self.total_dbm, self.margin_db)


def link_budget(scenario: Scenario, fleet: Fleet, link: Budgeted) -> Budget:
    """Return the powers P_m = A_m / g_m that `link` needs, their sum, and its margin."""
    gain_db = link.array_gain_db(scenario, fleet)
    terms = link.terms(scenario, fleet, gain_db)
    power_dbm = terms.unit_power_dbm if gain_db is None else terms.unit_power_dbm - gain_db
    total_dbm = sum_db(power_dbm, fleet.mask)
    if terms.amplified:
        total_dbm = add_db(total_dbm, terms.amplified.output_dbm)
    margin_db = source_margin_db(scenario, fleet, terms, power_dbm)

    reached = np.broadcast_to(terms.visible, power_dbm.shape)
    if fleet.city is not None:
        reached = reached & ~link.hop_losses(scenario, fleet).indoors
    linked = reached.all(axis=-1)
    return Budget(
        terms,
        gain_db,
        power_dbm=np.where(reached, power_dbm, np.inf),
        total_dbm=np.where(linked, total_dbm, np.inf),
        source_margin_db=np.where(linked, margin_db, -np.inf),
    )


def source_margin_db(scenario: Scenario, fleet: Fleet, terms: Terms, power_dbm: Floats) -> Floats:
    """Return (drops,) P_max over G_s·ΣP_m, for the powers P_m (drops, uavs)."""
    antenna_dbi = terms.source_gain_db - to_db(scenario.source_antennas)
    return scenario.max_power_dbm - sum_db(power_dbm + antenna_dbi, fleet.mask)


def limit_on_total_dbm(total_dbm: Floats, margin_db: Floats) -> Floats:
    """Return each design's power limit, on the scale of its total; NaN where there is no link."""
    return np.asarray(np.where(np.isfinite(total_dbm), total_dbm, np.nan) + margin_db)


def equal_bands_hz(scenario: Scenario, fleet: Fleet) -> Floats:
    """Return B_b / M₀ in hertz for every UAV."""
    return np.broadcast_to(scenario.bandwidth_mhz * 1e6 / fleet.counts[:, None], fleet.mask.shape)
