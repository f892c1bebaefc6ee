"""An inverse question: from which roof should the source send?"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ris_core.base.errors import InputError, quote
from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, Ints, length
from ris_core.files.buildings import BuildingsLike
from ris_core.files.read import PointsLike
from ris_core.methods import DIRECT, OPTIMIZED, find_method
from ris_core.methods.custom import Designer
from ris_core.methods.method import Method
from ris_core.physics.hops import stacked_losses
from ris_core.physics.sites.site import Site
from ris_core.physics.sites.surroundings import MAST_M, site_shift_m
from ris_core.solver.one_drop import on_earth
from ris_core.solver.searches.probe import Probe, probing

WITHIN_M, MOST_ROOFS = 200, 20
LIMITS = {"within_m": 5000, "most": 1000}
_SCREENED_HOPS = 50_000


@dataclass(frozen=True)
class Roof:
    """One place for the source, as `rank_roofs` gives it.

    Attributes
    ----------
    source_east_m, source_north_m : float
        The settings that put the source there, with a `source_height_m` of 0.
    distance_m : float
        Over the ground, from where the source is now.
    height_m : float
        Of the roof. The source stands on a 3 m mast.
    is_guess : bool
        Whether the file gave that building no height.
    latitude_deg, longitude_deg : float or None
        On WGS 84, if the site's place on the Earth is known.
    total_power_dbm : float
        What the method needs from there; infinite if it has no link.
    feasible : bool
        Whether that is within the power limit.
    direct_power_dbm : float
        What the direct link needs from there, as traced.
    needs_ris : bool
        False if the direct link's verdict is "feasible".

    Examples
    --------
    >>> from ris_core import Scenario, rank_roofs
    >>> [roof] = rank_roofs(Scenario(city="generated"), "paper", most=1)
    >>> roof.distance_m <= 200
    True
    """

    source_east_m: float
    source_north_m: float
    distance_m: float
    height_m: float
    is_guess: bool
    latitude_deg: float | None
    longitude_deg: float | None
    total_power_dbm: float
    feasible: bool
    direct_power_dbm: float
    needs_ris: bool


class Ranking(NamedTuple):
    """A search's roofs so far, the best first."""

    roofs: list[Roof]
    shortlisted: int
    in_reach: int


def rank_roofs(
    scenario: Scenario | None = None,
    method: str | Designer = "optimized",
    *,
    within_m: float = WITHIN_M,
    most: int = MOST_ROOFS,
    users: PointsLike | None = None,
    uavs: PointsLike | None = None,
    buildings: BuildingsLike | None = None,
) -> list[Roof]:
    """Rank the roofs near the source as places for it, and find where no RIS is needed.

    The city and the users stay where they are. Each roof takes one solve by `method`, and one by
    `direct`.

    Parameters
    ----------
    scenario : Scenario, optional
        As for `solve`. It needs a generated city, unless `buildings` are given.
    method : str or callable, default "optimized"
        As for `solve`.
    within_m : float, default 200
        How far from the source the middle of a roof may be.
    most : int, default 20
        Of more roofs than this, half are the tallest, and half those from which the UAVs are least
        in shadow.
    users, uavs, buildings
        As for `solve`.

    Returns
    -------
    list of Roof
        By the lesser of each one's two powers, the least first.

    Raises
    ------
    InputError
        If there is no roof within that distance.

    Examples
    --------
    >>> from ris_core import Scenario, rank_roofs, solve
    >>> city = Scenario(city="generated")
    >>> best = rank_roofs(city, "paper", within_m=100)[0]
    >>> there = city.replace(source_east_m=best.source_east_m, source_north_m=best.source_north_m)
    >>> solve(there).total_power_dbm == best.total_power_dbm
    True
    """
    within_m, most = read_limit("within_m", within_m), math.ceil(read_limit("most", most))
    with probing(scenario, users, uavs, buildings) as probe:
        *_, ranking = search_roofs(probe, find_method(method), within_m, most)
    return ranking.roofs


