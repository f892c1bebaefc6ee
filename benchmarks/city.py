"""The tracer's speed, the search among towers, and what ten times the buildings cost.

python benchmarks/city.py [tracer] [search] [scale] [FILE.geojson]

A file takes the place of the invented city of 3,000 buildings in `tracer`.
"""

import json
import sys
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import shapely
from timing import seconds, show

from ris_core import Scenario, read_buildings, solve
from ris_core.base.units import from_db, to_db
from ris_core.files.buildings import parse_buildings
from ris_core.methods.places import intrusion_m
from ris_core.physics.beamforming import steered_gain
from ris_core.physics.budget import equal_bands_hz
from ris_core.physics.hops import DRIFTS, pose_at, stacked_losses, uav_slopes_cycles
from ris_core.physics.links.surface import passive_terms
from ris_core.physics.sites.site import make_site
from ris_core.solver.maps import power_map

TOWERS = Scenario(city="generated", environment="high_rise", geometry="full_3d")
BOX = (-200, -500, 1400, 500)
WAVELENGTH_M = 0.0857


def invented(count, area_km2):
    """GeoJSON of octagons, mostly low, with a few towers."""
    rng = np.random.default_rng(0)
    half_m = np.sqrt(area_km2 * np.array([1.5, 1 / 1.5])) * 500
    angle = np.arange(9) % 8 * np.pi / 4
    ring = np.column_stack([np.cos(angle), np.sin(angle)])
    features = []
    for middle in rng.uniform(-half_m, half_m, (count, 2)):
        height = float(min(250, rng.lognormal(2.6, 0.8)))
        corners = (middle + ring * (6 + height / 8)) / 111_000
        geometry = {"type": "Polygon", "coordinates": [corners.round(7).tolist()]}
        features.append({"type": "Feature", "properties": {"height": height}, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def tracer(buildings):
    city = make_site(Scenario(), buildings=buildings).city
    rings = [ring for prism in city.prisms((-1e5, -1e5, 1e5, 1e5), 10**6) for ring in prism.rings]
    walls = np.concatenate([np.stack([r, np.roll(r, 1, axis=0)], axis=1) for r in rings])
    tree = shapely.STRtree(shapely.linestrings(walls))
    ends = np.random.default_rng(0).uniform(BOX[:2], BOX[2:], (2400, 2))
    tracks = shapely.linestrings(np.stack([np.tile([1000, 0], (len(ends), 1)), ends], axis=1))
    theirs = len(ends) / seconds(lambda _: tree.query(tracks, "intersects"), 3)
    show(f"STRtree, finding the crossings among {len(walls):,} walls", f"{theirs:,.0f} hops/s")
    generated = make_site(TOWERS).city
    for name, where, start_m, heights_m in (
        ("from the ground, so over every wall", city, 0, [150]),
        ("from a UAV at 45 m", city, 45, [150]),
        ("from the ground to 12 heights", city, 0, np.linspace(25, 300, 12)),
        ("from the ground, generated towers", generated, 0, [150]),
    ):
        starts = np.tile([1000.0, 0, start_m], (len(ends), 1))
        levels = np.outer(heights_m, np.ones(len(ends)))
        took = seconds(lambda _, c=where, s=starts, z=levels: c.trace(s, ends, z, WAVELENGTH_M), 5)
        ratio = f", {levels.size / took / theirs:.0f}×" if where is city else ""
        show(f"Ours with the loss, {name}", f"{levels.size / took:,.0f} hops/s{ratio}")


def dense_grid_dbm(scenario, fleet):
    """The best steered full array after the worst drift: every 10 m, at 14 heights, 41 aims."""
    lines = np.arange(-300, 1501, 10.0), np.arange(-500, 501, 10.0)
    ground_m = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
    heights_m = np.outer(np.arange(40, 301, 20.0), np.ones(len(ground_m)))
    places_m = np.column_stack([np.tile(ground_m, (len(heights_m), 1)), heights_m.ravel()])
    pose = pose_at(scenario, fleet, places_m)
    band_hz, needs_dbm = equal_bands_hz(scenario, fleet), []
    for move_m in [0, *(scenario.drift_m * DRIFTS)]:
        drifted = replace(
            fleet, losses=stacked_losses(scenario, fleet, ground_m + move_m, heights_m)
        )
        needs_dbm.append(passive_terms(scenario, drifted, pose, band_hz).unit_power_dbm)
    needs = from_db(needs_dbm)
    # No aim can beat the full gain for every UAV, so most places need no aiming.
    least = needs.sum(axis=2).max(axis=0) / scenario.elements**2
    least[intrusion_m(fleet, places_m, len(heights_m)) > 0] = np.inf
    best = np.inf
    for some in np.array_split(np.argsort(least), 500):
        if least[some[0]] >= best:
            break
        some = some[np.isfinite(least[some])]
        cycles = uav_slopes_cycles(scenario, fleet, pose.take(some), band_hz)[..., 0]
        aims = np.linspace(cycles.min(axis=1), cycles.max(axis=1), 41)
        gain = steered_gain(scenario.elements, 1, cycles - aims[..., None])
        totals = np.einsum("dpm,apm->dap", needs[:, some], 1 / np.maximum(gain, 1e-30))
        best = min(best, totals.max(axis=0).min())
    return float(to_db(best))


def search(sites=30):
    rows, times = [], []
    for seed in range(sites):
        usual = TOWERS.replace(seed=seed)
        free = usual.replace(height_m=300, free_height=True)
        began = time.perf_counter()
        ours = solve(free, "optimized")
        times.append(time.perf_counter() - began)
        x, y, z = solve(free.replace(city="none"), "optimized").ris_position_m
        blind = solve(usual.replace(ris_x_m=x, ris_y_m=y, height_m=z), "manual")
        rows.append(
            [
                ours.total_power_dbm + ours.drift_loss_db,
                solve(usual).total_power_dbm,
                solve(free).total_power_dbm,
                blind.total_power_dbm,
                dense_grid_dbm(free, ours.solution.fleet),
                np.median([uav.position_m[2] for uav in ours.uavs]),
            ]
        )
    ours, paper, high, blind, dense, uav_m = np.array(rows).T
    show("UAVs' height", f"{np.median(uav_m):.0f} m")
    for name, theirs, goal in (
        ("`paper` at 150 m", paper, "25 dB"),
        ("`paper` at 300 m", high, "25 dB"),
        ("a search that cannot see buildings", blind, ""),
        ("the dense grid", dense, "0 dB"),
    ):
        saved = theirs - ours
        measured = f"median {np.median(saved):.1f} dB, least {saved.min():.1f} dB"
        show(
            f"Saving over {name}",
            f"{measured}; it is feasible at {(theirs <= 52).mean():.0%}",
            goal,
        )
    show("Feasible after the worst drift", f"{(ours <= 52).mean():.0%}")
    show("One site", f"median {np.median(times):.2f} s, most {max(times):.2f} s", "a few seconds")
    solutions = [solve(TOWERS.replace(seed=seed)).solution for seed in range(9)]
    show(
        "The power map",
        f"{seconds(lambda i: power_map(solutions[i], BOX), 9) * 1e3:.0f} ms",
        "300 ms",
    )


def scale():
    free = Scenario(environment="high_rise", height_m=300, free_height=True)
    solve(free, "optimized", buildings=parse_buildings(invented(10, 1), ""))  # imports
    print("| Buildings | km² | First `paper` | Next `paper` | `optimized` | Peak memory |")
    for count, area_km2 in ((3000, 2.3), (30_000, 23), (30_000, 2.3)):
        content, times = invented(count, area_km2), []

        def work(drop, content=content, times=times):
            buildings = parse_buildings(content, "")
            for step, method in enumerate(["paper", "paper", "optimized"]):
                began = time.perf_counter()
                solve(free.replace(drop=drop + step), method, buildings=buildings)
                times.append(time.perf_counter() - began)

        work(0)
        tracemalloc.start()
        work(3)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        cells = " | ".join(f"{took:.2f} s" for took in times[:3])
        print(f"| {count:,} | {area_km2} | {cells} | {peak_mb:.0f} MB |", flush=True)


if __name__ == "__main__":
    paths = [word for word in sys.argv[1:] if "." in word]
    for part in [word for word in sys.argv[1:] if word not in paths] or [
        "tracer",
        "search",
        "scale",
    ]:
        if part == "tracer":
            tracer(read_buildings(paths[0]) if paths else parse_buildings(invented(3000, 2.3), ""))
        else:
            {"search": search, "scale": scale}[part]()
