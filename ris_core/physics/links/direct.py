"""The link straight from the source, with no RIS.

Without a city, its channel is Holis and Pechac's (2008), with constants from secondary sources.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, length
from ris_core.physics.budget import Budget, Terms, link_budget
from ris_core.physics.hops import open_air_gain_db, source_gain_db
from ris_core.physics.links.link import Link
from ris_core.physics.links.outage import antenna_fades_db
from ris_core.physics.propagation import free_space_gain_db
from ris_core.physics.sites.fleet import Fleet, draw_shadowing

VALID_GHZ = (2.0, 6.0)
_LOS_SIGMA_DB, _NLOS_SIGMA_DB = 4.0, 10.0

# a, b, c, d, e
_SIGHT = {
    "suburban": (101.6, 0, 0, 3.25, 1.241),
    "urban": (120, 0, 0, 24.30, 1.229),
    "dense_urban": (187.3, 0, 0, 82.10, 1.478),
    "high_rise": (352, -1.37, -53, 173.80, 4.670),
}
# GHz → [below 10°, from 10°] → [mean, deviation] → g, h, i
_SHADOW = {
    2.0: [
        [(2.55, 0.0594, 0.0406), (-12.96, -1.076, 0.0780)],
        [(-94.20, -3.44, 0.0318), (-89.55, -8.87, 0.0927)],
    ],
    3.5: [
        [(2.70, 0.059, 0.0376), (-12.24, -1.006, 0.0788)],
        [(-92.90, -3.14, 0.0302), (-89.06, -8.63, 0.0921)],
    ],
    5.5: [
        [(2.636, 0.0554, 0.0352), (-12.40, -0.998, 0.0769)],
        [(-92.80, -2.955, 0.0285), (-89.54, -8.474, 0.0900)],
    ],
}


def elevation_deg(ray_m: Floats) -> Floats:
    """Return the angle of rays (..., 3) above the horizon of their lower end."""
    return np.asarray(np.degrees(np.arctan2(np.abs(ray_m[..., 2]), length(ray_m[..., :2]))))


def sight_probability(elevation_deg: Floats, environment: str) -> Floats:
    """Return the chance of a line of sight, from 0 to 1."""
    a, b, c, d, e = _SIGHT[environment]
    return np.asarray(np.clip(a - (a - b) / (1 + ((elevation_deg - c) / d) ** e), 0, 100) / 100)


def shadow_db(elevation_deg: Floats, carrier_ghz: float) -> tuple[Floats, Floats]:
    """Return the mean and deviation of a building's shadow, at the nearest tabled frequency."""
    table = np.array(_SHADOW[min(_SHADOW, key=lambda ghz: abs(ghz - carrier_ghz))])
    g, h, i = np.moveaxis(table[(elevation_deg >= 10).astype(int)], -1, 0)
    angle = elevation_deg[..., None]
    values = (g + angle) / (h + i * angle)
    return values[..., 0], np.maximum(values[..., 1], 0)


def excess_loss_db(scenario: Scenario, ray_m: Floats, shadowing: Floats) -> Floats:
    """Return the loss beyond free space to each UAV, given its `Fleet.shadowing` draws."""
    elevation = elevation_deg(ray_m)
    chance, location, shadow = np.moveaxis(shadowing, -1, 0)
    mean_db, deviation_db = shadow_db(elevation, scenario.carrier_ghz)
    excess_db: Floats = np.where(
        chance < sight_probability(elevation, scenario.environment),
        _LOS_SIGMA_DB * location,
        mean_db + deviation_db * shadow + _NLOS_SIGMA_DB * location,
    )
    return excess_db


def umi_av_blocked_loss_db(distance_m: Floats, height_m: Floats, carrier_ghz: float) -> Floats:
    """Return the path loss to a hidden UAV by the model UMi-AV of 3GPP TR 36.777, table B-2.

    It is an average over measured streets. Heights are held to the model's 22.5 to 300 m.
    """
    decades = np.log10(np.maximum(distance_m, 1))
    height = np.log10(np.clip(height_m, 22.5, 300))
    blocked_db = 32.4 + (43.2 - 7.6 * height) * decades
    clear_db = np.maximum(30.9 + (22.25 - 0.5 * height) * decades, 32.45 + 20 * decades)
    return np.asarray(np.maximum(blocked_db, clear_db) + 20 * np.log10(carrier_ghz))


@dataclass(frozen=True)
class DirectLink(Link):
    """Through the traced buildings, or without a city through a random draw of them."""

    noun = "source"

    pose: None = None

    def terms(self, scenario: Scenario, fleet: Fleet, gain_db: Floats | None = None) -> Terms:
        clear_db = open_air_gain_db(scenario, fleet.position_m - fleet.source_m)
        return Terms(
            fleet.demand_bps,
            self.bandwidth_hz,
            path_loss_db=self._shadow_db(scenario, fleet) - clear_db,
            source_gain_db=source_gain_db(scenario, fleet, fleet.position_m),
        )

    def _shadow_db(self, scenario: Scenario, fleet: Fleet) -> Floats:
        if fleet.city is not None:
            return self.hop_losses(scenario, fleet).second_db
        return excess_loss_db(scenario, fleet.position_m - fleet.source_m, fleet.shadowing)

    def own_draw_mw(self, scenario: Scenario) -> float:
        return 0

    def peculiar_loss_db(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats:
        """Return what the buildings' shadow costs."""
        return self._shadow_db(scenario, fleet)

    def extra_power_db(
        self, scenario: Scenario, fleet: Fleet, budget: Budget
    ) -> Iterator[Floats] | None:
        if scenario.rician_k_db is None:
            return None
        return antenna_fades_db(scenario, fleet, scenario.source_antennas)

    def rough_walls_dbm(self, scenario: Scenario, fleet: Fleet) -> Floats | None:
        """Return the total if no blocked hop lost more than UMi-AV says; None without a city."""
        if fleet.city is None:
            return None
        losses = self.hop_losses(scenario, fleet)
        distance_m = length(fleet.position_m - fleet.source_m)
        aerial_db = umi_av_blocked_loss_db(
            distance_m, fleet.position_m[..., 2], scenario.carrier_ghz
        )
        excess_db = aerial_db + free_space_gain_db(distance_m, scenario.carrier_ghz)
        most_db = np.where(losses.second_blocked, excess_db, np.inf)
        rough = losses._replace(second_db=np.minimum(losses.second_db, most_db))
        return link_budget(scenario, replace(fleet, losses=rough), self).total_dbm

    def spread_dbm(self, scenario: Scenario, fleet: Fleet) -> tuple[float, float, float] | None:
        if fleet.city is not None:
            return None
        count = int(fleet.counts[0])
        draws = max(100, 4000 // count)  # the more UAVs, the less their sum varies
        shadowing = draw_shadowing(0, 0, draws * count).reshape(draws, count, 3)
        totals = link_budget(scenario, replace(fleet, shadowing=shadowing), self).total_dbm
        low, median, high = np.quantile(totals, [0.1, 0.5, 0.9]).tolist()
        return low, median, high
