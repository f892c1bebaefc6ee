"""The savings, the gap to the bound and the speed of `optimized`."""

import sys

import numpy as np
from timing import seconds, show

from ris_core import Scenario, solve
from ris_core.methods import OPTIMIZED, find_method
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import solve_batch

RIVALS = ("paper", "midpoint", "overhead", "exhaustive")


def quality(drops):
    print(
        "| Geometry | N | Saving | Phases | Bandwidth | Position | Gap, median | Gap, 90% | "
        "Drops lost |"
    )
    for geometry, elements in [("in_plane", 300), *(("full_3d", n) for n in (300, 400, 600))]:
        scenario = Scenario(geometry=geometry, elements=elements)
        results = [solve(scenario.replace(drop=drop), "optimized") for drop in range(drops)]
        steps = np.array([[step.total_power_dbm for step in result.steps] for result in results])
        gaps = steps[:, -1] - [result.lower_bound_dbm for result in results]
        fleet = draw_fleets(scenario, range(drops))
        best = np.min(
            [solve_batch(scenario, fleet, find_method(rival)).total_dbm for rival in RIVALS], axis=0
        )
        savings = [np.median(steps[:, 0] - steps[:, -1]), *np.median(-np.diff(steps), axis=0)]
        cells = [f"{value + 0:.2f}" for value in [*savings, *np.quantile(gaps, [0.5, 0.9])]]
        lost = (steps[:, -1] > best + 1e-9).sum()
        print(f"| `{geometry}` | {elements} | {' | '.join(cells)} | {lost} |", flush=True)


def speed(drops):
    for geometry in ("in_plane", "full_3d"):
        scenario = Scenario(geometry=geometry)
        for elements, goal in ((300, "100 ms"), (4096, "1 s")):
            one = scenario.replace(elements=elements)
            own, paper = (
                seconds(lambda i, s=one, m=m: solve(s.replace(drop=i), m), 15)
                for m in ("optimized", "paper")
            )
            show(
                f"`optimized`, `{geometry}`, N = {elements:,}",
                f"{own * 1e3:.0f} ms, {own / paper:.0f}× `paper`",
                goal,
            )
        fleet = draw_fleets(scenario, range(drops))
        batch = seconds(lambda _, s=scenario, f=fleet: solve_batch(s, f, OPTIMIZED))
        show(f"`optimized`, `{geometry}`, {drops:,} drops", f"{batch:.0f} s", "30 s")


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 200
    quality(count)
    speed(5 * count)
