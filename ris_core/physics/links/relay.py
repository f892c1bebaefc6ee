"""A link through a half-duplex relay."""

import math
from dataclasses import dataclass

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, add_db, from_db, to_db
from ris_core.physics.budget import Budget, Terms
from ris_core.physics.channel.propagation import noise_dbm, required_snr_db
from ris_core.physics.channel.relay import Protocol, hop_powers_dbm
from ris_core.physics.hops import hop_gains_db
from ris_core.physics.links.link import Link, Powers, Setup, Weakness, hover_mw
from ris_core.physics.sites.fleet import Fleet


@dataclass(frozen=True)
class RelayLink(Link):
    noun = "relay"
    time_slots = 2

    relay_m: Floats
    """(drops, 3)"""
    protocol: Protocol

    @property
    def platform_m(self) -> Floats:
        return self.relay_m

    def stops_m(self, fleet: Fleet) -> list[Floats]:
        return [self.relay_m[:, None], fleet.position_m]

    def terms(self, scenario: Scenario, fleet: Fleet, source_db: Floats) -> Terms:
        rate, noise = fleet.demand_bps / self.bandwidth_hz, noise_dbm(self.bandwidth_hz)
        first_db, second_db = (
            gain_db + to_db(scenario.relay_antennas)
            for gain_db in hop_gains_db(scenario, fleet, self.relay_m)
        )
        source_dbm, relay_dbm = hop_powers_dbm(
            self.protocol, rate, noise, first_db + source_db, second_db
        )
        snr_db = required_snr_db(2 * rate)
        loss_db = add_db(source_dbm, relay_dbm) - snr_db - noise + source_db
        return Terms(snr_db, loss_db, relay_power_dbm=relay_dbm)

    def own_draw_mw(self, scenario: Scenario) -> float:
        return scenario.circuit_power_mw + hover_mw(scenario)

    def weakness(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Weakness:
        return Weakness(
            budget.snr_db - required_snr_db(fleet.demand_bps / self.bandwidth_hz),
            "Half duplex doubles the rate on each hop, which costs {} dB.",
            "Add bandwidth or relay antennas, or use an RIS.",
        )

    def powers(self, budget: Budget) -> Powers:
        assert budget.relay_power_dbm is not None
        total_dbm = float(budget.total_dbm[0])
        if not math.isfinite(total_dbm):
            return Powers(total_dbm)
        own = from_db(budget.power_dbm - total_dbm) - from_db(budget.relay_power_dbm - total_dbm)
        return Powers(total_dbm + float(to_db(own.sum())))

    def setup(self, scenario: Scenario, fleet: Fleet) -> Setup:
        return Setup(relay_m=self.relay_m[0])
