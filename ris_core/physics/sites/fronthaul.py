"""The link from a UAV down to its users: how high it flies, and the traffic it carries."""

from typing import NamedTuple

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import NOISE_DBM_PER_HZ, Floats, Ints, from_db, length, to_db
from ris_core.physics.propagation import free_space_gain_db

CARRIER_GHZ = 2.0
HEIGHT_LIMITS_M = (15.0, 120.0)


class _Environment(NamedTuple):
    a: float
    b: float
    los_excess_db: float
    nlos_excess_db: float
    best_elevation_deg: float


# Al-Hourani, Kandeepan and Lardner (2014).
ENVIRONMENTS = {
    "suburban": _Environment(4.88, 0.43, 0.1, 21, 20.34),
    "urban": _Environment(9.61, 0.16, 1.0, 20, 42.44),
    "dense_urban": _Environment(12.08, 0.11, 1.6, 23, 54.62),
    "high_rise": _Environment(27.23, 0.08, 2.3, 34, 75.52),
}


def hover_height_m(major_axis_m: Floats, environment: str) -> Floats:
    """Return the height from which a cell's edge is seen at the elevation of widest coverage.

    It is clipped to `HEIGHT_LIMITS_M`.
    """
    slope = np.tan(np.radians(ENVIRONMENTS[environment].best_elevation_deg))
    return np.asarray(np.clip(major_axis_m * slope, *HEIGHT_LIMITS_M))


def path_loss_db(ground_m: Floats, height_m: Floats, environment: str) -> Floats:
    """Return the mean air-to-ground loss in dB, after Al-Hourani, Kandeepan and Lardner (2014).

    It is the free-space loss, plus an excess weighted by the probability of line of sight.
    """
    a, b, los_db, nlos_db, _ = ENVIRONMENTS[environment]
    p_los = 1 / (1 + a * np.exp(-b * (np.degrees(np.arctan2(height_m, ground_m)) - a)))
    free_space_db = -free_space_gain_db(np.hypot(ground_m, height_m), CARRIER_GHZ)
    return np.asarray(free_space_db + p_los * los_db + (1 - p_los) * nlos_db)


def throughput_bps(
    scenario: Scenario, loss_db: Floats, cell: Ints, weights: Floats | None = None
) -> Floats:
    """Return each cell's C_m of Eq. (1), with its weakest user receiving `edge_power_dbm`."""
    weights = np.ones(len(cell)) if weights is None else weights
    users = np.bincount(cell, weights)
    edge_loss_db = np.full(len(users), -np.inf)
    np.maximum.at(edge_loss_db, cell, loss_db)
    band_hz = scenario.fronthaul_mhz * 1e6 / users[cell]
    received_dbm = scenario.edge_power_dbm + edge_loss_db[cell] - loss_db
    snr = from_db(received_dbm - NOISE_DBM_PER_HZ - to_db(band_hz))
    return np.asarray(np.bincount(cell, weights * band_hz * np.log1p(snr) / np.log(2)), dtype=float)


class Fronthaul(NamedTuple):
    """What a UAV sends to its users, from each of some places."""

    home_dbm: float
    """From its home, over all of their bands."""
    extra_db: Floats
    """(places,) the rise that leaves no user with less than at home; 0 if none needs any."""

    @property
    def extra_mw(self) -> Floats:
        return np.asarray(from_db(self.home_dbm) * (from_db(self.extra_db) - 1))


def moved_fronthaul(
    scenario: Scenario, users_m: Floats, crowd: float, home_m: Floats, places_m: Floats
) -> Fronthaul:
    """Return the power that keeps the rates of `crowd` users at `users_m` (points, 2)."""
    every_m = np.vstack([home_m, places_m])[:, None]
    ground_m = length(users_m - every_m[..., :2])
    loss_db = path_loss_db(ground_m, every_m[..., 2], scenario.environment)
    home_dbm = scenario.edge_power_dbm + loss_db[0].max() + to_db(crowd)
    return Fronthaul(float(home_dbm), np.maximum((loss_db[1:] - loss_db[0]).max(axis=1), 0))
