"""`ris-backhaul solve`."""

import sys
from argparse import Namespace
from typing import Any

from ris_core import report
from ris_core.cli.arguments import add_scenario, add_site, read_arguments
from ris_core.cli.output import print_json, print_table
from ris_core.result import Result
from ris_core.units import format_db, format_watts


def register(commands: Any) -> None:
    parser = commands.add_parser("solve", help="design one backhaul and print its link budget")
    add_scenario(parser)
    add_site(parser)
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> None:
    result = read_arguments(arguments).solve()
    if result.points:
        print(result.points.summary, file=sys.stderr)
    if arguments.json:
        print_json(result.to_dict())
        return
    for name, text in _facts(result):
        print(f"{name:<16}{text}")
    print()
    print_table(report.budget_table(result))


def _facts(result: Result) -> list[tuple[str, str]]:
    total = result.total_power_dbm
    facts = [
        ("Method", f"{result.method}, {result.scenario.geometry}"),
        ("Total power", f"{format_db(total, 2)} dBm ({format_watts(total)})"),
        ("Limit", report.verdict(result)),
    ]
    if why := result.infeasibility:
        facts += [("Cause", why.cause), ("Remedy", why.remedy)]
    if result.ris_position_m:
        place = ", ".join(format_db(value) for value in result.ris_position_m)
        facts.append(("RIS", f"{report.structure(result)} at ({place}) m"))
    if result.relay_position_m:
        place = ", ".join(format_db(value) for value in result.relay_position_m)
        facts.append(("Relay", f"at ({place}) m; the total is source plus relay, over time"))
    optional = [("Steps", report.savings(result)), ("Certificate", report.certificate(result))]
    facts += [(name, text) for name, text in optional if text]
    facts += [("Surface", fact) for fact in report.surface_facts(result)]
    facts.append(("Efficiency", f"{result.efficiency_bit_per_j / 1e6:.3g} Mbit/J"))
    if result.full_array is False and result.paper_estimate_dbm is not None:
        estimate = format_db(result.paper_estimate_dbm, 2)
        facts.append(("Paper's count", f"{estimate} dBm, each UAV hearing only its own sub-array"))
    if (real := report.full_3d_power_dbm(result)) is not None:
        facts.append(("In full_3d", f"the same phases would need {format_db(real, 2)} dBm"))
    return facts + [("Warning", warning) for warning in result.warnings]
