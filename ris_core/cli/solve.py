"""`ris-backhaul solve`, and `settings`, which lists what it can be given."""

from argparse import Namespace
from typing import Any

from ris_core.base.scenario import SETTINGS
from ris_core.cli.arguments import add_scenario, add_site, read_arguments
from ris_core.cli.output import print_file_summaries, print_json, print_table
from ris_core.views import report
from ris_core.views.report import Table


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


def register_settings(commands: Any) -> None:
    parser = commands.add_parser("settings", help="list every setting with its default and range")
    parser.set_defaults(run=_print_settings)


def settings_table() -> Table:
    """Return the table of every setting, as the command and the docs show it."""
    rows = [
        [name, spec.symbol, spec.show(spec.default), spec.allowed, spec.help]
        for name, spec in SETTINGS.items()
    ]
    return Table(["Setting", "Symbol", "Default", "Allowed", "Meaning"], rows)


def _print_settings(_: Namespace) -> None:
    print_table(settings_table(), left=5)
