"""Warnings for hops that are too long for free space over flat ground."""

from itertools import pairwise

import numpy as np

from ris_core.channel.air import gas_db_per_km, horizon_m
from ris_core.design import AnyDesign, DirectDesign
from ris_core.fleet.fleet import Fleet
from ris_core.scenario import Scenario
from ris_core.units import length

_ABSORBED_DB = 1.0
"""The least that is worth a warning."""


def out_of_reach(scenario: Scenario, fleet: Fleet, design: AnyDesign) -> list[str]:
    """For one drop: hops past the radio horizon, and absorption that the budget leaves out."""
    uavs_m, source_m = fleet.position_m[0], np.zeros((1, 3))
    stops = [source_m, uavs_m]
    if not isinstance(design, DirectDesign):
        stops.insert(1, design.via_m)
    notes, path_m = [], np.zeros(len(uavs_m))
    for start_m, end_m in pairwise(stops):
        path_m += length(end_m - start_m)
        ground_m = length((end_m - start_m)[:, :2])
        sight_m = horizon_m(start_m[:, 2]) + horizon_m(end_m[:, 2])
        # Under a kilometer the Earth is flat, even for two ends on the ground.
        past = (ground_m > np.maximum(sight_m, 1000)).nonzero()[0]
        if len(past):
            worst = past[(ground_m - sight_m)[past].argmax()]
            hop = f"to UAV {worst + 1}" if end_m is uavs_m else "from the source"
            others = f", as do {len(past) - 1} more" * (len(past) > 1)
            notes.append(
                f"At {ground_m[worst] / 1000:.0f} km, the hop {hop} passes its radio horizon of "
                f"{sight_m[worst] / 1000:.0f} km{others}. The Earth would block it, which the "
                "power does not count; fly higher or nearer."
            )
    absorbed_db = gas_db_per_km(scenario.carrier_ghz) * path_m.max() / 1000
    if absorbed_db > _ABSORBED_DB:
        notes.append(
            f"At {scenario.carrier_ghz:g} GHz the air would absorb about "
            f"{absorbed_db:,.{int(absorbed_db < 10)}f} dB on the way to UAV {path_m.argmax() + 1}, "
            "which the power does not count."
        )
    return notes
