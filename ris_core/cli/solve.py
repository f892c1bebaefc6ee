"""`ris-backhaul solve`."""

from argparse import Namespace
from typing import Any

from ris_core.cli.arguments import add_scenario, add_site, read_arguments
from ris_core.cli.output import print_file_summaries, print_json, print_table
from ris_core.views import report


def register(commands: Any) -> None:
    parser = commands.add_parser("solve", help="design one backhaul and print its link budget")
    add_scenario(parser)
    add_site(parser)
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> None:
    result = read_arguments(arguments).solve()
    # The table has the warnings too.
    print_file_summaries(result.points, result.buildings, warnings=arguments.json)
    if arguments.json:
        print_json(result.to_dict())
        return
    for name, text in report.facts(result):
        print(f"{name:<16}{text}")
    print()
    print_table(report.budget_table(result))
