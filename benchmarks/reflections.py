"""What reflections cost in time and memory, and what they leave of the search's savings.

python benchmarks/reflections.py [speed] [savings] [FILE.geojson]

A file's city joins the invented ones in `speed`.
"""

import sys
import time
import tracemalloc

import numpy as np
from city import TOWERS, WAVELENGTH_M, invented
from timing import show

from ris_core import Scenario, read_buildings, solve
from ris_core.files.buildings import parse_buildings
from ris_core.physics.city.paths import find_paths, permittivity
from ris_core.physics.sites.site import make_site

FREE = Scenario(environment="high_rise", geometry="full_3d", height_m=300, free_height=True)


def blocked_hops(city):
    """From each of 12 ends, sources and UAVs, to 8 places of an RIS that it cannot see."""
    rng = np.random.default_rng(0)

    def outdoors(low_m, high_m):
        while True:
            point = rng.uniform([-200, -500, low_m], [1200, 500, high_m])
            if city.roof_m(point[:2]) < point[2]:
                return point

    for index in range(12):
        start = outdoors(2, 2.1) if index % 2 else outdoors(40, 120)
        ends = np.array([outdoors(30, 300) for _ in range(60)])
        starts = np.tile(start, (len(ends), 1))
        [blocked] = city.trace(starts, ends[:, :2], ends[None, :, 2], WAVELENGTH_M)[1]
        yield start, ends[blocked][:8]


def cpu_seconds(work, *arguments, **options):
    began = time.process_time()
    work(*arguments, **options)
    return time.process_time() - began


def speed(paths):
    cities = {path: read_buildings(path) for path in paths}
    for count, area_km2 in ((3000, 2.3), (30_000, 23), (30_000, 2.3)):
        cities[f"{count:,} on {area_km2} km²"] = parse_buildings(invented(count, area_km2), "")
    eta, reflecting = permittivity("concrete", 3.5), FREE.replace(reflections=True)
    print("| Buildings | A blocked hop | `optimized` | Against no reflections | Peak memory |")
    for name, buildings in cities.items():
        city, hops_s = make_site(FREE, buildings=buildings).city, []
        for start, ends in blocked_hops(city):
            times = [cpu_seconds(find_paths, city, start, e, WAVELENGTH_M, eta) for e in ends]
            hops_s += times[1:]  # its start has then been seen
        plain_s, full_s = (
            [
                cpu_seconds(solve, one.replace(drop=k), "optimized", buildings=buildings)
                for k in range(7)
            ]
            for one in (FREE, reflecting)
        )
        tracemalloc.start()
        solve(reflecting.replace(drop=7), "optimized", buildings=buildings)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        hop = f"{1e3 * np.mean(hops_s):.0f} ms; 90% within {1e3 * np.percentile(hops_s, 90):.0f}"
        solves = f"{np.median(full_s):.1f} s; at most {max(full_s):.1f}"
        ratio = np.median(full_s) / np.median(plain_s)
        print(f"| {name} | {hop} | {solves} | {ratio:.1f}× | {peak_mb:.0f} MB |", flush=True)


def savings(sites=30):
    rows = []
    for seed in range(sites):
        usual = TOWERS.replace(seed=seed, reflections=True)
        free = usual.replace(height_m=300, free_height=True)
        ours, direct = solve(free, "optimized"), solve(usual, "direct")
        rivals = [solve(one).total_power_dbm for one in (usual, free)]
        rivals += [direct.total_power_dbm, direct.rough_walls_dbm]
        rows.append(np.subtract(rivals, ours.total_power_dbm + ours.drift_loss_db))
    names = "`paper` at 150 m", "`paper` at 300 m", "`direct`", "`direct` off rough walls"
    for name, saved in zip(names, np.transpose(rows), strict=True):
        show(
            name,
            f"median {np.median(saved):.1f} dB, least {saved.min():.1f} dB",
            f"{(saved > 0).mean():.0%} won",
        )


if __name__ == "__main__":
    files = [word for word in sys.argv[1:] if "." in word]
    parts = [word for word in sys.argv[1:] if word not in files] or ["speed", "savings"]
    if "speed" in parts:
        speed(files)
    if "savings" in parts:
        savings()
