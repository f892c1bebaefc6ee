"""`ris-backhaul settings`."""

from argparse import Namespace
from typing import Any

from ris_core.base.scenario import SETTINGS
from ris_core.cli.output import print_table
from ris_core.views.report import Table


def register(commands: Any) -> None:
    parser = commands.add_parser("settings", help="list every setting with its default and range")
    parser.set_defaults(run=run)


def settings_table() -> Table:
    """Return the table of every setting, as the command and the docs show it."""
    rows = [
        [name, spec.symbol, spec.show(spec.default), spec.allowed, spec.help]
        for name, spec in SETTINGS.items()
    ]
    return Table(["Setting", "Symbol", "Default", "Allowed", "Meaning"], rows)


def run(_: Namespace) -> None:
    print_table(settings_table(), left=5)
