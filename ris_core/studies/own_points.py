"""Which studies and sweeps a user's own points allow."""

from collections.abc import Collection

from ris_core.base.errors import InputError
from ris_core.base.points import NOUN, Points
from ris_core.base.scenario import Scenario
from ris_core.physics.sites.site import uses_distance

_OF_CROWDS = ("region_m", "users", "hotspots", "hotspot_spread_m")
_OF_CELLS = ("cell_radius_m", "max_uavs", "fronthaul_mhz", "edge_power_dbm")


def check_points(
    name: str, takes_points: bool, scenario: Scenario, swept: Collection[str], points: Points
) -> None:
    """Refuse the study `name` if it cannot use points, or sweeps a setting that they override."""
    noun = NOUN[points.kind]
    if not takes_points:
        raise InputError(f"The study {name} cannot use your {noun}; leave them out.")
    overridden = {*_OF_CROWDS, *(_OF_CELLS if points.kind == "uavs" else ())}
    if not uses_distance(scenario, points):
        overridden.add("distance_m")
    for setting in swept:
        if setting in overridden:
            raise InputError(
                f"Your {noun} override {setting}, which this study sweeps; leave them out, or "
                "sweep another setting."
            )
