"""Scenario files: the settings, the method, any points and buildings, in one JSON document."""

import json
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from ris_core.base.buildings import Buildings, buildings_from_dict
from ris_core.base.errors import InputError, quote, unknown_name_error
from ris_core.base.points import Points, points_from_dict
from ris_core.base.scenario import Scenario
from ris_core.base.version import __version__
from ris_core.files.buildings import as_buildings
from ris_core.files.buildings.text_formats import MAX_BUILDING_BYTES
from ris_core.files.formats.foreign import refuse_unsupported_format
from ris_core.files.text import MAX_BYTES, check_size, decode, parse_json, read_bytes
from ris_core.files.write import write_whole
from ris_core.methods import find_method
from ris_core.solver.one_drop import solve_points
from ris_core.solver.result import Result

FORMAT = 2
"""The newest, which adds buildings. A file without any is still written as format 1."""
MAX_SCENARIO_BYTES = MAX_BUILDING_BYTES
"""With buildings."""
_KEYS = ("format", "version", "scenario", "method", "points", "buildings")


@dataclass(frozen=True)
class ScenarioFile:
    """All that a result depends on, as one file holds it; see docs/files.md.

    Parameters
    ----------
    scenario : Scenario, optional
        The settings.
    method : str, default "paper"
        A name in `METHODS`.
    points : Points, optional
        Your own users or UAVs.
    buildings : Buildings, optional
        Your own buildings.

    Examples
    --------
    >>> from ris_core import ScenarioFile, read_points
    >>> ScenarioFile(points=read_points("examples/uavs.csv")).method
    'paper'
    """

    scenario: Scenario = field(default_factory=Scenario)
    method: str = "paper"
    points: Points | None = None
    buildings: Buildings | None = None

    def __post_init__(self) -> None:
        find_method(self.method)
        object.__setattr__(
            self, "buildings", as_buildings(self.buildings, self.scenario, self.points)
        )

    def solve(self) -> Result:
        """Solve what the file describes.

        Returns
        -------
        Result
            As from `solve`.

        Examples
        --------
        >>> from ris_core import ScenarioFile
        >>> ScenarioFile(method="midpoint").solve().ris_position_m
        (500.0, 0.0, 150.0)
        """
        return solve_points(self.scenario, find_method(self.method), self.points, self.buildings)

    def to_json(self) -> str:
        """Return the file's text. Every setting is written, so later defaults cannot change it."""
        if callable(self.method):
            raise InputError("A scenario file holds no code; save it with a method's name.")
        head = {
            "format": FORMAT if self.buildings else 1,
            "version": __version__,
            "method": self.method,
        }
        text = json.dumps({**head, "scenario": self.scenario.model_dump()}, indent=2)
        # On one line: indented, 20,000 points would take several times the space.
        points = json.dumps(self.points and self.points.to_dict(), ensure_ascii=False)
        text = f'{text[:-2]},\n  "points": {points}'
        check_size(len(text.encode()) + 3, "With these points and labels, the scenario")
        if self.buildings:
            compact = json.dumps(self.buildings.to_dict(), separators=(",", ":"))
            text += f',\n  "buildings": {compact}'
            _check_size_with_buildings(len(text.encode()) + 3)
        return text + "\n}\n"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the file, with every setting.

        Parameters
        ----------
        path : str or PathLike
            By custom it ends in ".json".

        Examples
        --------
        >>> from ris_core import Scenario, ScenarioFile
        >>> ScenarioFile(Scenario(height_m=200)).save("site.json")
        """
        write_whole(Path(path), self.to_json().encode())


def _check_size_with_buildings(size: int) -> None:
    if size > MAX_SCENARIO_BYTES:
        raise InputError("The scenario is over the 20 MB limit; keep fewer buildings.")


def read_scenario(path: str | PathLike[str]) -> ScenarioFile:
    """Read a scenario file of any release, or a plain JSON object of settings.

    Parameters
    ----------
    path : str or PathLike
        A file of up to 5 MB, or 20 MB with buildings.

    Returns
    -------
    ScenarioFile
        Its `solve` gives the result.

    Raises
    ------
    InputError
        If the file cannot be read, or holds a bad setting.

    Examples
    --------
    >>> from ris_core import Scenario, ScenarioFile, read_scenario
    >>> ScenarioFile(Scenario(height_m=200), "optimized").save("site.json")
    >>> read_scenario("site.json").scenario.height_m
    200.0
    """
    return parse_scenario(read_bytes(path, MAX_SCENARIO_BYTES), Path(path).name)


def parse_scenario(data: bytes, name: str) -> ScenarioFile:
    """Return the scenario in a file's contents. `name` is for messages."""
    try:
        if b'"buildings"' in data[: MAX_BYTES + 100]:
            _check_size_with_buildings(len(data))
        else:
            check_size(len(data))
        refuse_unsupported_format(data)
        text, guessed = decode(data)
        if guessed:  # we write UTF-8, so an editor has changed it, and a guess may garble labels
            raise InputError("This is not UTF-8 text; save it as UTF-8.")
        return _from_document(parse_json(text))
    except InputError as error:
        raise InputError(f"{quote(name, 120)[1:-1]}: {error}") from None


def _from_document(document: Any) -> ScenarioFile:
    if not isinstance(document, dict):
        raise InputError('A scenario is a JSON object, such as {"height_m": 200}.')
    if "format" not in document and "scenario" not in document:
        method = document.pop("method", "paper")
        return ScenarioFile(Scenario(**document), method)
    if (found := document.get("format", 1)) not in (1, FORMAT):
        raise InputError(
            f"This is format {found}, and this version reads up to {FORMAT}; upgrade ris-backhaul."
            if isinstance(found, int) and found > FORMAT
            else f"format must be the number 1 or {FORMAT}, not {quote(found)}."
        )
    for key in document:
        if key not in _KEYS:
            raise unknown_name_error("key", key, _KEYS)
    if not isinstance(document.get("scenario"), dict):
        raise InputError('scenario must be an object of settings, such as {"height_m": 200}.')
    points = None if document.get("points") is None else points_from_dict(document["points"])
    stored = document.get("buildings")
    buildings = None if stored is None else buildings_from_dict(stored)
    scenario, method = Scenario(**document["scenario"]), document.get("method", "paper")
    return ScenarioFile(scenario, method, points, buildings)
