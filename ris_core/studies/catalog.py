"""The studies by name, and the checks on a request for one."""

from collections.abc import Mapping
from typing import Any

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError, check_whole, unknown_name_error
from ris_core.base.points import Points
from ris_core.base.scenario import Scenario
from ris_core.methods import BASELINES, DIRECT, EXHAUSTIVE, OPTIMIZED, PAPER, RANDOM, RELAYS
from ris_core.physics.sites.site import make_site
from ris_core.physics.sites.surroundings import find_city
from ris_core.solver.searches.contest import CAPS_DB, DISTANCES_M
from ris_core.studies import (
    city_height,
    distributions,
    optimality,
    outage,
    partition,
    placement,
    rivals,
    sweeps,
    winners,
)
from ris_core.studies.kinds import Kind
from ris_core.studies.metrics import OUTAGE, OUTAGE_AT_LIMIT, POWER, RATE, Metric, find_metric
from ris_core.studies.own_points import check_points
from ris_core.studies.spec import MAX_DROPS, Methods, Spec, read_methods, read_sweep

_RIS_AND_RIVALS = (PAPER, RANDOM, *RELAYS, DIRECT)


def _power_sweep(title: str, **sweep: str) -> Kind:
    """Return a study of the total power against the one setting in `sweep`."""
    return Kind(title, sweeps.findings, sweeps.charts, sweep=sweep, takes_metric=True)


KINDS = {
    "xi": Kind(
        "The RIS's place against height and distance",
        placement.findings,
        placement.charts,
        cases=lambda _: [],
        sweep={"height_m": "100:300:5", "distance_m": "400:3000:53"},
        methods=(),
        takes_methods=False,
        takes_points=False,
    ),
    "deviation-cdf": Kind(
        "CDF of the sin-AoD deviation",
        distributions.deviation_findings,
        distributions.deviation_charts,
        cases=distributions.deviation_cases,
        methods=BASELINES[:3],
        elements=400,
    ),
    "power-cdf": Kind(
        "CDF of the total power",
        distributions.power_findings,
        distributions.power_charts,
        takes_metric=True,
    ),
    "partition": Kind(
        "The split for each number of groups",
        partition.findings,
        partition.charts,
        cases=lambda _: [],
        methods=(PAPER,),
        takes_methods=False,
        takes_points=False,
        elements=400,
    ),
    "bandwidth": _power_sweep(
        "Power against bandwidth", bandwidth_mhz="20,30,40,50,60,80,100,130,160,200"
    ),
    "elements": _power_sweep("Power against elements", elements="100:1000:10"),
    "distance": _power_sweep(
        "Power against distance", distance_m="400,600,800,1000,1250,1500,1750,2000,2500,3000"
    ),
    "height": _power_sweep("Power against height", height_m="50:400:8"),
    "optimality": Kind(
        "The paper against exhaustive search",
        optimality.findings,
        optimality.charts,
        sweep={"height_m": "150,200", "distance_m": "750:2000:6"},
        methods=(PAPER, EXHAUSTIVE),
    ),
    "sweep": Kind(
        "Power against any one or two settings",
        sweeps.findings,
        sweeps.charts,
        in_paper=False,
        takes_metric=True,
    ),
    "city-height": Kind(
        "Power and feasibility against height, in each city",
        city_height.findings,
        city_height.charts,
        cases=city_height.cases,
        sweep={"height_m": "20,30,40,50,65,80,100,125,150,200,250,300,400,500"},
        methods=(PAPER,),
        in_paper=False,
        takes_metric=True,
        varies=("environment",),
    ),
    "winners": Kind(
        "Which technology wins where",
        winners.findings,
        winners.charts,
        cases=winners.cases,
        sweep={"distance_m": DISTANCES_M, "max_gain_db": CAPS_DB},
        methods=(),
        takes_methods=False,
        drops=10,
        in_paper=False,
        own_entries=winners.entries,
    ),
    "rivals": Kind(
        "The RIS against the direct link and a relay, in each city",
        rivals.findings,
        rivals.charts,
        cases=rivals.cases,
        sweep={"distance_m": "500,1000,2000"},
        methods=(OPTIMIZED,),
        drops=20,
        in_paper=False,
        varies=("environment",),
    ),
    "rate": Kind(
        "Rate against elements",
        sweeps.findings,
        sweeps.charts,
        sweep={"elements": "100:1000:10"},
        methods=_RIS_AND_RIVALS,
        in_paper=False,
        metric=RATE,
    ),
    "outage": Kind(
        "Outage against the power limit",
        outage.findings,
        outage.charts,
        sweep={"max_power_dbm": "20:110:46"},
        methods=_RIS_AND_RIVALS,
        in_paper=False,
        metric=OUTAGE_AT_LIMIT,
        prepare=outage.with_fading,
    ),
}


def make_spec(
    name: str,
    scenario: Scenario,
    drops: int = 1000,
    methods: Methods = None,
    sweep: Mapping[str, Any] | None = None,
    buildings: Buildings | None = None,
    points: Points | None = None,
    metric: object = None,
) -> Spec:
    """Return the study `name` with its defaults filled in, or raise `InputError`."""
    if not isinstance(name, str) or name not in KINDS:
        raise unknown_name_error("study", name, KINDS)
    kind, values = KINDS[name], read_sweep(sweep or {})
    if name == "sweep" and not values:
        raise InputError("sweep needs a setting and its values, such as --sweep height_m=50:400:8.")
    if name != "sweep" and not set(values) <= set(kind.sweep):
        swept = " and ".join(kind.sweep) or "nothing"
        raise InputError(
            f"The study {name} sweeps {swept}; use the study sweep for other settings."
        )
    if kind.elements and "elements" not in scenario.model_fields_set:
        scenario = scenario.replace(elements=kind.elements)
    if kind.prepare:
        scenario = kind.prepare(scenario)

    chosen = read_methods(methods)
    if chosen and not kind.takes_methods:
        raise InputError(f"The study {name} chooses its own; leave the methods out.")
    if name == "sweep" and len(values) == 2:
        chosen = chosen or [PAPER]
    chosen = chosen or list(kind.methods)
    if name == "optimality":
        chosen.append(EXHAUSTIVE)
    drops = check_whole("drops", drops, 1, MAX_DROPS)
    values = read_sweep({**kind.sweep, **values})
    measured = _read_metric(name, metric)
    unique = tuple(dict.fromkeys(chosen))
    spec = Spec(name, scenario, drops, unique, values, buildings, points, measured)
    if points is None:
        find_city(scenario, buildings)  # refuses a source that is far from the buildings
    else:
        check_points(name, kind.takes_points, scenario, values, points)
        make_site(scenario, points, buildings)  # likewise, and a UAV that is indoors
    cases = kind.cases(spec)  # refuses a point that is no valid scenario
    if measured is OUTAGE and not any(case.has_outage for case in cases):
        raise InputError(
            "The metric outage needs something that varies; set rician_k_db, or for an RIS "
            "phase_error_deg or sway_deg."
        )
    return spec


def _read_metric(name: str, metric: object) -> Metric | None:
    """Return what the study `name` is to measure, or refuse a metric that it has no use for."""
    kind = KINDS[name]
    if metric is None:
        return kind.metric
    asked = find_metric(metric)
    if kind.takes_metric:
        return asked
    if not callable(metric) and metric_name(asked) == metric_name(kind.metric):
        return kind.metric
    others = ", ".join(other for other, one in KINDS.items() if one.takes_metric)
    raise InputError(f"The study {name} takes no other metric; leave it out, or use {others}.")


def metric_name(metric: Metric | None) -> str:
    return metric.name if metric else POWER
