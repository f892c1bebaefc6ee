"""`ris-backhaul study` and `ris-backhaul reproduce`."""

import os
import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from typing import Any

from ris_core.cli.arguments import (
    add_points,
    add_scenario,
    read_arguments,
    read_pairs,
    whole_number,
)
from ris_core.cli.output import print_file_summaries, print_json, print_table
from ris_core.studies import reproduction
from ris_core.studies.catalog import KINDS
from ris_core.studies.claims_table import claims_table, counts, counts_table
from ris_core.studies.kinds import STATISTICS
from ris_core.studies.metrics import METRICS
from ris_core.studies.run import study
from ris_core.studies.runners import MAX_WORKERS, Runner
from ris_core.studies.samples import TimeLeftEstimate
from ris_core.studies.spec import MAX_DROPS, MAX_POINTS
from ris_core.studies.summary import full_table
from ris_core.views.report import rows_table


def register(commands: Any) -> None:
    parser = commands.add_parser("study", help="run one study over many random drops")
    parser.add_argument("name", metavar="NAME", help=", ".join(KINDS))
    add_scenario(parser)
    add_points(parser)
    parser.add_argument(
        "--sweep",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help=f"FIRST:LAST:COUNT or A,B,C; twice for a heat map; {MAX_POINTS} points at most",
    )
    parser.add_argument("--methods", metavar="A,B", help="default: the study's own")
    parser.add_argument("--metric", metavar="NAME", help=f"{', '.join(METRICS)} (default: power)")
    parser.add_argument("--statistic", choices=STATISTICS, default="median", help="for the figure")
    _add_work(parser, MAX_DROPS, None)
    parser.add_argument("--out", metavar="DIR", help="write data and figures here, and resume")
    parser.add_argument("--samples", action="store_true", help="also write a row for each drop")
    parser.set_defaults(run=run_study)

    parser = commands.add_parser("reproduce", help="draw the paper's figures and test its claims")
    _add_work(parser, reproduction.MAX_DROPS, 1000)
    parser.add_argument("--out", metavar="DIR", required=True)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run_reproduce)


def _add_work(parser: ArgumentParser, most_drops: int, drops: int | None) -> None:
    parser.add_argument("--drops", type=whole_number(1, most_drops), default=drops, metavar="K")
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=whole_number(1, MAX_WORKERS), metavar="K", help="local processes"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler")


class _ProgressBar:
    """A progress bar on a terminal; in a log, a line every few seconds."""

    def __init__(self) -> None:
        self._pace, self._next = TimeLeftEstimate(), 0.0

    def __call__(self, done: int, total: int) -> None:
        text, live = self._pace.describe(done, total), sys.stderr.isatty()
        if done and not self._next:
            print(f"Resuming: {done} of {total} chunks are done.", file=sys.stderr)
        if time.monotonic() >= self._next or done == total:
            self._next = time.monotonic() + (0.1 if live else 3)
            line = f"[{'#' * (30 * done // total):<30}] {text:<28}"
            print(line, end="\r" if live and done < total else "\n", file=sys.stderr, flush=True)


def _work_options(arguments: Namespace, default_workers: int = 1) -> dict[str, Any]:
    """Return the keyword arguments that say how a study runs, and handle SIGTERM."""
    # A batch system's SIGTERM then cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    workers = arguments.workers or (1 if arguments.scheduler else default_workers)
    names = ("drops", "scheduler", "out")
    return {name: getattr(arguments, name) for name in names} | {
        "workers": workers,
        "progress": _ProgressBar(),
    }


def run_study(arguments: Namespace) -> None:
    saved = read_arguments(arguments)
    if arguments.name in KINDS:
        arguments.drops = arguments.drops or KINDS[arguments.name].drops
    points = saved.points if arguments.users or arguments.uavs else None
    own: dict[str, Any] = {points.kind: points} if points else {}
    result = study(
        arguments.name,
        saved.scenario,
        methods=arguments.methods,
        sweep=read_pairs("--sweep", arguments.sweep),
        statistic=arguments.statistic,
        buildings=saved.buildings,
        metric=arguments.metric,
        samples=arguments.samples,
        **own,
        **_work_options(arguments),
    )
    print_file_summaries(points, saved.buildings)
    if saved.points and not points:
        notice = "Studies use random drops, not the scenario file's points; give --users or --uavs."
        print(notice, file=sys.stderr)
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(result.caption, end="\n\n")
        spec, rows = result.spec, result.rows
        print_table(full_table(spec, rows) if spec.metric else rows_table(rows))


def run_reproduce(arguments: Namespace) -> None:
    work = _work_options(arguments, min(os.cpu_count() or 1, 4))
    runner = Runner(work.pop("workers"), work.pop("scheduler"))
    rows, sequel = reproduction.reproduce_with_sequel(runner=runner, **work)
    if arguments.json:
        print_json(
            {"drops": arguments.drops, "rows": rows, "counts": counts(rows), "sequel": sequel}
        )
    else:
        print_table(claims_table(rows), left=6)
        print()
        print_table(counts_table(rows))
        print("\nThe sequel, on an amplifying RIS:")
        print_table(claims_table(sequel, "Sequel"), left=6)
