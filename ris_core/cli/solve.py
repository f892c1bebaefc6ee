"""`ris-backhaul solve`, and `settings`, which lists what it can be given."""

import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from ris_core.base.errors import InputError, quote
from ris_core.base.scenario import SETTINGS
from ris_core.cli.arguments import add_scenario, add_site, read_arguments
from ris_core.cli.output import print_file_summaries, print_json, print_table
from ris_core.files.write import make_folder, write_whole
from ris_core.solver.result import Result
from ris_core.views import report
from ris_core.views.earth.mission import mission_notes, plan_file
from ris_core.views.exports import WRITERS, find_writer
from ris_core.views.report import Table


def register(commands: Any) -> None:
    parser = commands.add_parser("solve", help="design one backhaul and print its link budget")
    add_scenario(parser)
    add_site(parser)
    parser.add_argument(
        "--export",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help=f"also write a file, of the kind that its ending says: {', '.join(WRITERS)}",
    )
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> None:
    for path in arguments.export:  # before a solve that may be long
        _check_export(path, arguments)
    result = read_arguments(arguments).solve()
    written = _export(result, arguments.export)
    # The table has the warnings too.
    print_file_summaries(result.points, result.buildings, warnings=arguments.json)
    for line in written:
        print(line, file=sys.stderr)
    if arguments.json:
        print_json(result.to_dict())
        return
    for name, text in report.facts(result):
        print(f"{name:<16}{text}")
    print()
    print_table(report.budget_table(result))


def _check_export(path: Path, arguments: Namespace) -> None:
    find_writer(path.name)
    inputs = filter(
        None, (arguments.scenario, arguments.buildings, arguments.users, arguments.uavs)
    )
    for name in inputs:
        with suppress(OSError):  # a file that is not there cannot be overwritten
            if path.samefile(name):
                raise InputError(
                    f"--export would overwrite the input {quote(name, 120)}; choose another name."
                )


def _export(result: Result, paths: list[Path]) -> list[str]:
    """Write the files, or none if the result cannot give one of them. Return lines about them."""
    files, lines = {path: find_writer(path.name)(result) for path in paths}, []
    for path, contents in files.items():
        make_folder(path.parent)
        write_whole(path, contents)
        lines.append(f"Wrote {path}.")
        if find_writer(path.name) is plan_file:
            lines += [f"  {note}" for note in mission_notes(result)]
    return lines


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
