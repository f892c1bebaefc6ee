"""The `ris-backhaul` command."""

import os
import sys
from collections.abc import Sequence

from ris_core.base.errors import InputError
from ris_core.base.version import __version__
from ris_core.cli import searches, slide, solve, study
from ris_core.cli.arguments import Parser
from ris_core.cli.output import replace_unprintable_characters


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status.

    That is 0 for any result, infeasible too; 2 for bad input; and 130 if interrupted.
    """
    parser = Parser(prog="ris-backhaul", description="Design backhaul through a flying RIS.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (solve, study, searches, slide):
        module.register(commands)
    solve.register_settings(commands)
    replace_unprintable_characters()
    try:
        arguments = parser.parse_args(argv)
        arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"ris-backhaul: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        print("\nris-backhaul: interrupted.", file=sys.stderr)
        return 130
    return 0
