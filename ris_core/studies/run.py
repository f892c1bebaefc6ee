"""`study`: the one way that the page, the command and Python run a study."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping

from ris_core.base.errors import InputError, quote
from ris_core.base.scenario import Scenario
from ris_core.files.buildings import BuildingsLike, as_buildings
from ris_core.files.read import PointsLike, as_points
from ris_core.files.write import make_folder
from ris_core.solver.one_drop import as_scenario
from ris_core.studies import sample_table
from ris_core.studies.catalog import KINDS, make_spec
from ris_core.studies.metrics import MetricFunction
from ris_core.studies.plan import Plan
from ris_core.studies.result import Study, check_has_samples, check_statistic
from ris_core.studies.runners import Runner
from ris_core.studies.samples import Progress, run_plan
from ris_core.studies.spec import Methods


def study(
    name: str,
    scenario: Scenario | None = None,
    *,
    drops: int = 1000,
    methods: Methods = None,
    sweep: Mapping[str, Iterable[float] | float | str] | None = None,
    statistic: str = "median",
    workers: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    buildings: BuildingsLike | None = None,
    users: PointsLike | None = None,
    uavs: PointsLike | None = None,
    metric: str | MetricFunction | None = None,
    samples: bool = False,
) -> Study:
    """Run a study: solve the same random drops of users at every point of a sweep.

    Parameters
    ----------
    name : str
        One of `STUDIES`, such as "height", "power-cdf", or "sweep" for any numeric settings.
    scenario : Scenario, optional
        The settings that every point starts from. The default is ``Scenario()``.
    drops : int, default 1000
        The number of random drops at each point, from 1 to 1,000,000.
    methods : str, callable, or iterable of them, optional
        Names from `METHODS`, or your own functions from a `Problem` to a `Design`. The default is
        the study's own. "xi", "partition" and "winners" take none.
    sweep : mapping, optional
        One or two settings, each with its values in the setting's own unit: numbers, or text as
        "A,B,C" or "FIRST:LAST:COUNT". There may be 400 points in all. The study "sweep" needs it;
        for another study it changes the values of the settings which that study sweeps.
    statistic : {"median", "mean", "paper"}, default "median"
        What the figure and the LaTeX table in `out` show: the median power, the mean of watts, or
        the median as the paper counts it. The rows always hold all three. A metric has a median
        and a plain mean.
    workers : int, default 1
        The number of local processes, from 1 to 256. The numbers are identical for any count.
    scheduler : str, optional
        The address of a Dask scheduler, such as "tcp://127.0.0.1:8786", in place of `workers`.
        While it has no worker the call waits, and logs a warning that says so.
    out : str or path-like, optional
        A folder for the files of `Study.save`. Finished work is kept there too, so that an
        interrupted call resumes when it is repeated.
    progress : callable, optional
        Called as ``progress(done, total)``, with counts of chunks, at the start and after each
        chunk. It may raise to cancel. Without it, a notebook shows a bar.
    buildings : str, path-like or Buildings, optional
        Your own buildings, among which every drop is placed.
    users, uavs : path, DataFrame, rows of numbers or Points, optional
        Your own users or UAVs, as `solve` takes them. A drop then changes only what is still
        random: the direct link's shadowing, random phases, and your own functions.
    metric : str or callable, optional
        What the sweeps and the CDF draw, and the rows gain statistics of: "power" (the default),
        "rate" (the sum of `Uav.rate_mbps`), "served_share", "outage" (`outage_probability`),
        "efficiency", or your own function from a `Result` to a number.
    samples : bool, default False
        Whether to write the table of `Study.samples` too, as NAME.samples.csv in `out`. It may
        then be of any length.

    Returns
    -------
    Study
        The rows of results, with the scenario and the number of drops.

    Raises
    ------
    InputError
        If an argument is invalid, the files cannot be written, the disk has too little room, a
        worker process dies, or the scheduler is lost.

    Examples
    --------
    >>> from ris_core import study
    >>> heights = study("sweep", sweep={"height_m": [100, 200]}, methods="paper", drops=5)
    >>> [(row["height_m"], row["method"]) for row in heights.rows]
    [(100.0, 'paper'), (200.0, 'paper')]
    >>> fleet = [(850, -120, 45, 70), (950, 160, 60, 80)]
    >>> [row] = study("power-cdf", methods="paper", uavs=fleet, metric="served_share").rows
    >>> row["median_served_share"] > 1
    True
    """
    asked, points = as_scenario(scenario), as_points(users, uavs)
    city = as_buildings(buildings, asked, points)
    spec = make_spec(name, asked, drops, methods, sweep, city, points, metric)
    kind, runner = KINDS[name], Runner(workers, scheduler)
    check_statistic(statistic, spec.metric)
    if samples not in (False, True):
        raise InputError(f"samples must be True or False, not {quote(samples)}; out says where.")
    if samples:
        check_has_samples(spec)
        if out is None:
            raise InputError("The samples are written to the study's folder; give --out DIR too.")
    folder = None if out is None else make_folder(out)
    plan = Plan(tuple(kind.cases(spec)), spec.drops, city, points, spec.metric)
    with run_plan(plan, runner, folder, progress) as solved:
        entries = kind.entries(spec)
        fits = len(entries) * spec.drops <= sample_table.MAX_KEPT_ROWS
        solved.remembers = sample_table.SOURCES if fits else ()
        findings = kind.report(spec, solved)
        kept = tuple(sample_table.blocks(spec, entries, solved)) if fits else ()
        result = Study(spec, findings, kept)
        if folder:
            result.save(folder, statistic)
        if folder and samples:
            blocks = kept or sample_table.blocks(spec, entries, solved)
            sample_table.write_csv(folder / f"{name}.samples.csv", blocks)
    return result
