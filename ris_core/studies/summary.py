"""A study's rows as a short table, for a paper or a notebook."""

import math

from ris_core.base.scenario import SETTINGS
from ris_core.base.settings import Setting
from ris_core.base.units import format_db
from ris_core.methods.technologies import TECHNOLOGIES
from ris_core.studies.city_height import ENVIRONMENTS
from ris_core.studies.metrics import OUTAGE_AT_LIMIT, Metric
from ris_core.studies.spec import Row, Spec
from ris_core.views.report import Table, rows_table

_STATISTICS = {
    "median": ("median_dbm", "Median total power in dBm."),
    "mean": ("mean_dbm", "Mean of the total power in watts, as dBm."),
    "paper": ("paper_estimate_median_dbm", "Median power in dBm, as the paper counts it."),
}
_POWER_KEYS = {
    "p10_dbm": "10% (dBm)",
    "median_dbm": "Median (dBm)",
    "p90_dbm": "90% (dBm)",
    "mean_dbm": "Mean (dBm)",
}
_HEADINGS = _POWER_KEYS | {
    "xi": "Share of the way",
    "uavs": "UAVs",
    "uavs_beyond": "UAVs outside the beam",
    "share_beyond": "Share outside the beam",
    "full_array_share": "Share with one beam",
    "paper_estimate_median_dbm": "Median as the paper counts (dBm)",
    "paper_estimate_dbm": "As the paper counts (dBm)",
    "subarrays": "Groups",
    "limit_dbm": "Limit, net of antenna gain (dBm)",
    "ris_median_dbm": "Median with the RIS (dBm)",
}
_METRIC_STATISTICS = {"p10": "10%", "median": "Median", "p90": "90%", "mean": "Mean"}
_SPLIT_HEADINGS = ["L", "Sub-arrays", "Cap", "Delivered (dBm)", "Paper's count (dBm)"]


def full_table(spec: Spec, rows: list[Row]) -> Table:
    """Return a table of every column, with words in place of the names that code uses."""
    labels = {
        "method": {method.name: method.label for method in spec.methods},
        "technology": {technology.name: technology.label for technology in TECHNOLOGIES},
        "environment": {one: SETTINGS["environment"].in_words(one) for one in ENVIRONMENTS},
    }
    worded = [row | {key: labels[key][row[key]] for key in labels if key in row} for row in rows]
    table = rows_table(worded)
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    known = _HEADINGS
    if metric := spec.metric:
        # Beside a metric, a bare "Median" would not say of what.
        known = known | {key: text.replace(" (", " power (") for key, text in _POWER_KEYS.items()}
        known |= {f"{k}_{metric.key}": metric.label(lead) for k, lead in _METRIC_STATISTICS.items()}
    headings = [
        _heading(SETTINGS[key]) if key in SETTINGS else known.get(key, plain)
        for key, plain in zip(keys, table.headings, strict=True)
    ]
    return Table([text[0].upper() + text[1:] for text in headings], table.rows)


