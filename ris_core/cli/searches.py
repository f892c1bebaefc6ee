"""`ris-backhaul inverse`, `hardware` and `compare`."""

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ris_core.base.errors import InputError
from ris_core.base.units import format_db
from ris_core.cli.arguments import add_scenario, add_site, read_arguments
from ris_core.cli.output import heartbeat, print_file_summaries, print_json, print_table
from ris_core.methods import RELAYS, find_method
from ris_core.methods.method import Method
from ris_core.solver.diagnosis import describe_spread
from ris_core.solver.result import Step, plain
from ris_core.solver.searches.comparisons import comparison_report, hardware_report
from ris_core.solver.searches.inverse import QUESTIONS, read_budget, search_limit
from ris_core.solver.searches.probe import Probe
from ris_core.solver.searches.roofs import MOST_ROOFS, read_limit, roof_method, search_roofs
from ris_core.views.contest import contest_table
from ris_core.views.report import IS_FEASIBLE, Table, rows_table, steps_table
from ris_core.views.roofs import roofs_summary, roofs_table


def register(commands: Any) -> None:
    for name, run, summary in (
        ("inverse", run_inverse, "find how far each slider can go within a power budget"),
        ("hardware", run_hardware, "show what each hardware effect costs, and the best tilt"),
        ("compare", run_compare, "compare the RIS with relays and the direct link"),
    ):
        parser = commands.add_parser(name, help=summary)
        add_scenario(parser)
        add_site(parser)
        parser.set_defaults(run=run)
        if name == "inverse":
            parser.add_argument("--budget", metavar="DBM", help="default: the power limit")
            parser.add_argument("--find", choices=QUESTIONS, action="append", help="default: all")
            parser.add_argument(
                "--roofs",
                metavar="METERS",
                help="instead, rank the roofs this near as places for the source "
                "(default method: optimized)",
            )
            parser.add_argument("--most", metavar="N", help=f"roofs to try (default: {MOST_ROOFS})")


@contextmanager
def _search_context(arguments: Namespace, task: str) -> Iterator[tuple[Probe, Method]]:
    """Yield the site's probe and the method, and show progress until the block ends."""
    saved = read_arguments(arguments)
    with heartbeat(task) as count:
        probe = Probe(saved.scenario, saved.points, on_solve=count, buildings=saved.buildings)
        yield probe, find_method(saved.method)
    print_file_summaries(saved.points, saved.buildings)


def run_inverse(arguments: Namespace) -> None:
    if arguments.roofs is not None:
        _run_roofs(arguments)
        return
    if arguments.most is not None:
        raise InputError("--most is about roofs; give --roofs too.")
    budget = read_budget(arguments.budget)
    with _search_context(arguments, "Searching for the limits") as (probe, method):
        limits = [search_limit(probe, method, name, budget) for name in arguments.find or QUESTIONS]
    if arguments.json:
        asked = {"scenario": probe.scenario.model_dump(), "method": method.name}
        print_json({**asked, "budget_dbm": budget, "rows": [limit.to_dict() for limit in limits]})
    else:
        rows = [[QUESTIONS[limit.setting].title, limit.text] for limit in limits]
        print_table(Table(["Question", "Answer"], rows), left=2)


def _run_roofs(arguments: Namespace) -> None:
    if arguments.find or arguments.budget is not None:
        raise InputError("--roofs is a question of its own; leave out --find and --budget.")
    within_m = read_limit("within_m", arguments.roofs, "--roofs")
    most = math.ceil(read_limit("most", arguments.most or MOST_ROOFS, "--most"))
    with _search_context(arguments, "Trying the roofs") as (probe, method):
        method = method if arguments.method else roof_method(method)
        *_, ranking = search_roofs(probe, method, within_m, most)
    if arguments.json:
        asked = {"scenario": probe.scenario.model_dump(), "method": method.name}
        rows = [plain(roof) for roof in ranking.roofs]
        print_json({**asked, "within_m": within_m, "roofs_within": ranking.in_reach, "rows": rows})
        return
    print_table(roofs_table(ranking, method))
    print(f"\n{roofs_summary(ranking, within_m)}")
    print("To use one, set source_east_m and source_north_m to its first two numbers.")


def run_hardware(arguments: Namespace) -> None:
    with _search_context(arguments, "Searching for the best tilt") as (probe, method):
        data = hardware_report(probe, method)
    if arguments.json:
        print_json(data)
        return
    powers = [(step["name"], step["total_power_dbm"]) for step in data["waterfall"]]
    print_table(
        steps_table([Step(name, float("inf") if dbm is None else dbm) for name, dbm in powers])
    )
    if data["best_tilt_deg"] is None:
        print("\nAt this heading, no tilt lets the RIS see every terminal.")
    else:
        print(
            f"\nBest tilt in full_3d: {data['best_tilt_deg']}°, at "
            f"{format_db(data['best_tilt_power_dbm'], 2)} dBm."
        )


def run_compare(arguments: Namespace) -> None:
    with _search_context(arguments, "Searching over N") as (probe, method):
        data = comparison_report(probe, method)
    if arguments.json:
        print_json(data)
        return
    for row in data["rows"]:
        row["feasible"] = IS_FEASIBLE[row.pop("verdict")]
        if row["method"] in [relay.name for relay in RELAYS] and row["break_even_elements"] is None:
            row["break_even_elements"] = f"none up to {data['most_elements_searched']:,}"
    print("Each method by its own rules for its place and for sharing the band:")
    print_table(rows_table(data["rows"]))
    print(
        f"\nMost efficient: N = {data['most_efficient_elements']:,}, at "
        f"{data['best_efficiency_bit_per_j'] / 1e6:.3g} Mbit/J."
    )
    if data["direct_spread_dbm"]:
        print(describe_spread(data["direct_spread_dbm"]))
    for warning in data["warnings"]:
        print(f"Warning: {warning}")
    print("\nEach technology at its best:")
    print_table(contest_table(data["technologies"]))
    print("", *data["technologies"]["assumptions"], sep="\n")
