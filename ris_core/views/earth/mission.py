"""The platform's route as a QGroundControl plan, for a PX4 multicopter.

The heading is each item's yaw. MAV_CMD_CONDITION_YAW is not among the commands that PX4 accepts.
"""

from typing import Any

from ris_core.base.errors import InputError
from ris_core.files.write import to_json
from ris_core.solver.result import Result
from ris_core.views.earth.features import Vertex, earth_frame, on_earth
from ris_core.views.flight import indoors_text, pilot_notes, route_text
from ris_core.views.report import verdict
from ris_core.views.route import Route, find_route

# MAVLink's MAV_CMD_NAV_*, MAV_FRAME_GLOBAL_RELATIVE_ALT, MAV_AUTOPILOT_PX4 and MAV_TYPE_QUADROTOR
_WAYPOINT, _LOITER_UNLIM, _TAKEOFF = 16, 17, 22
_ABOVE_LAUNCH, _PX4, _QUADROTOR = 3, 12, 2
_RELATIVE = 1
"""QGroundControl's own code for altitudes above the launch point."""
_PAUSE_S = 2
"""A stop at a waypoint, without which the autopilot rounds the corner."""


def plan_file(result: Result) -> bytes:
    """Return a mission that takes off at the source, and holds the platform's place and heading."""
    route, heading_deg = _flyable_route(result), result.compass_heading_deg
    above_launch_m = route.corners_m - [0, 0, route.launch_m]
    home, top, over, place = on_earth(earth_frame(result), above_launch_m)
    steps = [(_TAKEOFF, top, None), (_WAYPOINT, over, heading_deg)]
    if route.descends:
        steps.append((_WAYPOINT, place, heading_deg))
    steps.append((_LOITER_UNLIM, place, heading_deg))
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "QGroundControl",
        "notes": mission_notes(result),  # the format has no comments; readers skip this key
        "mission": {
            "version": 2,
            "firmwareType": _PX4,
            "vehicleType": _QUADROTOR,
            "globalPlanAltitudeMode": _RELATIVE,
            "cruiseSpeed": 15,
            "hoverSpeed": 5,
            # Its altitude is above sea level, which we do not know. It is only for the display.
            "plannedHomePosition": [home[1], home[0], 0],
            "items": [_item(number, *step) for number, step in enumerate(steps, 1)],
        },
        "geoFence": {"version": 2, "circles": [], "polygons": []},
        "rallyPoints": {"version": 2, "points": []},
    }
    return f"{to_json(plan)}\n".encode()


def mission_notes(result: Result) -> list[str]:
    """Return what must be said with a mission, since a ground station shows only its items."""
    return [*mission_summary(result), *pilot_notes(result)]


def mission_summary(result: Result) -> list[str]:
    """Return sentences on whether the mission is worth flying, and on what it does."""
    useless = "" if result.feasible else " It can be flown, but the link will not carry the demand."
    notes = [f"{verdict(result)}.{useless}", route_text(result, _flyable_route(result))]
    if result.tilt_deg:
        notes.append(f"The mission sets no tilt: mount the RIS at {result.tilt_deg:g}°.")
    return notes


def _flyable_route(result: Result) -> Route:
    if route := find_route(result):
        return route
    if indoors := indoors_text(result):
        raise InputError(
            f"There is no mission, since {indoors}; raise height_m, or let optimized find a place."
        )
    raise InputError(
        f"{result.method} has no RIS or relay to fly, so there is no mission; choose another "
        "method, or save the UAVs' places as KML."
    )


def _item(number: int, command: int, vertex: Vertex, yaw_deg: float | None) -> dict[str, Any]:
    """Return a simple item. A yaw of None is MAVLink's NaN, which leaves it to the autopilot."""
    longitude, latitude, altitude_m = vertex
    hold_s = _PAUSE_S if command == _WAYPOINT else 0
    return {
        "type": "SimpleItem",
        "doJumpId": number,
        "command": command,
        "frame": _ABOVE_LAUNCH,
        "params": [hold_s, 0, 0, yaw_deg, latitude, longitude, altitude_m],
        "autoContinue": True,
        "Altitude": altitude_m,
        "AltitudeMode": _RELATIVE,
        "AMSLAltAboveTerrain": None,
    }
