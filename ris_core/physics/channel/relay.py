"""Half-duplex relays with no direct path (Björnson, Özdogan and Larsson, 2020)."""

from typing import Literal

import numpy as np

from ris_core.base.units import Floats, add_db, to_db
from ris_core.physics.channel.propagation import required_snr_db

Protocol = Literal["df", "af"]


def hop_powers_dbm(
    protocol: Protocol, bits_per_hz: Floats, noise_dbm: Floats, first_db: Floats, second_db: Floats
) -> tuple[Floats, Floats]:
    """The least source and relay powers, averaged over time, given the hops' gains β₁ and β₂.

    Each hop has half the time, so the SNR must be γ = 2^(2R) − 1. DF needs γ on each. For AF,
    γ₁γ₂/(γ₁ + γ₂ + 1) = γ is (γ₁ − γ)(γ₂ − γ) = γ(γ + 1), cheapest when the excesses cost the same.
    """
    snr_db = first_snr_db = second_snr_db = required_snr_db(2 * bits_per_hz)
    if protocol == "af":
        excess_db, skew_db = (snr_db + 2 * bits_per_hz * to_db(2)) / 2, (first_db - second_db) / 2
        first_snr_db, second_snr_db = (add_db(snr_db, excess_db + s * skew_db) for s in (1, -1))
    floor_dbm = noise_dbm - to_db(2)
    return np.asarray(first_snr_db + floor_dbm - first_db), np.asarray(
        second_snr_db + floor_dbm - second_db
    )
