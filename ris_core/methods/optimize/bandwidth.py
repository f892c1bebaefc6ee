"""The split of B that minimizes Σ K_m B_m (2^(C_m/B_m) − 1), which is convex."""

import numpy as np

from ris_core.base.units import Bools, Floats


def split_bandwidth(
    loss_db: Floats, demand_bps: Floats, total_hz: float, steps: int = 60, mask: Bools | bool = True
) -> Floats:
    """B_m for UAVs, along the last axis, whose K_m is `loss_db` on any common scale.

    At the optimum every UAV saves the same from one more hertz: K h(x) is equal, with
    x = C ln 2 / B and h = eˣ(x − 1) + 1. Newton's method solves that in logarithms.
    UAVs outside `mask` take none of the band, whatever their own B_m.
    """
    log_loss = (loss_db - loss_db.max(axis=-1, keepdims=True)) * (np.log(10) / 10)
    band = total_hz * demand_bps / (demand_bps * mask).sum(axis=-1, keepdims=True)
    for _ in range(steps):
        x = demand_bps * np.log(2) / band
        scaled = np.where(x < 1e-4, x * x / 2, x + np.expm1(-x))  # h / eˣ, which keeps its digits
        saving, slope = log_loss + x + np.log(scaled), x * x / scaled
        weight = band / slope * mask
        level = (saving * weight).sum(axis=-1, keepdims=True) / weight.sum(axis=-1, keepdims=True)
        step = np.clip((saving - level) / slope, -1, 1)
        band = band * np.exp(step)
        band *= total_hz / (band * mask).sum(axis=-1, keepdims=True)
        if np.abs(step * mask).max() < 1e-7:
            break
    return np.asarray(band)
