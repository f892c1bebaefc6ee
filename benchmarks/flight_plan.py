"""How often a link is feasible once the UAVs may move, at random street sites of a real town.

python benchmarks/flight_plan.py FILE.geojson [SITES] [SETTING]...

Each SETTING is turned on, such as reflections or one_sided.
"""

import sys
import time

import numpy as np
import timing  # noqa: F401  (one thread)

from ris_core import Scenario, read_buildings, solve
from ris_core.base.points import MapFrame
from ris_core.physics.city.footprints import placed_city

FIXED = Scenario(geometry="full_3d", height_m=300, free_height=True)
FREEDOMS = {
    "UAVs fixed": {},
    "60 m, up to 120 m": {"uav_shift_m": 60, "uav_ceiling_m": 120},
    "60 m, up to 150 m": {"uav_shift_m": 60, "uav_ceiling_m": 150},
}


def street_sites(buildings, count):
    """Sources in the street, each with a drop of users whose region lies in the town too."""
    frame, rng = MapFrame(buildings.middle_deg), np.random.default_rng(0)
    city = placed_city(buildings, frame)
    corners_m = np.vstack([prism.rings[0] for prism in city.prisms((-1e5, -1e5, 1e5, 1e5))])
    low_m, high_m = corners_m.min(axis=0), corners_m.max(axis=0)
    half_m = FIXED.region_m / 2
    distance_m = min(FIXED.distance_m, 0.75 * (high_m - low_m)[0] - half_m)
    drop = 0
    while drop < count:
        source_m = low_m + rng.uniform([0, half_m], high_m - low_m - [distance_m + half_m, half_m])
        if not city.roof_m(source_m, 2):
            [[longitude, latitude]] = frame.to_degrees(source_m[None]).tolist()
            yield FIXED.replace(
                source_longitude_deg=longitude,
                source_latitude_deg=latitude,
                distance_m=distance_m,
                drop=drop,
            )
            drop += 1


def row(sites, buildings, method, freedom, fixed_dbm):
    results, seconds = [], []
    for site in sites:
        began = time.process_time()
        results.append(solve(site.replace(**FREEDOMS[freedom]), method, buildings=buildings))
        seconds.append(time.process_time() - began)
    totals_dbm = np.array([result.total_power_dbm for result in results])
    saved_db = fixed_dbm.setdefault(method, totals_dbm) - totals_dbm
    moved = [uav for result in results for uav in result.uavs if uav.moved_from_m]
    cells = [
        f"`{method}`",
        freedom,
        f"{np.mean([result.feasible for result in results]):.0%}",
        f"{np.mean([result.verdict == 'feasible' for result in results]):.0%}",
        f"{np.median(totals_dbm):.1f} dBm",
        f"{np.median(saved_db):.1f} dB",
        f"{len(moved) / sum(len(result.uavs) for result in results):.0%}",
        f"{np.median([uav.extra_fronthaul_db for uav in moved] or [0]):.1f} dB",
        f"{np.median(seconds):.1f} s; {max(seconds):.1f}",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


def main(path, count=40, *settings):
    buildings, fixed_dbm, on = read_buildings(path), {}, dict.fromkeys(settings, True)
    sites = [site.replace(**on) for site in street_sites(buildings, int(count))]
    print(f"d_G = {sites[0].distance_m:.0f} m")
    print(
        "| Method | Freedom | Feasible | With no caveat | Median | Saved | Moved | Extra fronthaul "
        "| Time; most |"
    )
    for method in ("optimized", "direct", "df_relay"):
        for freedom in FREEDOMS if method == "optimized" else list(FREEDOMS)[::2]:
            row(sites, buildings, method, freedom, fixed_dbm)


if __name__ == "__main__":
    main(*sys.argv[1:])
