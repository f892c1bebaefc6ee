"""Free-space loss, noise, capacity and the source's antenna (Sections II.A and IV.A)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.scenario import Scenario
from ris_core.base.units import LIGHT_M_PER_S, NOISE_DBM_PER_HZ, Floats, to_db

REFERENCE_M = 1.0


def wavelength_m(carrier_ghz: float) -> float:
    """Return λ in meters."""
    return LIGHT_M_PER_S / (carrier_ghz * 1e9)


def free_space_gain_db(distance_m: ArrayLike, carrier_ghz: float) -> Floats:
    """Return β₀ / d² in dB, by Eq. (2). Distances under the 1 m reference count as 1 m."""
    reference_db = -20 * math.log10(carrier_ghz) - 32.45
    return np.asarray(reference_db - 2 * to_db(np.maximum(distance_m, REFERENCE_M)))


def required_snr_db(bits_per_hz: Floats) -> Floats:
    """Return the SNR 2^R − 1 in dB that carries R bit/s/Hz. 2^R itself could overflow."""
    nats = bits_per_hz * np.log(2)
    return np.asarray(nats * (10 / np.log(10)) + to_db(-np.expm1(-nats)))


def noise_dbm(bandwidth_hz: Floats) -> Floats:
    """Return the thermal noise σ² in a band, in dBm."""
    return NOISE_DBM_PER_HZ + to_db(bandwidth_hz)


PEAK_GAIN_DBI = 8.0
_BEAMWIDTH_DEG = 65.0
_FLOOR_DB = 30.0


def pattern_dbi(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
    """Return G_s in dBi at angles from the boresight, by 3GPP TR 38.901, table 7.3-1.

    The paper caps each plane at 30 dB too, which the cap on their sum already implies.
    """
    loss_db = 12 * (np.square(azimuth_deg) + np.square(elevation_deg)) / _BEAMWIDTH_DEG**2
    return np.asarray(PEAK_GAIN_DBI - np.minimum(loss_db, _FLOOR_DB))


def source_gain_dbi(scenario: Scenario, ray_m: Floats) -> Floats:
    """Return G_s in dBi along rays (..., 3) from the source."""
    if scenario.source_pointing == "tracking":
        return np.full(ray_m.shape[:-1], PEAK_GAIN_DBI)
    turn, lift = np.radians([scenario.boresight_azimuth_deg, scenario.boresight_elevation_deg])
    x, y, z = np.moveaxis(ray_m, -1, 0)
    level, left = x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn)
    ahead, up = level * np.cos(lift) + z * np.sin(lift), z * np.cos(lift) - level * np.sin(lift)
    azimuth, elevation = np.arctan2(left, ahead), np.arctan2(up, np.hypot(ahead, left))
    return pattern_dbi(np.degrees(azimuth), np.degrees(elevation))
