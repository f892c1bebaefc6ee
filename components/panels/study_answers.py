"""Each study's answer to its card's question, in a sentence or two from its own rows."""

from collections import Counter
from itertools import groupby

import numpy as np

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import Bools, format_db
from ris_core.methods.method import Method
from ris_core.methods.technologies import TECHNOLOGIES
from ris_core.solver.searches.contest import MEASURES, ranked
from ris_core.studies.catalog import KINDS
from ris_core.studies.result import Study
from ris_core.studies.spec import Row
from ris_core.studies.statistics import column

_RARE_OUTAGE = 0.01


def answer(study: Study) -> str:
    """Return the study's answer, or "" if its own note answers or no drop has a link."""
    if study.spec.metric is not KINDS[study.spec.name].metric:
        return ""  # the question is about the power
    write = _ANSWERS.get(study.spec.name)
    return write(study) if write else ""


def _rows(study: Study, method: Method) -> list[Row]:
    return [row for row in study.rows if row["method"] == method.name]


def _trend(study: Study) -> str:
    """Say where the first method's median power is least, and whether it changes monotonically."""
    method, sweep = study.spec.methods[0], study.spec.sweep
    rows = [row for row in _rows(study, method) if row["median_dbm"] is not None]
    if not rows:
        return ""

    def point(row: Row) -> str:
        where = " and ".join(_setting_text(name, row[name]) for name in sweep)
        return f"{format_db(row['median_dbm'])} dBm at {where}"

    powers, lead = column(rows, "median_dbm"), f"With “{method.label}”, the median power"
    if np.ptp(powers) < 0.05:
        return f"{lead} stays at {format_db(powers[0])} dBm."
    steps = np.diff(powers)
    if len(sweep) == 1 and ((steps <= 0).all() or (steps >= 0).all()):
        way = "falls" if powers[-1] < powers[0] else "rises"
        text = f"{lead} {way} all the way, from {point(rows[0])} to {point(rows[-1])}."
        return text + _exceptions(study)
    least, most = (point(rows[index]) for index in (powers.argmin(), powers.argmax()))
    return f"{lead} is least with {least}, and greatest with {most}."


def _exceptions(study: Study) -> str:
    """Name the other methods whose median power is least inside the sweep, not at an end."""
    [name], found = study.spec.sweep, []
    for method in study.spec.methods[1:]:
        rows = _rows(study, method)
        powers = np.nan_to_num(column(rows, "median_dbm"), nan=np.inf)
        if powers.min() < min(powers[0], powers[-1]) - 0.5:
            where = _setting_text(name, rows[powers.argmin()][name])
            found.append(f" With “{method.label}” it is least at {where}.")
    return "".join(found)


def _setting_text(name: str, value: float) -> str:
    spec = SETTINGS[name]
    return (
        f"{spec.symbol if spec.symbol.isalpha() else spec.label} = {value:,g} {spec.unit}".strip()
    )


def _reach(study: Study) -> str:
    """Say how far each method's median stays within the limit.

    The margin is interpolated against log distance, in which it is nearly linear.
    """
    parts = []
    for method in study.spec.methods:
        rows = _rows(study, method)
        margins_db = np.nan_to_num(column(rows, "median_margin_db"), nan=-1e3)
        within, distances_km = np.flatnonzero(margins_db >= 0), column(rows, "distance_m") / 1000
        if not len(within):
            reach = "at none of these distances"
        elif (last := within[-1]) == len(rows) - 1:
            reach = f"even at {distances_km[-1]:g} km"
        else:
            pair = [last + 1, last]
            crossing_km = np.exp(np.interp(0, margins_db[pair], np.log(distances_km[pair])))
            extent = "out to" if len(within) == last + 1 else "in places up to"
            reach = f"{extent} about {crossing_km:.2g} km"
        parts.append(f"with “{method.label}” {reach}")
    return f"Most drops are within the limit {'; '.join(parts)}."


