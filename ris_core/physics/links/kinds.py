"""The kind of link that a scenario's surface makes."""

from ris_core.base.scenario import Scenario
from ris_core.physics.links.amplified import AmplifiedLink
from ris_core.physics.links.surface import SurfaceLink


def surface_kind(scenario: Scenario) -> type[SurfaceLink]:
    """Every method builds its surface with this."""
    return SurfaceLink if scenario.max_gain_db is None else AmplifiedLink
