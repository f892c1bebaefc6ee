"""`reproduce`: every figure of the paper in both geometries, and the table of its claims."""

import os
from typing import Any

import numpy as np

from ris_core.errors import check_whole
from ris_core.files.write import make_folder, to_csv, to_json, write_whole
from ris_core.report import Table, markdown
from ris_core.scenario import SETTINGS, Scenario
from ris_core.studies.catalog import KINDS, make_spec
from ris_core.studies.claims import Claim, Evidence
from ris_core.studies.plan import Plan
from ris_core.studies.result import Study, provenance
from ris_core.studies.runners import Runner
from ris_core.studies.samples import Progress, sampled
from ris_core.studies.spec import Row
from ris_core.version import __version__

MAX_DROPS = 10_000
GEOMETRIES = SETTINGS["geometry"].choices


def reproduce(
    out: str | os.PathLike[str],
    *,
    drops: int = 1000,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Row]:
    """Write the figures and the claims table under `out`, and return the table's rows."""
    drops, runner = check_whole("drops", drops, 1, MAX_DROPS), Runner(workers, scheduler)
    folder = make_folder(out)
    specs = {
        geometry: [
            make_spec(name, Scenario(geometry=geometry), drops) for name in KINDS if name != "sweep"
        ]
        for geometry in GEOMETRIES
    }
    cases = [
        case for some in specs.values() for spec in some for case in KINDS[spec.name].cases(spec)
    ]
    rows = []
    with sampled(Plan(tuple(cases), drops), runner, folder, progress) as samples:
        for geometry, some in specs.items():
            for spec in some:
                Study(spec, KINDS[spec.name].findings(spec, samples)).save(folder / geometry)
            points = {spec.name: [scenario for _, scenario in spec.points()] for spec in some}
            rows += [_row(geometry, claim) for claim in Evidence(samples, points, drops).claims()]
        data = {
            "version": __version__,
            "scenario": Scenario().model_dump(),
            "drops": drops,
            "rows": rows,
        }
        write_whole(folder / "claims.json", to_json(data).encode())
        write_whole(
            folder / "claims.csv",
            to_csv([row | provenance(Scenario(geometry=row["geometry"]), drops) for row in rows]),
        )
        write_whole(folder / "claims.md", markdown(claims_table(rows)).encode())
    return rows


def _row(geometry: str, claim: Claim) -> Row:
    measured: dict[str, Any] = dict.fromkeys(["value", "ci_low", "ci_high", "agrees"])
    if len(claim.values):
        low, high = np.quantile(claim.values, [0.025, 0.975]).tolist()
        agrees = low <= claim.accepted[1] and high >= claim.accepted[0]
        measured = {
            "value": float(claim.values[0]),
            "ci_low": low,
            "ci_high": high,
            "agrees": agrees,
        }
    return {
        "claim": claim.text,
        "paper": claim.stated,
        "geometry": geometry,
        **measured,
        "calibrated": claim.calibrated,
    }


def claims_table(rows: list[Row]) -> Table:
    """One line for each claim, with both geometries side by side."""

    def cells(row: Row) -> list[str]:
        if row["value"] is None:
            return ["no drop partitions", "n/a"]
        value, low, high = (
            (f"{row[key]:,.0f}" if abs(row[key]) >= 100 else f"{row[key]:.3g}").replace("-", "−")
            for key in ("value", "ci_low", "ci_high")
        )
        return [
            value if low == high else f"{value} [{low}, {high}]",
            "yes" if row["agrees"] else "no",
        ]

    flat, real = ([row for row in rows if row["geometry"] == geometry] for geometry in GEOMETRIES)
    return Table(
        ["Claim", "Paper", "in_plane [95% CI]", "Agrees", "full_3d [95% CI]", "Agrees"],
        [
            [
                one["claim"] + " (calibrated)" * one["calibrated"],
                one["paper"],
                *cells(one),
                *cells(other),
            ]
            for one, other in zip(flat, real, strict=True)
        ],
    )