def summary(spec: Spec, rows: list[Row], statistic: str) -> tuple[Table, str]:
    """Return a short table of a study's rows, and a sentence on what its cells are."""
    labels = {method.name: method.label for method in spec.methods}
    if "xi" in rows[0]:
        heads = [f"H = {row['height_m']:g} m" for row in rows]
        return _pivot(rows, ["distance_m"], heads, [f"{row['xi']:.4f}" for row in rows]), ""
    if "cap_binds" in rows[0]:
        return Table(_SPLIT_HEADINGS, [_split_cells(row) for row in rows]), "★ is chosen."
    if "technology" in rows[0]:
        names = {technology.name: technology.label for technology in TECHNOLOGIES}
        heads = [names[row["technology"]] for row in rows]
        levels = [f"{_level(row['radiated_dbm'])} / {_level(row['drawn_dbm'])}" for row in rows]
        return _pivot(rows, list(spec.sweep), heads, levels), "Radiated / drawn power in dBm."
    if spec.metric is OUTAGE_AT_LIMIT:
        heads = [labels[row["method"]] for row in rows]
        chances = [_value(spec.metric, row[spec.metric.key]) for row in rows]
        return _pivot(rows, list(spec.sweep), heads, chances), ""
    if "median_dbm" not in rows[0]:
        return full_table(spec, rows), ""
    heads = [labels.get(row.get("method", ""), "") for row in rows]
    if "environment" in rows[0]:
        places = (row["environment"].replace("_", " ").capitalize() for row in rows)
        pairs = zip(places, heads, strict=True)
        heads = [f"{place}, {head}" if len(labels) > 1 else place for place, head in pairs]
    if len(rows) != len(spec.points()) * len(set(heads)):
        return full_table(spec, rows), ""
    if spec.metric:
        return _metric_summary(spec, spec.metric, rows, heads, statistic)
    if not spec.sweep:
        cells = [
            [head, *(_level(row[key]) for key in _POWER_KEYS), f"{100 * row['feasible_share']:.1f}"]
            for head, row in zip(heads, rows, strict=True)
        ]
        headings = ["Method", *_POWER_KEYS.values(), "Feasible (%)"]
        return Table(headings, cells), "The mean is of watts."
    key, meaning = _STATISTICS[statistic]
    levels = [
        _level(row["median_dbm"] if _lacks_paper_estimate(row, key) else row[key]) for row in rows
    ]
    return _pivot(rows, list(spec.sweep), heads, levels), meaning


def _metric_summary(
    spec: Spec, metric: Metric, rows: list[Row], heads: list[str], statistic: str
) -> tuple[Table, str]:
    if spec.sweep:
        values = [_value(metric, row[f"{statistic}_{metric.key}"]) for row in rows]
        return _pivot(rows, list(spec.sweep), heads, values), f"{metric.label(statistic)}."
    cells = [
        [head, *(_value(metric, row[f"{name}_{metric.key}"]) for name in _METRIC_STATISTICS)]
        for head, row in zip(heads, rows, strict=True)
    ]
    return Table(["Method", *_METRIC_STATISTICS.values()], cells), f"{metric.label()}."


def _value(metric: Metric, value: float | None) -> str:
    if value is None:
        return "n/a"
    value *= metric.scale
    style = ".3g" if metric.is_chance else ".0f" if 1e3 <= abs(value) < 1e9 else ".4g"
    return format(value, style).replace("-", "−")


def _heading(spec: Setting) -> str:
    return f"{spec.label} ({spec.unit})" if spec.unit else spec.label


def _split_cells(row: Row) -> list[str]:
    sizes = [str(size) for key, size in row.items() if key.startswith("elements_") and size]
    powers = [_level(row[key]) for key in ("total_power_dbm", "paper_estimate_dbm")]
    name = f"★ {row['subarrays']}" if row["chosen"] else str(row["subarrays"])
    return [name, " + ".join(sizes), f"{row['cap']:,.0f}", *powers]


def _lacks_paper_estimate(row: Row, key: str) -> bool:
    """Return whether `key` is the paper's estimate and the row has none, so the total stands."""
    return key.startswith("paper") and row[key] is None


def _level(dbm: float | None) -> str:
    return format_db(math.inf if dbm is None else dbm)


def _pivot(rows: list[Row], settings: list[str], heads: list[str], cells: list[str]) -> Table:
    """Return a table with a line for each value of `settings` and a column for each of `heads`."""
    lines: dict[tuple[str, ...], list[str]] = {}
    for row, cell in zip(rows, cells, strict=True):
        point = tuple(Setting.show(row[name]).replace("-", "−") for name in settings)
        lines.setdefault(point, list(point)).append(cell)
    titles = [SETTINGS[name].title for name in settings]
    return Table([*titles, *dict.fromkeys(heads)], list(lines.values()))
