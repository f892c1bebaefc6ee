"""Words on one drop's surface."""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, format_db, length
from ris_core.physics.channel.geometry import local_direction
from ris_core.physics.hops import CLEARANCE_M


def unseen(scenario: Scenario, incoming_m: Floats, power_dbm: Floats) -> tuple[str, str]:
    """Which terminal is behind the surface, and the remedy."""
    if local_direction(scenario, -incoming_m)[2] <= 1e-12:
        return "The RIS cannot see the source, which is behind it.", "Reduce the tilt."
    hidden = np.flatnonzero(np.isinf(power_dbm)) + 1
    names = ", ".join(map(str, hidden[:5])) + f" and {len(hidden) - 5} more" * (len(hidden) > 5)
    return (
        f"The RIS cannot see UAV {names}: behind it, or in its plane.",
        "Raise the RIS, or change its tilt or heading to face the UAVs.",
    )


def cautions(scenario: Scenario, rays: Floats) -> list[str]:
    """On UAVs that are too near, and on grating lobes."""
    notes, gaps_m = [], length(rays)
    if gaps_m.min() < CLEARANCE_M:
        notes.append(f"The RIS is only {gaps_m.min():.0f} m from UAV {gaps_m.argmin() + 1}.")
    return notes + _grating_lobes(scenario, local_direction(scenario, rays)[:, :2])


def _grating_lobes(scenario: Scenario, sines: Floats) -> list[str]:
    """A beam repeats every 1/d̄ in sine, which matters if a copy falls in real space."""
    period = 1 / scenario.spacing_wavelengths
    spans = np.array([scenario.elements, scenario.rows]) > 1
    for axis in np.flatnonzero(spans):
        copies = sines * spans
        copies[:, axis] -= np.copysign(period, copies[:, axis])
        for uav in np.flatnonzero(length(copies) <= 1)[:1]:
            return [
                f"At a spacing of {scenario.spacing_wavelengths:g} λ, the beam to UAV "
                f"{uav + 1} has a grating lobe at "
                f"sine {format_db(copies[uav, axis], 2)}, whose power the model does not "
                "charge; 0.5 λ or less has none."
            ]
    return []
