"""`reproduce`: every figure of the paper in both geometries, and the tables of claims."""

from __future__ import annotations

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
from ris_core.studies.samples import Progress, run_plan
from ris_core.studies.spec import Row
from ris_core.views.report import markdown

MAX_DROPS = 10_000


class Tables(NamedTuple):
    """The rows of the two tables of claims."""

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
    """Draw every figure of the paper in both geometries, and test its numeric claims.

    Parameters
    ----------
    out : str or path-like
        The folder to write in. It gets a folder of figures for each geometry, the table of claims
        as claims.md, .csv and .json, and the sequel's table as sequel.md and .csv. An interrupted
        call resumes when it is repeated with the same folder.
    drops : int, default 1000
        The number of random drops at each point, from 1 to 10,000.
    workers : int, default 1
        The number of local processes, from 1 to 256. The numbers are identical for any count.
    scheduler : str, optional
        The address of a Dask scheduler, such as "tcp://127.0.0.1:8786", in place of `workers`.
        While it has no worker the call waits, and logs a warning that says so.
    progress : callable, optional
        Called as ``progress(done, total)``, with counts of chunks, at the start and after each
        chunk. It may raise to cancel. Without it, a notebook shows a bar.

    Returns
    -------
    list of dict
        The rows of the first paper's table of claims, one for each claim in each geometry:

        - ``claim``, ``paper``, ``geometry``: what is measured, with its unit; what the paper
          states; and "in_plane" or "full_3d".
        - ``value``, ``ci_low``, ``ci_high``: our estimate and its 95% confidence interval, or None
          if nothing applies.
        - ``verdict``: "agrees", "differs", "inconclusive" or "cannot be judged". ``agrees`` is
          True for the first, False for the second, and otherwise None.
        - ``calibrated``: True if the value rests on our calibration.
        - ``reason``, ``note``: why the claim cannot be judged, and what refutes it for any sweep
          range. Each may be None.

    Raises
    ------
    InputError
        If an argument is invalid, the files cannot be written, the disk has too little room, a
        worker process dies, or the scheduler is lost.

    Examples
    --------
    >>> from ris_core import reproduce
    >>> rows = reproduce("results", drops=100, workers=2)  # doctest: +SKIP
    """
    return reproduce_with_sequel(out, drops, Runner(workers, scheduler), progress).paper


def reproduce_with_sequel(
    out: str | os.PathLike[str], drops: int, runner: Runner, progress: Progress | None
) -> Tables:
    """Write the files of `reproduce`, and return the claims of both the paper and its sequel."""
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
        case
        for studies in specs.values()
        for spec in studies
        for case in KINDS[spec.name].cases(spec)
    ]
    cases += [case for geometry in GEOMETRIES for case in sequel.cases(geometry)]
    rows, sequel_rows = [], []
    with run_plan(Plan(tuple(cases), drops), runner, folder, progress) as samples:
        for geometry, studies in specs.items():
            for spec in studies:
                Study(spec, KINDS[spec.name].findings(spec, samples)).save(folder / geometry)
            points = {spec.name: [scenario for _, scenario in spec.points()] for spec in studies}
            claims = Evidence(samples, points, drops).claims()
            rows += [claim_row(geometry, claim) for claim in claims]
            sequel_rows += [claim_row(geometry, c) for c in sequel.claims(samples, geometry, drops)]
        data = {
            "version": __version__,
            "scenario": Scenario().model_dump(),
            "drops": drops,
            "rows": rows,
            "counts": counts(rows),
            "sequel": sequel_rows,
        }
        write_whole(folder / "claims.json", to_json(data).encode())
        for name, table_rows, make_scenario in (
            ("claims", rows, Scenario),
            ("sequel", sequel_rows, sequel.sequel_scenario),
        ):
            with_provenance = [
                r | provenance(make_scenario(geometry=r["geometry"]), drops) for r in table_rows
            ]
            write_whole(folder / f"{name}.csv", to_csv(with_provenance))
        tables = map(markdown, [counts_table(rows), claims_table(rows)])
        write_whole(folder / "claims.md", "\n".join(tables).encode())
        write_whole(folder / "sequel.md", markdown(claims_table(sequel_rows, "Sequel")).encode())
    return Tables(rows, sequel_rows)
