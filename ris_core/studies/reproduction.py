"""`reproduce`: every figure of the paper in both geometries, and the tables of claims."""

import os
from typing import NamedTuple

from ris_core.base.errors import check_whole
from ris_core.base.scenario import Scenario
from ris_core.base.version import __version__
from ris_core.files.write import make_folder, to_csv, to_json, write_whole
from ris_core.studies import sequel
from ris_core.studies.catalog import KINDS, make_spec
from ris_core.studies.claims import Evidence
from ris_core.studies.claims_table import GEOMETRIES, claim_row, claims_table, counts, counts_table
from ris_core.studies.plan import Plan
from ris_core.studies.result import Study, provenance
from ris_core.studies.runners import Runner
from ris_core.studies.samples import Progress, sampled
from ris_core.studies.spec import Row
from ris_core.views.report import markdown

MAX_DROPS = 10_000


class Tables(NamedTuple):
    paper: list[Row]
    sequel: list[Row]


def reproduce(
    out: str | os.PathLike[str],
    *,
    drops: int = 1000,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Row]:
    """Write the figures and the tables of claims under `out`, and return the first paper's rows."""
    return reproduce_both(out, drops, Runner(workers, scheduler), progress).paper


def reproduce_both(
    out: str | os.PathLike[str], drops: int, runner: Runner, progress: Progress | None
) -> Tables:
    """`reproduce`, with the sequel's rows too."""
    drops = check_whole("drops", drops, 1, MAX_DROPS)
    folder = make_folder(out)
    specs = {
        geometry: [
            make_spec(name, Scenario(geometry=geometry), drops)
            for name, kind in KINDS.items()
            if kind.in_paper
        ]
        for geometry in GEOMETRIES
    }
    cases = [
        case for some in specs.values() for spec in some for case in KINDS[spec.name].cases(spec)
    ]
    cases += [case for geometry in GEOMETRIES for case in sequel.cases(geometry)]
    rows, later = [], []
    with sampled(Plan(tuple(cases), drops), runner, folder, progress) as samples:
        for geometry, some in specs.items():
            for spec in some:
                Study(spec, KINDS[spec.name].findings(spec, samples)).save(folder / geometry)
            points = {spec.name: [scenario for _, scenario in spec.points()] for spec in some}
            claims = Evidence(samples, points, drops).claims()
            rows += [claim_row(geometry, claim) for claim in claims]
            later += [claim_row(geometry, c) for c in sequel.claims(samples, geometry, drops)]
        data = {
            "version": __version__,
            "scenario": Scenario().model_dump(),
            "drops": drops,
            "rows": rows,
            "counts": counts(rows),
            "sequel": later,
        }
        write_whole(folder / "claims.json", to_json(data).encode())
        for name, some_rows, setting_out in (
            ("claims", rows, Scenario),
            ("sequel", later, sequel.amplifying),
        ):
            sourced = [
                r | provenance(setting_out(geometry=r["geometry"]), drops) for r in some_rows
            ]
            write_whole(folder / f"{name}.csv", to_csv(sourced))
        tables = map(markdown, [counts_table(rows), claims_table(rows)])
        write_whole(folder / "claims.md", "\n".join(tables).encode())
        write_whole(folder / "sequel.md", markdown(claims_table(later, "Sequel")).encode())
    return Tables(rows, later)
