"""The best gain of an amplifying surface, after Jeon and Chae's "Ampli-Flection for 6G".

At the power gain x, the source sends a/x + b and the surface radiates c·a + (b·c + d)·x. Their sum
is convex in x, so the best gain within limits is the free optimum, clipped.
"""

from typing import NamedTuple

import numpy as np

from ris_core.base.units import Floats, add_db, to_db

_ROUNDING_DB = 1e-9
"""Keeps a gain that a limit sets on the feasible side of it."""


class Tradeoff(NamedTuple):
    """The four coefficients, in decibels."""

    passive_dbm: Floats
    """a: what the source would send to a passive surface."""
    floor_dbm: Floats
    """b: what it must send at any gain, to rise above the amplifiers' noise."""
    capture_db: Floats
    """c: the share of the source's power that the elements take in."""
    noise_dbm: Floats
    """d: the noise at the inputs of all the amplifiers."""

    @property
    def _growth_dbm(self) -> Floats:
        return add_db(self.floor_dbm + self.capture_db, self.noise_dbm)

    def source_dbm(self, gain_db: Floats) -> Floats:
        return add_db(self.passive_dbm - gain_db, self.floor_dbm)

    def output_dbm(self, gain_db: Floats) -> Floats:
        return add_db(self.passive_dbm + self.capture_db, self._growth_dbm + gain_db)

    def least_gain_db(self, source_limit_dbm: Floats) -> Floats:
        """That keeps the source within its limit; infinite if none does."""
        return self.passive_dbm - _room_dbm(source_limit_dbm, self.floor_dbm)

    def best_gain_db(
        self, cap_db: float, source_limit_dbm: Floats, output_limit_dbm: float | None
    ) -> Floats:
        """If no gain meets both limits, the source's comes first, and the cap before both."""
        gain_db = (self.passive_dbm - self._growth_dbm) / 2
        if output_limit_dbm is not None:
            room_dbm = _room_dbm(output_limit_dbm, self.passive_dbm + self.capture_db)
            gain_db = np.minimum(gain_db, room_dbm - self._growth_dbm)
        return np.clip(np.maximum(gain_db, self.least_gain_db(source_limit_dbm)), 0, cap_db)


def _room_dbm(limit_dbm: Floats | float, used_dbm: Floats) -> Floats:
    """What is left of a limit; −∞ if nothing is."""
    limit_dbm = limit_dbm - _ROUNDING_DB
    share = -np.expm1(np.minimum(used_dbm - limit_dbm, 0) * np.log(10) / 10)
    return np.where(share > 0, limit_dbm + to_db(share), -np.inf)
