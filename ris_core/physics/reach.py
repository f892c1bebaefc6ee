"""Warnings for hops that are too long for free space over flat ground."""

from itertools import pairwise

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import length
from ris_core.physics.channel.air import gas_db_per_km, horizon_m
from ris_core.physics.links.link import Link
from ris_core.physics.sites.fleet import Fleet

_ABSORBED_DB = 1.0
"""The least that is worth a warning."""


def out_of_reach(scenario: Scenario, fleet: Fleet, link: Link) -> list[str]:
    """For one drop: hops past the radio horizon, and absorption that the budget leaves out."""
    stops = [fleet.source_m[None], *(stop_m[0] for stop_m in link.stops_m(fleet))]
    uavs_m = stops[-1]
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
    if absorbed_db > _ABSORBED_DB and not scenario.atmosphere:
        notes.append(
            f"At {scenario.carrier_ghz:g} GHz the air would absorb about "
            f"{absorbed_db:,.{int(absorbed_db < 10)}f} dB on the way to UAV {path_m.argmax() + 1}, "
            "which the power does not count. Set atmosphere to count it."
        )
    return notes
