"""Algorithm 2."""

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats
from ris_core.methods.algorithm.alignment import capped_elements, choose_beams, steer
from ris_core.methods.algorithm.placement import DELTA, at_height, fleet_xi, place
from ris_core.methods.method import Account
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def position_m(scenario: Scenario, fleet: Fleet) -> Floats:
    """(drops, 3) where the RIS hovers."""
    return at_height(place(fleet, fleet_xi(scenario.height_m, fleet)), scenario.height_m)


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    ris_m = position_m(scenario, fleet)
    return steer(scenario, fleet, ris_m, choose_beams(scenario, fleet, ris_m))


def account(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> Account:
    held = int((fleet_xi(scenario.height_m, fleet) >= DELTA).sum())
    remark = (
        f"The bound δ = 0.1 holds the RIS near the source for {held} of {fleet.counts[0]} UAVs; "
        "Theorem 2 does not apply to them."
    )
    return Account((remark,) * bool(held) + capped_elements(link))
