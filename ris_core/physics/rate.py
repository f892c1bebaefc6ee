"""The link budget turned round: how much of the demand a design carries within the power limit."""

from collections.abc import Callable

import numpy as np

from ris_core.base.units import Floats, add_db
from ris_core.physics.budget import Terms

MarginAt = Callable[[Floats], Floats]
"""From a share (drops, 1) of every demand to the margin in dB (drops,), which falls as it grows."""

_SNR_SPAN_DB = 280.0, 2000.0
"""How far under and over 0 dB the SNR is sought. Past these, nothing or too much is carried."""
_TOLERANCE_DB, _STEPS = 1e-9, 100


def largest_share(terms: Terms, margin_db: MarginAt) -> Floats:
    """Return (drops,) the share at which the margin is 0; or 0 if no share is within the limit.

    The margin is nearly a straight line in the SNR of the UAV that needs the most. So the search is
    over that SNR in dB, by the Illinois form of regula falsi.
    """
    most_bits = (terms.rate_bps / terms.bandwidth_hz).max(axis=-1)

    def share(snr_db: Floats) -> Floats:
        return np.asarray(add_db(snr_db, np.zeros(1)) / (10 * np.log10(2)) / most_bits)

    old, new = np.full(1, -_SNR_SPAN_DB[0]), np.full(1, _SNR_SPAN_DB[1])
    at_old, at_new = (margin_db(share(snr_db)[:, None]) for snr_db in (old, new))
    carries = at_old > 0
    at_old, at_new = np.where(carries, at_old, 1), np.where(carries, at_new, 0)
    for _ in range(_STEPS):
        if not (unsettled := np.abs(at_new) > _TOLERANCE_DB).any():
            break
        guess = np.where(unsettled, new - at_new * (new - old) / (at_new - at_old), new)
        at_guess = np.where(unsettled, margin_db(share(guess)[:, None]), at_new)
        crossed = at_guess * at_new < 0
        old, at_old = np.where(crossed, new, old), np.where(crossed, at_new, at_old / 2)
        new, at_new = guess, at_guess
    return np.where(carries, share(new), 0)
