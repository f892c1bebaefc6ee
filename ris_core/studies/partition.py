"""The split for each L, on the first drop that partitions."""

import numpy as np

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError
from ris_core.base.scenario import Scenario
from ris_core.methods import PAPER
from ris_core.methods.paper import candidate_splits, choose_pose, median_beam, split_beams, steer
from ris_core.physics.budget import link_budget
from ris_core.physics.sites.drops import draw_fleets
from ris_core.physics.sites.fleet import Fleet
from ris_core.solver.batch import chunk_size, solve_batch
from ris_core.studies.kinds import Findings
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Row, Spec
from ris_core.studies.statistics import column, number
from ris_core.views.charts.spec import (
    GRAY,
    Axis,
    Chart,
    Series,
    method_series,
    part_color,
    with_limits,
)
from ris_core.views.query import to_query

_MOST_SEARCHED = 10_000


def split_rows(scenario: Scenario, fleet: Fleet) -> list[Row]:
    """Return a row for each L that Algorithm 2 tries on one drop: its sizes, cap and power."""
    pose = choose_pose(scenario, fleet)
    whole = median_beam(scenario, fleet, pose)
    splits = candidate_splits(scenario, fleet, pose, whole.deviation)
    rows = []
    for index in np.flatnonzero(np.isfinite(splits.cost[0])):
        beams = split_beams(scenario, fleet, pose, whole, splits, np.array([index]))
        design, cap = steer(scenario, fleet, pose, beams), float(splits.cap[0, index])
        budget = link_budget(scenario, fleet, design)
        estimate = design.paper_estimate_dbm(scenario, fleet, budget)
        assert estimate is not None
        rows.append(
            {
                "subarrays": int(splits.bins[index]),
                **{f"elements_{i + 1}": size for i, size in enumerate(beams.elements[0].tolist())},
                "cap": cap,
                "cap_binds": bool((splits.sizes[0, index] >= cap * (1 - 1e-9)).any()),
                "total_power_dbm": number(budget.total_dbm[0]),
                "paper_estimate_dbm": number(estimate[0]),
                "chosen": bool(index == splits.best()[0]),
                "limit_dbm": number(budget.limit_dbm[0]),
            }
        )
    return rows


def first_partitioned(
    scenario: Scenario, drops: int, buildings: Buildings | None = None
) -> Scenario | None:
    """Return the scenario at the first of `drops` drops that the paper partitions, or None."""
    size, end = chunk_size(scenario, [PAPER]), min(drops, _MOST_SEARCHED)
    for start in range(0, end, size):
        fleet = draw_fleets(scenario, range(start, min(start + size, end)), buildings)
        partitioned = np.flatnonzero(solve_batch(scenario, fleet, PAPER).full_array == 0)
        if partitioned.size:
            return scenario.replace(drop=start + int(partitioned[0]))
    return None


def findings(spec: Spec, _: Samples) -> Findings:
    """Return `split_rows` of the first drop that partitions, raising N if none does."""
    asked = spec.scenario.elements
    # Where the beam is too wide to split, narrow it until it does.
    for elements in [asked, *(n for n in (600, 800, 1200, 2000, 4000) if n > asked)]:
        narrower = spec.scenario.replace(elements=elements)
        if scenario := first_partitioned(narrower, spec.drops, spec.buildings):
            break
    else:
        raise InputError(
            "No drop partitions; raise max_subarrays, users, region_m or drops, or use full_3d."
        )
    fleet = draw_fleets(scenario, range(scenario.drop, scenario.drop + 1), spec.buildings)
    rows = [
        {"elements": elements, "drop": scenario.drop, **row} for row in split_rows(scenario, fleet)
    ]
    note = f"Drop {scenario.drop} is the first that partitions at N = {elements}."
    if elements != asked:
        note += f" None does at N = {asked}."
    return Findings(rows, note=note)


def split_chart(rows: list[Row], link: str | None = None) -> Chart:
    """Return a bar chart of the sub-arrays' sizes for each L, beside their cap."""
    names, links = _names(rows), None if link is None else [link] * len(rows)
    keys = [key for key in rows[0] if key.startswith("elements_")]
    bars = [
        Series(f"Bin {i + 1}", names, column(rows, key), part_color(i), kind="bars", links=links)
        for i, key in enumerate(keys)
        if any(row[key] for row in rows)
    ]
    total = max(sum(row[key] for key in keys) for row in rows)
    caps, labels = column(rows, "cap"), [f"kN = {row['cap']:,.0f}" for row in rows]
    cap = Series(
        "Cap, or N if less",
        names,
        np.minimum(caps, total),
        dash="dash",
        kind="lines+markers",
        width=1.5,
        labels=labels,
    )
    return Chart(
        Axis("Number of groups (★ chosen)"), Axis("Elements", (0, 1.15 * total)), [*bars, cap]
    )


def charts(spec: Spec, found: Findings, _: str) -> list[Chart]:
    """Return two charts against L: the sub-arrays' sizes, and the total power."""
    rows, names = found.rows, _names(found.rows)
    link = to_query(spec.scenario.replace(elements=rows[0]["elements"], drop=rows[0]["drop"]))
    style = {"kind": "lines+markers", "links": [link] * len(rows)}
    powers = [
        method_series(PAPER, names, column(rows, "total_power_dbm"), name="Delivered", **style),
        method_series(
            PAPER,
            names,
            column(rows, "paper_estimate_dbm"),
            name="The paper's count",
            color=GRAY,
            dash="dash",
            **style,
        ),
    ]
    sizes = split_chart(rows, link)
    chart = Chart(sizes.x, Axis("Total power (dBm)"), powers)
    return [sizes, with_limits(chart, [(powers[0], column(rows, "limit_dbm"))])]


def _names(rows: list[Row]) -> list[str]:
    return [f"L = {row['subarrays']}" + (" ★" if row["chosen"] else "") for row in rows]
