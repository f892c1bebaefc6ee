"""Free-space propagation, noise and capacity."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.units import LIGHT_M_PER_S, NOISE_DBM_PER_HZ, Floats, to_db

REFERENCE_M = 1.0


def wavelength_m(carrier_ghz: float) -> float:
    """λ."""
    return LIGHT_M_PER_S / (carrier_ghz * 1e9)


def free_space_gain_db(distance_m: ArrayLike, carrier_ghz: float) -> Floats:
    """β₀ / d² of Eq. (2). Distances under the 1 m reference count as 1 m."""
    reference_db = -20 * math.log10(carrier_ghz) - 32.45
    return np.asarray(reference_db - 2 * to_db(np.maximum(distance_m, REFERENCE_M)))


def required_snr_db(bits_per_hz: Floats) -> Floats:
    """2^R − 1, without forming 2^R."""
    nats = bits_per_hz * np.log(2)
    return np.asarray(nats * (10 / np.log(10)) + to_db(-np.expm1(-nats)))


def noise_dbm(bandwidth_hz: Floats) -> Floats:
    """σ²."""
    return NOISE_DBM_PER_HZ + to_db(bandwidth_hz)