def _rates(study: Study) -> str:
    """Say what the first method carries at each end, and where it is ahead of each other one."""
    first, *others = study.spec.methods
    counts = study.spec.sweep["elements"]
    own, *rivals = (column(_rows(study, m), "median_rate_mbps") for m in study.spec.methods)
    ends = dict.fromkeys(f"{own[at]:,.0f} Mbit/s at N = {counts[at]:,}" for at in (0, -1))
    text = f"With “{first.label}”, the median sum rate is {' and '.join(ends)}."
    by_place: dict[str, list[str]] = {}
    for method, rival in zip(others, rivals, strict=True):
        by_place.setdefault(_where(own > rival, counts), []).append(f"“{method.label}”")
    parts = [f"{' and '.join(labels)} {place}" for place, labels in by_place.items()]
    return f"{text} It is ahead of {'; of '.join(parts)}." if parts else text


def _where(is_ahead: Bools, counts: tuple[int, ...]) -> str:
    if is_ahead.all() or not is_ahead.any():
        return "throughout" if is_ahead[0] else "nowhere"
    if is_ahead[(start := int(is_ahead.argmax())) :].all():
        return f"from N = {counts[start]:,}"
    return "only at N = " + ", ".join(f"{count:,}" for count in np.array(counts)[is_ahead])


def _power_for_rare_outage(study: Study) -> str:
    parts = []
    for method in study.spec.methods:
        rows = _rows(study, method)
        enough = [row["max_power_dbm"] for row in rows if row["outage_at_limit"] <= _RARE_OUTAGE]
        limit = f"{enough[0]:g} dBm".replace("-", "−") if enough else "none"
        parts.append(f"{limit} with “{method.label}”")
    lead = f"Of these limits, the least with an outage of {_RARE_OUTAGE:.0%} at most is"
    return f"{lead} {', '.join(parts)}."


def _spread(study: Study) -> str:
    spans = [
        f"{format_db(row['p90_dbm'] - row['p10_dbm'], 0)} dB with “{method.label}”"
        for method, row in zip(study.spec.methods, study.rows, strict=True)
        if row["p90_dbm"] is not None
    ]
    return f"The middle 80% of drops span {', '.join(spans)}." if spans else ""


def _share_in_beam(study: Study) -> str:
    pairs = zip(study.spec.methods, study.rows, strict=True)
    shares = [f"{1 - row['share_beyond']:.0%} with “{method.label}”" for method, row in pairs]
    return f"Of all UAVs, the beam holds {', '.join(shares)}."


def _gap(study: Study) -> str:
    method = study.spec.methods[0]
    gaps_db = column(_rows(study, method), "median_gap_db")
    if np.isnan(gaps_db).all():
        return ""
    low, high = (format_db(float(end(gaps_db)), 2, signed=True) for end in (np.nanmin, np.nanmax))
    return f"Against the best steered beam, “{method.label}” needs a median of {low} to {high} dB."


def _best_split(study: Study) -> str:
    rows = [row for row in study.rows if row["total_power_dbm"] is not None]
    if not (chosen := next((row for row in rows if row["chosen"]), None)):
        return ""
    best = min(rows, key=lambda row: row["total_power_dbm"])
    text = f"The paper picks {chosen['subarrays']} groups"
    if (extra_db := chosen["total_power_dbm"] - best["total_power_dbm"]) < 0.05:
        return f"{text}, and no other number needs less power."
    return f"{text}, though {best['subarrays']} would need {format_db(extra_db)} dB less."


def _share_of_the_way(study: Study) -> str:
    shares = column(study.rows, "xi")
    return f"From {shares.min():.1%} to {shares.max():.1%} of the way, on these curves."


def _winners(study: Study) -> str:
    labels = {technology.name: technology.label for technology in TECHNOLOGIES}
    places = [
        [*rows] for _, rows in groupby(study.rows, lambda r: (r["distance_m"], r["max_gain_db"]))
    ]
    sentences = []
    for measure, title in MEASURES.items():
        orders = filter(None, (ranked(rivals, measure) for rivals in places))
        wins = Counter(labels[order[0]["technology"]] for order in orders)
        listed = ", ".join(f"“{label}” at {count}" for label, count in wins.most_common())
        sentences.append(f"{title}: {listed or 'none is feasible at any'} of {len(places)} points.")
    return " ".join(sentences)


_ANSWERS = {
    **dict.fromkeys(("elements", "height", "bandwidth", "sweep"), _trend),
    "distance": _reach,
    "power-cdf": _spread,
    "deviation-cdf": _share_in_beam,
    "optimality": _gap,
    "partition": _best_split,
    "xi": _share_of_the_way,
    "winners": _winners,
    "rate": _rates,
    "outage": _power_for_rare_outage,
}
