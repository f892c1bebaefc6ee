"""Arguments that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any, NoReturn

from ris_core.errors import InputError, quote
from ris_core.files.read import as_points
from ris_core.files.scenarios import ScenarioFile, read_scenario
from ris_core.methods import REGISTRY


class Parser(ArgumentParser):
    """Reports bad arguments in one line, like any other bad input."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{' '.join(message.split())}. See {self.prog} --help.")


def whole_number(low: int, high: int) -> Callable[[str], int]:
    """An argument type."""

    def read(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and low <= int(text) <= high):
            allowed = f"a whole number from {low:,} to {high:,}"
            raise ArgumentTypeError(f"must be {allowed}, not {quote(text)}")
        return int(text)

    return read


def add_scenario(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", metavar="SCENARIO.json", help="a scenario file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a setting; `ris-backhaul settings` lists them",
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_site(parser: ArgumentParser) -> None:
    parser.add_argument("--method", metavar="NAME", help=f"{', '.join(REGISTRY)} (default: paper)")
    points = parser.add_mutually_exclusive_group()
    points.add_argument("--users", metavar="FILE", help="x_m,y_m or latitude,longitude")
    points.add_argument("--uavs", metavar="FILE", help="the same, plus height_m,demand_mbps")


def read_pairs(flag: str, pairs: list[str]) -> dict[str, str]:
    """The values of a repeated KEY=VALUE flag."""
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"{flag} takes KEY=VALUE, such as height_m=200, not {quote(pair)}.")
    return {key.strip(): value for key, _, value in (pair.partition("=") for pair in pairs)}


def read_arguments(arguments: Namespace) -> ScenarioFile:
    """The scenario file, if any, with the flags laid over it."""
    changes, path = read_pairs("--set", arguments.set), arguments.scenario
    if path and path.lower().endswith((".csv", ".tsv", ".xlsx", ".geojson")):
        raise InputError(f"{quote(path, 120)} is not a scenario; put --users or --uavs before it.")
    saved = read_scenario(path) if path else ScenarioFile()
    flags = vars(arguments)
    return ScenarioFile(
        saved.scenario.replace(**changes),
        flags.get("method") or saved.method,
        as_points(flags.get("users"), flags.get("uavs")) or saved.points,
    )
