"""A link through a half-duplex relay, with no direct path (Björnson, Özdogan and Larsson, 2020)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import starmap
from typing import Literal

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, add_db, from_db, to_db
from ris_core.physics.budget import Budget, Terms, source_margin_db
from ris_core.physics.geometry import Pose
from ris_core.physics.hops import hop_gains_db, source_gain_db
from ris_core.physics.links.link import Link, Powers, Setup, hover_mw
from ris_core.physics.links.outage import antenna_fades_db
from ris_core.physics.propagation import required_snr_db
from ris_core.physics.rate import MarginAt
from ris_core.physics.sites.fleet import Fleet

Protocol = Literal["df", "af"]


def hop_losses_db(
    protocol: Protocol, bits_per_hz: Floats, first_db: Floats, second_db: Floats
) -> tuple[Floats, Floats]:
    """Return the least source and relay powers over γσ², in dB, given the hops' gains β₁ and β₂.

    Each hop has half the time, which halves its mean power, and makes the SNR γ = 2^(2R) − 1.
    DF needs γ on each. For AF, γ₁γ₂/(γ₁ + γ₂ + 1) = γ is (γ₁ − γ)(γ₂ − γ) = γ(γ + 1), which is
    cheapest when the two excesses cost the same.
    """
    source_db, relay_db = -to_db(2) - first_db, -to_db(2) - second_db
    if protocol == "df":
        return source_db, relay_db
    ratio_db = -to_db(-np.expm1(-2 * np.log(2) * bits_per_hz))  # (γ + 1) / γ
    excess_db = (ratio_db + source_db + relay_db) / 2
    return add_db(source_db, excess_db), add_db(relay_db, excess_db)


@dataclass(frozen=True)
class RelayLink(Link):
    noun = "relay"

    pose: Pose
    protocol: Protocol

    def _gains_db(self, scenario: Scenario, fleet: Fleet) -> tuple[Floats, Floats, Floats]:
        """Return M·G_s, and each hop's gain with the antennas at both of its ends."""
        source_db = source_gain_db(scenario, fleet, self.pose.place_m[:, None])
        first_db, second_db = hop_gains_db(scenario, fleet, self.pose.place_m)
        antennas_db = to_db(scenario.relay_antennas)
        return source_db, first_db + antennas_db + source_db, second_db + antennas_db

    def terms(self, scenario: Scenario, fleet: Fleet, gain_db: Floats | None = None) -> Terms:
        source_db, *hops_db = self._gains_db(scenario, fleet)
        parts_db = hop_losses_db(self.protocol, fleet.demand_bps / self.bandwidth_hz, *hops_db)
        both_db = add_db(*parts_db)
        return Terms(
            2 * fleet.demand_bps,
            self.bandwidth_hz,
            path_loss_db=both_db + source_db,
            source_gain_db=source_db,
            relay_share_db=parts_db[1] - both_db,
        )

    def margin_at(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> MarginAt:
        """Return the margin by share. AF's loss changes with the rate too."""
        terms, (_, *hops_db) = budget.terms, self._gains_db(scenario, fleet)

        def margin_db(share: Floats) -> Floats:
            bits_per_hz = share * fleet.demand_bps / self.bandwidth_hz
            loss_db = add_db(*hop_losses_db(self.protocol, bits_per_hz, *hops_db))
            power_dbm = terms.snr_db_at(share) + terms.thermal_noise_dbm + loss_db
            return source_margin_db(scenario, fleet, terms, power_dbm)

        return margin_db

    def extra_power_db(
        self, scenario: Scenario, fleet: Fleet, budget: Budget
    ) -> Iterator[Floats] | None:
        """Return the rise of both powers that makes up for fading on the second hop.

        With p = γ/γ₁ and q = γ/γ₂, a rise x gives AF its SNR where x² − (p + q) x = pq/γ.
        """
        if scenario.rician_k_db is None:
            return None
        fades_db = antenna_fades_db(scenario, fleet, scenario.relay_antennas)
        if self.protocol == "df":
            return (np.maximum(fade_db, 0) for fade_db in fades_db)  # the first hop needs all of it
        _, *hops_db = self._gains_db(scenario, fleet)
        bits_per_hz = fleet.demand_bps / self.bandwidth_hz
        parts_db = (hop_losses_db(kind, bits_per_hz, *hops_db) for kind in ("df", "af"))
        first, second = (from_db(least_db - db) for least_db, db in zip(*parts_db, strict=True))
        inverse_snr = from_db(-budget.terms.snr_db)

        def rise_db(drop: int, fade_db: Floats) -> Floats:
            own = drop, slice(fade_db.shape[1])
            p, q = first[own], second[own] * from_db(fade_db)
            return to_db((p + q + np.sqrt((p + q) ** 2 + 4 * p * q * inverse_snr[own])) / 2)

        return starmap(rise_db, enumerate(fades_db))

    def own_draw_mw(self, scenario: Scenario) -> float:
        return scenario.circuit_power_mw + hover_mw(scenario)

    def peculiar_loss_db(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats:
        """Return the SNR of half duplex over that of full duplex."""
        return budget.terms.snr_db - required_snr_db(fleet.demand_bps / self.bandwidth_hz)

    def powers(self, budget: Budget) -> Powers:
        assert budget.terms.relay_share_db is not None
        total_dbm = float(budget.total_dbm[0])
        if not math.isfinite(total_dbm):
            return Powers(total_dbm)
        shares = from_db(budget.power_dbm - total_dbm) * (1 - from_db(budget.terms.relay_share_db))
        return Powers(total_dbm + float(to_db(shares.sum())))

    def setup(self, scenario: Scenario, fleet: Fleet) -> Setup:
        return Setup(relay_m=self.pose.place_m[0])