def read_limit(name: str, value: Any, label: str = "") -> float:
    """Return one of `LIMITS` from a number or text. An error calls it by its `label`."""
    try:
        if 1 <= (number := float(str(value))) <= LIMITS[name]:
            return number
    except ValueError:
        pass
    allowed = f"a number from 1 to {LIMITS[name]:,}"
    raise InputError(f"{label or name} must be {allowed}, not {quote(value)}.")


def roof_method(method: Method) -> Method:
    """Return `method` if it searches among the buildings, and else `optimized`."""
    return method if method.surveys else OPTIMIZED


def settings_for(east_m: float, north_m: float) -> dict[str, float]:
    """Return the settings that put the source on the roof at a `Roof`'s place."""
    return {"source_east_m": east_m, "source_north_m": north_m, "source_height_m": 0}


def search_roofs(probe: Probe, method: Method, within_m: float, most: int) -> Iterator[Ranking]:
    """Yield the ranking before any roof is solved, and then after each."""
    scenario, site = probe.scenario, probe.site(probe.scenario)
    roofs_m, guesses = _find_roofs(site, within_m)
    shortlist = _shortlist(scenario, site, roofs_m, most)
    roofs: list[Roof] = []
    yield Ranking([], len(shortlist), len(roofs_m))
    for place_m, is_guess in zip(roofs_m[shortlist], guesses[shortlist], strict=True):
        east_m, north_m = (place_m[:2] - site_shift_m(scenario)).round(6).tolist()
        changes = settings_for(east_m, north_m)
        reading, direct = probe.read(method, **changes), probe.check(DIRECT, **changes)
        roofs.append(
            Roof(
                source_east_m=east_m,
                source_north_m=north_m,
                distance_m=float(length(place_m[:2])),
                height_m=float(place_m[2]),
                is_guess=bool(is_guess),
                **on_earth(site, place_m),
                total_power_dbm=reading.total_dbm,
                feasible=reading.margin_db >= 0,
                direct_power_dbm=direct.total_dbm,
                needs_ris=direct.verdict != "feasible",
            )
        )
        roofs = sorted(roofs, key=lambda roof: min(roof.total_power_dbm, roof.direct_power_dbm))
        yield Ranking(roofs, len(shortlist), len(roofs_m))


def _find_roofs(site: Site, within_m: float) -> tuple[Floats, Bools]:
    """Return (roofs, 3) a point on each uncovered roof in reach, and if its height is a guess.

    The tallest come first.
    """
    import shapely  # slow to import, and few runs need it

    if site.city is None:
        raise InputError("There are no roofs to rank; give buildings, or set city to generated.")
    prisms = site.city.prisms((-within_m, -within_m, within_m, within_m))
    outlines = [shapely.Polygon(prism.rings[0], prism.rings[1:]) for prism in prisms]
    ground_m = shapely.get_coordinates(shapely.point_on_surface(outlines)).round(1)
    heights_m = np.array([prism.height_m for prism in prisms])
    is_open = (length(ground_m) <= within_m) & (site.city.roof_m(ground_m) == heights_m)
    if not is_open.any():
        raise InputError(f"No roof lies within {within_m:,g} m of the source; look farther.")
    guesses = [prism.is_guess for prism in prisms]
    roofs = np.unique(np.column_stack([ground_m, heights_m, guesses])[is_open], axis=0)
    roofs = roofs[np.argsort(-roofs[:, 2], kind="stable")]
    return roofs[:, :3], roofs[:, 3] > 0


def _shortlist(scenario: Scenario, site: Site, roofs_m: Floats, most: int) -> Ints:
    """Return in turn the next tallest roof, and the next from which the UAVs are least hidden."""
    tallest_m = roofs_m[: max(most, _SCREENED_HOPS // int(site.fleet.counts[0]))]
    losses = stacked_losses(scenario, site.fleet, tallest_m[:, :2], tallest_m[None, :, 2] + MAST_M)
    clearest = np.argsort(losses.second_db.max(axis=1), kind="stable").tolist()
    return np.array(list(dict.fromkeys(chain(*enumerate(clearest))))[:most])
