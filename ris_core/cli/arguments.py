"""Arguments that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError, OptionError, quote
from ris_core.base.points import NOUN, Points
from ris_core.base.scenario import MAX_RANGE_M, Scenario
from ris_core.files.buildings import crop_arguments, read_buildings
from ris_core.files.buildings.layer import FLAGS as BUILDING_FLAGS
from ris_core.files.options import FLAGS
from ris_core.files.read import read_points
from ris_core.methods import REGISTRY
from ris_core.solver.scenario_file import ScenarioFile, read_scenario

_POINTS_SUFFIXES = (".csv", ".tsv", ".xlsx", ".geojson", ".kml", ".kmz", ".gpx")


class Parser(ArgumentParser):
    """A parser that reports bad arguments in one line, like any other bad input."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{' '.join(message.split())}. See {self.prog} --help.")


def whole_number(low: int, high: int) -> Callable[[str], int]:
    """Return an argparse type that accepts a whole number from `low` to `high`."""

    def read(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and low <= int(text) <= high):
            allowed = f"a whole number from {low:,} to {high:,}"
            raise ArgumentTypeError(f"must be {allowed}, not {quote(text)}")
        return int(text)

    return read


def add_scenario(parser: ArgumentParser) -> None:
    """Add the arguments for the scenario file, its settings and its buildings, and --json."""
    parser.add_argument("scenario", nargs="?", metavar="SCENARIO.json", help="a scenario file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a setting; `ris-backhaul settings` lists them",
    )
    parser.add_argument("--buildings", metavar="FILE", help="footprints with heights")
    town = parser.add_argument_group("what the file of buildings may leave unsaid")
    town.add_argument("--height-field", metavar="NAME", help="the field that holds the height")
    town.add_argument("--height-unit", metavar="UNIT", help="m, ft or cm")
    town.add_argument(
        "--roofs-above-sea",
        action="store_true",
        help="subtract the file's ground levels, or else --ground-elevation",
    )
    town.add_argument(
        "--within",
        type=whole_number(1, MAX_RANGE_M),
        metavar="METERS",
        help="of a whole city, how far from the source to keep (default: as far as the site goes)",
    )
    either = parser.add_argument_group("what the buildings or the points may leave unsaid")
    either.add_argument(
        FLAGS["ground_elevation_m"],
        dest="ground_elevation_m",
        metavar="METERS",
        help="the ground's, for heights above sea level",
    )
    either.add_argument(
        FLAGS["crs"],
        metavar="EPSG:CODE",
        help="the system of projected coordinates, such as EPSG:32632",
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_site(parser: ArgumentParser) -> None:
    """Add the arguments for the method and for a file of users or UAVs."""
    parser.add_argument("--method", metavar="NAME", help=f"{', '.join(REGISTRY)} (default: paper)")
    add_points(parser)


def add_points(parser: ArgumentParser) -> None:
    """Add the arguments for a file of users or UAVs."""
    points = parser.add_mutually_exclusive_group()
    points.add_argument("--users", metavar="FILE", help="x_m,y_m or latitude,longitude")
    points.add_argument("--uavs", metavar="FILE", help="the same, plus height_m,demand_mbps")
    reading = parser.add_argument_group("what that file may leave unsaid")
    for name, metavar, meaning in (
        ("encoding", "NAME", "of the text, such as cp1250"),
        ("demand_mbps", "MBPS", "one demand for every UAV"),
        ("weight", "COLUMN", "the column that says how many users each row stands for"),
    ):
        reading.add_argument(FLAGS[name], dest=name, metavar=metavar, help=meaning)


def read_pairs(flag: str, pairs: list[str]) -> dict[str, str]:
    """Return the values of a repeated KEY=VALUE flag, by key."""
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"{flag} takes KEY=VALUE, such as height_m=200, not {quote(pair)}.")
    return {key.strip(): value for key, _, value in (pair.partition("=") for pair in pairs)}


def read_arguments(arguments: Namespace) -> ScenarioFile:
    """Return the scenario file, or the defaults without one, with the flags applied over it."""
    changes, path = read_pairs("--set", arguments.set), arguments.scenario
    if path and path.lower().endswith(_POINTS_SUFFIXES):
        raise InputError(
            f"{quote(path, 120)} is not a scenario; put --users, --uavs or --buildings before it."
        )
    saved = read_scenario(path) if path else ScenarioFile()
    flags, scenario = vars(arguments), saved.scenario.replace(**changes)
    points = _read_points(flags) or saved.points
    buildings = _read_buildings(flags, scenario, points) or saved.buildings
    return ScenarioFile(scenario, flags.get("method") or saved.method, points, buildings)


def _read_points(flags: dict[str, Any]) -> Points | None:
    options = {name: flags.get(name) for name in FLAGS}
    shared = ("crs", "ground_elevation_m") if flags["buildings"] else ()
    for kind in NOUN:
        if flags.get(kind) is not None:
            return _with_own_crs(partial(read_points, flags[kind], kind), options, bool(shared))
    for name, value in options.items():
        if value is not None and name not in shared:
            raise InputError(f"{FLAGS[name]} is about a file; give --users or --uavs too.")
    return None


def _with_own_crs(read: Callable[..., Points], options: dict[str, Any], is_shared: bool) -> Points:
    """Read the points, ignoring --crs if they are in degrees: it may be for the buildings."""
    if is_shared and options["crs"]:
        with suppress(InputError):
            if (points := read(**options | {"crs": None})).geographic:
                return points
    return read(**options)


def _read_buildings(
    flags: dict[str, Any], scenario: Scenario, points: Points | None
) -> Buildings | None:
    if flags["buildings"] is None:
        for name, flag in {**BUILDING_FLAGS, "within": "--within"}.items():
            if flags[name]:
                raise InputError(f"{flag} is about a file; give --buildings too.")
        return None
    options = {name: flags[name] for name in (*BUILDING_FLAGS, "ground_elevation_m")}
    options |= crop_arguments(scenario, points) | (
        {"within_m": flags["within"]} if flags["within"] else {}
    )
    read = partial(read_buildings, flags["buildings"], **options)
    if not (flags["crs"] and (flags.get("users") or flags.get("uavs"))):
        return read(crs=flags["crs"])
    try:
        return read()  # --crs may be there for the points
    except OptionError as error:
        if error.option != "crs":
            raise
        return read(crs=flags["crs"])
