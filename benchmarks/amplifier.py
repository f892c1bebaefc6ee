"""The share of sites that each gain cap makes feasible, and the time of the contest.

python benchmarks/amplifier.py [FILE.geojson]

With a file of buildings, each site has its source at a random spot of open ground, west enough for
the region to lie inside the file. Without one, each site is another generated city.
"""

import sys

import numpy as np
from pyproj import Geod
from timing import seconds, show

from ris_core import Scenario, read_buildings, solve
from ris_core.physics.sites.site import make_site
from ris_core.solver.searches.contest import contest, contest_grid
from ris_core.solver.searches.probe import Probe

SITES = 60
CAPS_DB = (None, 10, 20, 40)


def sites(buildings):
    if buildings is None:
        return [{"city": "generated", "seed": seed} for seed in range(SITES)]
    rng, found, (width_m, depth_m) = np.random.default_rng(0), [], buildings.extent_m
    low = np.array([-width_m / 2, min(0, 250 - depth_m / 2)])
    high = np.array([max(low[0], width_m / 2 - 1250), -low[1]])
    while len(found) < SITES:
        x, y = rng.uniform(low, high)
        longitude, latitude, _ = Geod(ellps="WGS84").fwd(
            *buildings.middle_deg, np.degrees(np.arctan2(x, y)), np.hypot(x, y)
        )
        place = {"source_longitude_deg": longitude, "source_latitude_deg": latitude}
        if not make_site(Scenario(**place), buildings=buildings).city.roof_m(np.zeros(2), 1):
            found.append(place | {"drop": len(found)})
    return found


def feasibility(buildings):
    print("| UAVs | Method | Passive | 10 dB | 20 dB | 40 dB |")
    places = sites(buildings)
    for environment in ("high_rise", "urban"):
        base = Scenario(geometry="full_3d", environment=environment, source_height_m=2)
        for method, own in (("paper", {}), ("optimized", {"height_m": 300, "free_height": True})):
            works = []
            for place in places:
                scenarios = (base.replace(**own, **place, max_gain_db=cap) for cap in CAPS_DB)
                solved = [solve(one, method, buildings=buildings).solution for one in scenarios]
                works.append(
                    [min(b.margin_db[0] for b in [s.budget, *s.drifted]) >= 0 for s in solved]
                )
            shares = " | ".join(f"{share:.0%}" for share in np.mean(works, axis=0))
            print(f"| `{environment}` | `{method}` | {shares} |", flush=True)


def speed():
    solve(method="optimized")
    for name, scenario in (("in the open", Scenario()), ("in a city", Scenario(city="generated"))):
        one = seconds(lambda i, s=scenario: contest(Probe(s.replace(drop=i))), 3)
        grid = seconds(lambda _, s=scenario: contest_grid(Probe(s)))
        show(f"The contest {name}", f"{one:.1f} s; its map {grid:.0f} s")


if __name__ == "__main__":
    speed()
    feasibility(read_buildings(sys.argv[1]) if sys.argv[1:] else None)
