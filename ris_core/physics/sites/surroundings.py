"""The city around a site, and how the source and the UAVs are raised above its roofs."""

from dataclasses import replace

import numpy as np

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError, quote
from ris_core.base.points import MapFrame
from ris_core.base.scenario import MAX_RANGE_M, Scenario
from ris_core.base.units import Floats
from ris_core.physics.city.city import City
from ris_core.physics.city.footprints import Footprints, placed_city
from ris_core.physics.city.generated import generated_city
from ris_core.physics.sites.fleet import Fleet

MAST_M = 3.0
BUILDING_CLEARANCE_M = 5.0
_SOURCE_WEST_M = 500.0


def has_city(scenario: Scenario, buildings: Buildings | None) -> bool:
    return buildings is not None or scenario.city == "generated"


def source_deg(scenario: Scenario) -> tuple[float, float] | None:
    """Return the source's (longitude, latitude), or None if they are not set."""
    longitude, latitude = scenario.source_longitude_deg, scenario.source_latitude_deg
    if longitude is None and latitude is None:
        return None
    if longitude is None or latitude is None:
        raise InputError("Set both source_latitude_deg and source_longitude_deg, or neither.")
    return longitude, latitude


def default_frame(scenario: Scenario, buildings: Buildings | None) -> MapFrame | None:
    """Return the projection of a site without geographic points, or None if it is not known."""
    if scenario.source_longitude_deg is not None and scenario.source_latitude_deg is not None:
        return MapFrame((scenario.source_longitude_deg, scenario.source_latitude_deg))
    return None if buildings is None else MapFrame(buildings.middle_deg, (_SOURCE_WEST_M, 0))


def find_city(
    scenario: Scenario, buildings: Buildings | None, frame: MapFrame | None = None
) -> City | None:
    """Return the city of `buildings`, or else the scenario's generated city, or None.

    `frame` is the projection of a site's geographic points.
    """
    if buildings is None:
        generated = scenario.city == "generated"
        return generated_city(scenario.environment, scenario.seed) if generated else None
    source = source_deg(scenario)
    frame = frame or (MapFrame(source) if source else None)
    if frame is None:
        return Footprints((_SOURCE_WEST_M, 0), 0, buildings)
    city = placed_city(buildings, frame)
    if (away_m := float(np.hypot(*city.origin_m))) > MAX_RANGE_M:
        longitude, latitude = buildings.middle_deg
        swapped_m = frame.to_meters(np.array([latitude]), np.array([longitude]))
        remedy = "Use files and settings of one place."
        if np.hypot(*swapped_m[0]) < MAX_RANGE_M:
            remedy = "Latitude and longitude look swapped, there or in the buildings' file."
        blamed = "source_latitude_deg and source_longitude_deg" if source else "the points"
        raise InputError(
            f"The buildings, at latitude {latitude:.4f} and longitude {longitude:.4f}, lie "
            f"{away_m / 1000:,.0f} km from {blamed}. {remedy}"
        )
    return city


def site_shift_m(scenario: Scenario) -> Floats:
    """Return (2,) how far east and north the site moves, as seen from a source that was moved."""
    return -np.array([scenario.source_east_m, scenario.source_north_m])


def place_in_city(scenario: Scenario, fleet: Fleet, city: City | None) -> Fleet:
    """Return `fleet` in `city`, with the source at its height, or on a roof mast if indoors.

    The source stays over the origin, so to move it, all else moves the other way.
    """
    if (shift_m := site_shift_m(scenario)).any():
        fleet = fleet.moved(shift_m)
        if scenario.geometry == "in_plane":
            east_m, north_m = fleet.center_m[0]
            fleet = replace(fleet, bearing_deg=float(np.degrees(np.arctan2(north_m, east_m))))
        city = city and replace(city, origin_m=tuple((city.origin_m + shift_m).tolist()))
    height_m = scenario.source_height_m
    if city is None and not height_m:
        return fleet
    if city and height_m < (roof_m := float(city.roof_m(np.zeros(2)))):
        height_m = roof_m + MAST_M
    return replace(fleet, city=city, source_m=np.array([0, 0, height_m]))


def lift_above_roofs(fleet: Fleet) -> Fleet:
    """Return `fleet` with every UAV that is in or beside a building raised above its roof."""
    if fleet.city is None:
        return fleet
    roof_m = fleet.city.roof_m(fleet.position_m[..., :2], BUILDING_CLEARANCE_M)
    position_m = fleet.position_m.copy()
    lowest_m = np.where(roof_m > 0, roof_m + BUILDING_CLEARANCE_M, 0)
    position_m[..., 2] = np.maximum(position_m[..., 2], lowest_m)
    return replace(fleet, position_m=position_m)


def refuse_indoor_uavs(fleet: Fleet, labels: tuple[str, ...] | None) -> None:
    """Refuse a user's own UAVs, a fleet of one drop, if any is inside a building."""
    if fleet.city is None:
        return
    height_m, roof_m = fleet.position_m[0, :, 2], fleet.city.roof_m(fleet.position_m[0, :, :2])
    indoors = np.flatnonzero(height_m < roof_m)
    if len(indoors):
        uav = indoors[0]
        label = f" ({quote(labels[uav])})" if labels and labels[uav] else ""
        others = f" So are {len(indoors) - 1} more." if len(indoors) > 1 else ""
        raise InputError(
            f"UAV {uav + 1}{label}, at {height_m[uav]:.4g} m, is inside a building "
            f"{roof_m[uav]:.4g} m high; raise it or move it.{others}"
        )
