"""A link through an RIS whose elements amplify, and add noise."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.units import Floats, add_db, format_db, sum_db, to_db
from ris_core.physics.budget import Amplified, Budget, Terms, link_budget
from ris_core.physics.channel import surface
from ris_core.physics.channel.amplifier import Tradeoff
from ris_core.physics.channel.antenna import source_gain_dbi
from ris_core.physics.channel.propagation import noise_dbm, required_snr_db
from ris_core.physics.hops import hop_gains_db, hop_rays_m
from ris_core.physics.links.link import Powers
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet

_BUILT_GAIN_DB = 12
"""About the most that built surfaces have reached."""
OVER_LIMIT_DBM = 1e4
"""The cost of an infeasible design starts here."""


class _Operation(NamedTuple):
    """All is (drops, 1), or (drops, uavs) where it says so."""

    tradeoff: Tradeoff
    source_limit_dbm: Floats
    gain_db: Floats
    noise_rise_db: Floats
    """(drops, uavs) how much the amplifiers raise each receiver's noise."""
    need_dbm: Floats
    """(drops, uavs) A_m at this gain."""


@dataclass(frozen=True)
class AmplifiedLink(SurfaceLink):
    """The gain is no decision of a method's: it is the best one for the method's design."""

    passive = False

    def _operate(self, scenario: Scenario, fleet: Fleet, array_db: Floats) -> _Operation:
        assert scenario.max_gain_db is not None
        incoming_m, outgoing_m = hop_rays_m(fleet, self.ris_m)
        antenna_dbi = source_gain_dbi(scenario, incoming_m)
        first_db, second_db = hop_gains_db(scenario, fleet, self.ris_m)
        # The amplifiers' noise sees only the outgoing half of the aperture.
        first_db = first_db + antenna_dbi + to_db(scenario.source_antennas)
        first_db = first_db + surface.half_aperture_db(scenario, -incoming_m)
        second_db = second_db + surface.half_aperture_db(scenario, outgoing_m)

        band_hz = self.bandwidth_hz
        received_dbm = required_snr_db(fleet.demand_bps / band_hz) + noise_dbm(band_hz)
        need_dbm = received_dbm - first_db - second_db
        lit_db = to_db((self.element_settings(scenario)[1] ** 2).sum(axis=1, keepdims=True))
        leak_db = lit_db + second_db + scenario.noise_figure_db
        used_hz = (band_hz * fleet.mask).sum(axis=1, keepdims=True)
        tradeoff = Tradeoff(
            passive_dbm=sum_db(need_dbm - array_db, fleet.mask)[:, None],
            floor_dbm=sum_db(need_dbm - array_db + leak_db, fleet.mask)[:, None],
            capture_db=lit_db + first_db,
            noise_dbm=lit_db + noise_dbm(used_hz) + scenario.noise_figure_db,
        )
        limit_dbm = scenario.max_power_dbm - antenna_dbi
        gain_db = tradeoff.best_gain_db(
            scenario.max_gain_db, limit_dbm, scenario.surface_max_power_dbm
        )
        rise_db = add_db(np.zeros(1), gain_db + leak_db)
        return _Operation(tradeoff, limit_dbm, gain_db, rise_db, need_dbm + rise_db - gain_db)

    def need_dbm(self, scenario: Scenario, fleet: Fleet) -> Floats:
        return self._operate(scenario, fleet, to_db(self.gain(scenario, fleet))).need_dbm

    def terms(self, scenario: Scenario, fleet: Fleet, source_db: Floats) -> Terms:
        terms = super().terms(scenario, fleet, source_db)
        assert terms.gain_db is not None
        at = self._operate(scenario, fleet, terms.gain_db)
        output_dbm = at.tradeoff.output_dbm(at.gain_db)[:, 0]
        limit_dbm = scenario.surface_max_power_dbm
        margin_db = (math.inf if limit_dbm is None else limit_dbm) - output_dbm
        return terms._replace(
            gain_db=terms.gain_db + at.gain_db,
            amplified=Amplified(at.gain_db, at.noise_rise_db, output_dbm, margin_db),
        )

    def cost_dbm(self, budget: Budget) -> Floats:
        """A design with a smaller total can pass either limit, so feasibility comes first."""
        return np.where(budget.margin_db >= 0, budget.total_dbm, OVER_LIMIT_DBM - budget.margin_db)

    def own_draw_mw(self, scenario: Scenario) -> float:
        amplifiers_mw = scenario.total_elements * scenario.amplifier_power_mw
        return super().own_draw_mw(scenario) + amplifiers_mw

    def powers(self, budget: Budget) -> Powers:
        assert budget.amplified is not None
        if not np.isfinite(budget.total_dbm[0]):
            return Powers(math.inf)
        source_dbm, own = float(sum_db(budget.power_dbm)[0]), budget.amplified
        return Powers(source_dbm, float(own.output_dbm[0]), float(own.gain_db[0, 0]))

    def paper_estimate_dbm(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats | None:
        if self.beams is None or self.beams.elements.shape[1] == 1:
            return super().paper_estimate_dbm(scenario, fleet, budget)
        apart = replace(self, assumed_gain=self._own_subarray_gain(scenario, fleet, self.beams))
        return link_budget(scenario, fleet, apart).total_dbm

    def binding_limit(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> tuple[str, str]:
        assert budget.amplified is not None and budget.array_gain_db is not None
        at = self._operate(scenario, fleet, budget.array_gain_db)
        _, most_db = SETTINGS["max_gain_db"].limits or (0, 0)
        least_db = at.tradeoff.least_gain_db(at.source_limit_dbm).item()
        found, gain_db = [], at.gain_db.item()
        if least_db > most_db:
            cause = "The source's power limit binds at any gain that can be set."
            found.append((cause, "Lower the noise figure, or put the RIS nearer the source."))
        elif least_db > gain_db:
            cause = f"The source's power limit binds, with the gain at its cap of {gain_db:g} dB."
            enough_db = math.ceil(least_db)
            found.append((cause, f"A max_gain_db of {enough_db} would bring the source within it."))
        if budget.amplified.margin_db[0] < 0:
            output_dbm = float(budget.amplified.output_dbm[0])
            cause = f"The RIS's power limit binds: it must radiate {format_db(output_dbm)} dBm."
            found.append((cause, "Raise surface_max_power_dbm, or put the RIS nearer the UAVs."))
        return " ".join(cause for cause, _ in found), " ".join(remedy for _, remedy in found)

    def cautions(self, scenario: Scenario, fleet: Fleet) -> list[str]:
        notes = super().cautions(scenario, fleet)
        gain_db = self._operate(scenario, fleet, to_db(self.gain(scenario, fleet))).gain_db.item()
        if gain_db > _BUILT_GAIN_DB:
            notes.append(
                f"The gain is {gain_db:.3g} dB. Those built reach about {_BUILT_GAIN_DB} dB, "
                "and the coupling that limits them is not modeled."
            )
        return notes + self._on_bandwidth(scenario, fleet)

    def _on_bandwidth(self, scenario: Scenario, fleet: Fleet) -> list[str]:
        """Where more bandwidth costs power, say why."""
        halved = replace(self, bandwidth_hz=self.bandwidth_hz / 2)
        now, then = (
            float(link_budget(scenario, fleet, one).total_dbm[0]) for one in (self, halved)
        )
        why = "the amplifiers radiate their noise over all of the band in use"
        if now - then >= 0.1:
            return [
                f"Half of this bandwidth would need {format_db(now - then)} dB less, since {why}. "
                "Lower it, or use optimized, which leaves spectrum unused."
            ]
        used_mhz = float(self.bandwidth_hz.sum()) / 1e6
        if used_mhz < 0.95 * scenario.bandwidth_mhz:
            return [f"It uses {used_mhz:,.4g} of {scenario.bandwidth_mhz:,g} MHz; {why}."]
        return []
