"""What a pilot must be told about a result."""

import math

from ris_core.solver.result import Result

PERMIT_HEIGHT_M = 120.0
"""The usual ceiling of drone flights that need no permit; 400 ft in some countries."""
_MOST_NAMED = 3


def flight_notes(result: Result) -> list[str]:
    """Return sentences on what flies above 120 m, if anything does, and on what the plan omits."""
    notes = [
        "The plan knows no terrain, trees or airspace: its heights are above flat ground. "
        "Check all three before you fly."
    ]
    if high := _high_aircraft(result):
        who = high[0] if len(high) == 1 else f"{', '.join(high[:-1])} and {high[-1]}"
        notes.insert(
            0,
            f"Above {PERMIT_HEIGHT_M:g} m most countries ask for a permit. That applies to {who}.",
        )
    return notes


def needs_permit(height_m: float) -> bool:
    """Return whether a height passes 120 m by more than rounding."""
    return round(height_m, 3) > PERMIT_HEIGHT_M


def _high_aircraft(result: Result) -> list[str]:
    """Return each aircraft that needs a permit with its height, or a count if they are many."""
    high = []
    place_m = result.ris_position_m or result.relay_position_m
    if place_m and needs_permit(place_m[2]):
        high.append(f"the {result.solution.link.noun} at {_meters(place_m[2])}")
    # By number, since a label may be any text, and the page rewrites names in a message.
    uavs = {m: uav.position_m[2] for m, uav in enumerate(result.uavs, 1)}
    uavs = {m: height_m for m, height_m in uavs.items() if needs_permit(height_m)}
    if len(uavs) > _MOST_NAMED:
        return [*high, f"{len(uavs)} UAVs at up to {_meters(max(uavs.values()))}"]
    return high + [f"UAV {m} at {_meters(height_m)}" for m, height_m in uavs.items()]


def _meters(height_m: float) -> str:
    """Return a height in whole meters, which is never 120 for one that passes it."""
    return f"{max(round(height_m), math.floor(PERMIT_HEIGHT_M) + 1):,} m"
