"""What a pilot must be told about a result."""

from collections.abc import Iterator

import numpy as np

from ris_core.base.errors import quote
from ris_core.base.units import format_db
from ris_core.methods import DIRECT
from ris_core.physics.sites.surroundings import BUILDING_CLEARANCE_M
from ris_core.solver.result import Result
from ris_core.solver.verdict import find_concerns, find_verdict
from ris_core.views.route import CLEARANCE_M, Route, find_route, passes_guessed_roof

PERMIT_HEIGHT_M = 120
"""The usual ceiling of drone flights that need no permit; 400 ft in some countries."""
_MOST_NAMED = 3
_NEAR_UAV_M = 25
_NOTABLE_DB = 0.1


def flight_notes(result: Result) -> list[str]:
    """Return sentences on what flies above 120 m, if anything does, and on what the plan omits."""
    unknown = (
        "The plan knows no terrain, trees or airspace: its heights are above flat ground. "
        "Check all three before you fly."
    )
    if not (high := _high_flights(result)):
        return [unknown]
    who = high[0] if len(high) == 1 else f"{', '.join(high[:-1])} and {high[-1]}"
    permit = f"Above {PERMIT_HEIGHT_M} m most countries ask for a permit. That applies to {who}."
    return [permit, unknown]


def pilot_notes(result: Result) -> list[str]:
    """Return what could spoil the link, the `flight_notes`, and what could spoil the flight."""
    notes = [
        *_doubts_about_the_link(result),
        *flight_notes(result),
        *_doubts_about_the_site(result),
    ]
    if route := find_route(result):
        notes += _hazards(result, route)
    elif indoors := indoors_text(result):
        notes.insert(0, f"Do not fly: {indoors}.")
    return notes


def route_text(result: Result, route: Route) -> str:
    """Return the route in sentences, with the altitudes that an autopilot counts."""
    cruise_m, hold_m = route.cruise_m - route.launch_m, route.place_m[2] - route.launch_m
    start = "the source's roof" if route.launch_m else "the ground at the source"
    descent = f", descend to {hold_m:z,.0f} m".replace("-", "−") if route.descends else ""
    nose = "" if result.compass_heading_deg is None else " with the nose along the heading"
    return (
        f"Take off from {start}. Counted from there, climb to {cruise_m:,.0f} m, fly "
        f"{np.hypot(*route.place_m[:2]):,.0f} m level{descent}, and hold{nose}. The mission does "
        f"not come back: set the return altitude to at least {np.ceil(cruise_m):,.0f} m."
    )


def indoors_text(result: Result) -> str | None:
    """Return a clause on the building that the platform's place is inside, if it is."""
    if (roof_m := result.solution.roof_over_platform_m) is None:
        return None
    return f"the {result.solution.link.noun}'s place is inside a building {roof_m:,.0f} m high"


def needs_permit(height_m: float) -> bool:
    """Return whether a height passes 120 m by more than rounding."""
    return round(height_m, 3) > PERMIT_HEIGHT_M


def _high_flights(result: Result) -> list[str]:
    """Return each flight that needs a permit with its height, or a count if they are many."""
    high, noun = [], result.solution.link.noun
    place_m = result.ris_position_m or result.relay_position_m
    if place_m and needs_permit(place_m[2]):
        high.append(f"the {noun} at {_meters(place_m[2])}")
    if (route := find_route(result)) and route.descends and needs_permit(route.cruise_m):
        whose = "its" if high else f"the {noun}'s"
        high.append(f"{whose} way over the roofs at {_meters(route.cruise_m)}")
    uavs = [uav for uav in result.uavs if needs_permit(uav.position_m[2])]
    if len(uavs) > _MOST_NAMED:
        return [*high, f"{len(uavs)} UAVs at up to {_meters(max(u.position_m[2] for u in uavs))}"]
    return high + [f"{_uav_name(uav.label)} at {_meters(uav.position_m[2])}" for uav in uavs]


def _uav_name(label: str) -> str:
    # In quotes, the page leaves a user's words as they are.
    return f"UAV {label if label.isdecimal() else quote(label)}"


def _meters(height_m: float) -> str:
    """Return a height in whole meters, which is never 120 for one that passes it."""
    return f"{max(round(height_m), PERMIT_HEIGHT_M + 1):,} m"


def needs_no_platform(result: Result) -> bool:
    """Return whether the direct link, traced through the buildings, would do in place of this."""
    solution = result.solution
    return bool(solution.method.flies and solution.fleet.city) and (
        find_verdict(solution.by(DIRECT)) == "feasible"
    )


def _doubts_about_the_link(result: Result) -> Iterator[str]:
    solution = result.solution
    if needs_no_platform(result):
        direct = solution.by(DIRECT)
        moved = " and the UAVs moved to suit it" if direct.moved.any() else ""
        yield (
            f"No {solution.link.noun} is needed here: with the direct link{moved}, "
            f"{format_db(direct.total_dbm)} dBm is enough."
        )
    yield from (concern.warning for concern in find_concerns(solution))


def _doubts_about_the_site(result: Result) -> Iterator[str]:
    solution = result.solution
    if solution.site.frame and result.scenario.source_latitude_deg is None:
        yield "The source's place is assumed; set its latitude and longitude before you fly."
    elif solution.site.frame:  # the page writes down a place that it has assumed
        yield "Every place was planned for the source's; check that yours stands just there."
    real_dbm = None if solution.site.is_own else result.full_3d_power_dbm  # else it is a concern
    if real_dbm is not None and real_dbm - result.total_power_dbm >= _NOTABLE_DB:
        yield f"The geometry in_plane ignores azimuth; real arrays need {format_db(real_dbm)} dBm."
    if result.points is None:
        yield "The UAVs serve a random drop of users, since none were given."
    if solution.fleet.city is None:
        yield "No buildings were given, so nothing here keeps clear of any."
    elif result.buildings is None:
        yield "The city is generated, so nothing here keeps clear of real buildings."
    else:
        if solution.leaves_city:
            yield "Part of the site lies beyond the file's buildings, and is taken as open ground."
        if result.buildings.guessed:
            yield "The file gives no height for some buildings; ours are guesses."


def _hazards(result: Result, route: Route) -> Iterator[str]:
    fleet, noun = result.solution.fleet, result.solution.link.noun
    if route.launch_m:
        yield (
            f"The mission's altitudes count from the source's roof, {route.launch_m:,.0f} m above "
            f"the ground. Launched from the street, the {noun} would fly that much too low."
        )
    if fleet.city:
        ends_m = np.array([(0, 0), route.place_m[:2]])
        at_launch_m, at_place_m = fleet.city.roof_m(ends_m, CLEARANCE_M)
        near = f"within about {CLEARANCE_M:g} m of a building"
        if passes_guessed_roof(fleet.city, route):
            yield "A roof under or beside the route has a guessed height; check it before you fly."
        if at_launch_m > route.launch_m:
            yield f"The take-off is {near}; watch the climb."
        if at_place_m and at_place_m + BUILDING_CLEARANCE_M > route.place_m[2]:
            yield f"The {noun} holds {near}; watch the descent."
    if (distances_m := route.distances_m(fleet.position_m[0])).min() < _NEAR_UAV_M:
        nearest = _uav_name(result.uavs[distances_m.argmin()].label)
        yield f"The {noun} comes within {np.ceil(distances_m.min()):g} m of the place of {nearest}."
