"""A result as files for other tools, and which of them a file's name asks for.

Labels from users' files stay text in each.
"""

import json
from collections.abc import Callable
from functools import partial
from pprint import pformat

import numpy as np

from ris_core.base.display import to_file
from ris_core.base.errors import InputError, quote
from ris_core.base.version import __version__
from ris_core.files.matlab import arrays_file, to_mat
from ris_core.files.write import to_csv
from ris_core.solver.result import Result, plain
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.earth.geojson import geojson_file
from ris_core.views.earth.kml import kml_file
from ris_core.views.earth.mission import plan_file
from ris_core.views.html_report import html_report

_PLACES = [
    f"{what}_{angle}_deg"
    for what in ("source", "ris", "relay")
    for angle in ("latitude", "longitude")
]


def design_facts(result: Result) -> dict[str, float]:
    """Return what every export carries, where it applies: the full 3D power, and the positions."""
    values = {name: getattr(result, name) for name in ("full_3d_power_dbm", *_PLACES)}
    for what, place_m in (("ris", result.ris_position_m), ("relay", result.relay_position_m)):
        if place_m and result.source_latitude_deg is not None:
            values[f"{what}_height_m"] = place_m[2]
    return {name: value for name, value in values.items() if value is not None}


def budget_csv(result: Result) -> bytes:
    """Return the link budget as CSV, with a row for each UAV and units in the headers.

    It can be read again as a file of UAVs.
    """
    rows = [{key: plain(value) for key, value in row.items()} for row in result.rows()]
    facts = design_facts(result)
    return to_csv([row | facts for row in rows])


def phases_csv(result: Result) -> bytes:
    """Return the phases and amplitudes as CSV, with a row for each element."""
    if result.phases_rad is None or result.amplitudes is None:
        raise InputError(
            f"{result.method} has no RIS, so there are no phases; choose another method."
        )
    count, facts = result.scenario.elements, design_facts(result)
    part_of = {
        column: index
        for index, part in enumerate(result.subarrays or ())
        for column in range(part.first_element, part.first_element + part.elements)
    }
    pairs = zip(result.phases_rad.tolist(), result.amplitudes.tolist(), strict=True)
    return to_csv(
        [
            {
                "element": n % count,
                "row": n // count,
                "subarray": part_of.get(n % count),
                "phase_rad": phase,
                "amplitude_ratio": amplitude,
                **facts,
            }
            for n, (phase, amplitude) in enumerate(pairs)
        ]
    )


def design_mat(result: Result) -> bytes:
    """Return a file for MATLAB and Octave with the keys of `solve --json`.

    `uavs` is a struct of columns, with NaN where a number does not apply.
    """
    data = result.to_dict()
    data["uavs"] = {key: [uav[key] for uav in data["uavs"]] for key in data["uavs"][0]}
    data["uavs"]["moved_from_m"] = [uav.moved_from_m or [np.nan] * 3 for uav in result.uavs]
    data["scenario_json"] = json.dumps(data["scenario"])
    if result.phases_rad is not None:
        for name in ("phases_rad", "amplitudes"):
            data[name] = np.reshape(data[name], (result.scenario.rows, -1))
    return to_mat(data)


def _method_name(result: Result) -> str:
    """Return the name that finds the result's method again; raise for a user's function."""
    if result.solution.method.function is not None:
        raise InputError(
            f"A scenario or a script cannot hold your function {quote(result.method)}; save the "
            "design as .mat or .csv."
        )
    return result.method


def scenario_json(result: Result) -> bytes:
    """Return the scenario file that gives the same result."""
    subject = ScenarioFile(result.scenario, _method_name(result), result.points, result.buildings)
    return subject.to_json().encode()


def python_script(result: Result) -> bytes:
    """Return a Python script that gives the same result."""
    settings = ", ".join(f"{name}={value!r}" for name, value in result.scenario.changes().items())
    weighted = bool(result.points and result.points.weights is not None)
    imports = "Scenario, read_points, solve" if weighted else "Scenario, solve"
    lines = [
        f"# Written by ris-backhaul {__version__}.",
        f"from ris_core import {imports}",
        "",
    ]
    arguments = f"scenario, {_method_name(result)!r}"
    if points := result.points:
        columns = dict(points.to_dict()["columns"])
        if points.labels:
            columns["label"] = list(points.labels)
        lines[1:1] = ["import pandas as pd", ""]
        lines.append(
            "points = "
            f"pd.DataFrame(\n{pformat(columns, width=100, compact=True, sort_dicts=False)}\n)"
        )
        if weighted:
            lines.append('points = read_points(points, "users", weight="weight")')
        arguments += f", {points.kind}=points"
    if buildings := result.buildings:
        lines.append("# Run this beside the file of buildings, or give its path.")
        arguments += f", buildings={buildings.name!r}"
    lines += [
        f"scenario = Scenario({settings})",
        f"result = solve({arguments})",
        'print(f"{result.total_power_dbm:.3f} dBm, feasible: {result.feasible}")',
        'print("Verdict:", result.verdict, *result.caveats)',
        "print(result.to_frame())",
    ]
    return "\n".join([*lines, ""]).encode()


def channels_file(result: Result, kind: str) -> bytes:
    """Return the channels, phases and per-UAV budget as a file of `kind` "mat" or "npz"."""
    arrays = result.channels()._asdict()
    arrays |= {"phases_rad": result.phases_rad, "amplitudes": result.amplitudes}
    for name in ("power_dbm", "noise_dbm", "bandwidth_mhz", "demand_mbps"):
        arrays[name] = np.array([getattr(uav, name) for uav in result.uavs])
    if result.source_latitude_deg is not None:
        for name in ("latitude_deg", "longitude_deg"):
            arrays[name] = np.array([getattr(uav, name) for uav in result.uavs])
    return arrays_file(arrays | design_facts(result), kind)


Writer = Callable[[Result], bytes]
WRITERS: dict[str, Writer] = {
    ".geojson": geojson_file,
    ".kml": kml_file,
    ".plan": plan_file,
    ".html": html_report,
    ".csv": budget_csv,
    "phases.csv": phases_csv,
    ".mat": design_mat,
    "channels.mat": partial(channels_file, kind="mat"),
    ".npz": partial(channels_file, kind="npz"),
    ".py": python_script,
    ".json": scenario_json,
}
"""By the ending of a file's name. The longest that fits decides."""


def find_writer(name: str) -> Writer:
    """Return the writer of a file called `name`."""
    if not (endings := [ending for ending in WRITERS if name.lower().endswith(ending)]):
        raise InputError(
            f"Cannot tell what to write to {quote(name, 120)}; end the name in one of "
            f"{', '.join(WRITERS)}."
        )
    return WRITERS[max(endings, key=len)]


@to_file.register
def _result_file(result: Result, name: str) -> bytes:
    return find_writer(name)(result)
