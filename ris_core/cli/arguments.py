"""Arguments that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any, NoReturn

from ris_core.base.errors import InputError, quote
from ris_core.base.points import NOUN, Points
from ris_core.files.buildings import read_buildings
from ris_core.files.options import FLAGS
from ris_core.files.read import read_points
from ris_core.methods import REGISTRY
from ris_core.solver.scenario_file import ScenarioFile, read_scenario

_POINTS_SUFFIXES = (".csv", ".tsv", ".xlsx", ".geojson", ".kml", ".kmz", ".gpx")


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
    parser.add_argument("--buildings", metavar="FILE", help="GeoJSON footprints with heights")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_site(parser: ArgumentParser) -> None:
    parser.add_argument("--method", metavar="NAME", help=f"{', '.join(REGISTRY)} (default: paper)")
    points = parser.add_mutually_exclusive_group()
    points.add_argument("--users", metavar="FILE", help="x_m,y_m or latitude,longitude")
    points.add_argument("--uavs", metavar="FILE", help="the same, plus height_m,demand_mbps")
    reading = parser.add_argument_group("what that file may leave unsaid")
    for name, metavar, meaning in (
        ("ground_elevation_m", "METERS", "the ground's, for heights above sea level"),
        ("crs", "EPSG:CODE", "the system of projected coordinates, such as EPSG:32632"),
        ("encoding", "NAME", "of the text, such as cp1250"),
        ("demand_mbps", "MBPS", "one demand for every UAV"),
        ("weight", "COLUMN", "the column that says how many users each row stands for"),
    ):
        reading.add_argument(FLAGS[name], dest=name, metavar=metavar, help=meaning)


def read_pairs(flag: str, pairs: list[str]) -> dict[str, str]:
    """The values of a repeated KEY=VALUE flag."""
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"{flag} takes KEY=VALUE, such as height_m=200, not {quote(pair)}.")
    return {key.strip(): value for key, _, value in (pair.partition("=") for pair in pairs)}


def read_arguments(arguments: Namespace) -> ScenarioFile:
    """The scenario file, if any, with the flags laid over it."""
    changes, path = read_pairs("--set", arguments.set), arguments.scenario
    if path and path.lower().endswith(_POINTS_SUFFIXES):
        raise InputError(
            f"{quote(path, 120)} is not a scenario; put --users, --uavs or --buildings before it."
        )
    saved = read_scenario(path) if path else ScenarioFile()
    flags = vars(arguments)
    return ScenarioFile(
        saved.scenario.replace(**changes),
        flags.get("method") or saved.method,
        _read_points(flags) or saved.points,
        saved.buildings if arguments.buildings is None else read_buildings(arguments.buildings),
    )


def _read_points(flags: dict[str, Any]) -> Points | None:
    options = {name: flags.get(name) for name in FLAGS}
    for kind in NOUN:
        if flags.get(kind) is not None:
            return read_points(flags[kind], kind, **options)
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{FLAGS[name]} is about a file; give --users or --uavs too.")
    return None
