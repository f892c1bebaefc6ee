"""Wireless backhaul through a flying reconfigurable intelligent surface.

>>> from ris_core import Scenario, solve
>>> solve(Scenario(height_m=200, elements=400)).feasible
True

The names in `__all__` are the public API; the modules below are not.
"""

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError
from ris_core.base.points import Points
from ris_core.base.scenario import Scenario
from ris_core.base.version import __version__
from ris_core.files.buildings import read_buildings
from ris_core.files.read import read_points
from ris_core.methods import REGISTRY as _REGISTRY
from ris_core.methods.custom import Design, Problem
from ris_core.physics.city.city import Prism
from ris_core.physics.matrices import Channels
from ris_core.solver.one_drop import solve
from ris_core.solver.result import Infeasibility, Result, Step, Subarray, Uav
from ris_core.solver.scenario_file import ScenarioFile, read_scenario
from ris_core.solver.searches.comparisons import compare, hardware_costs
from ris_core.solver.searches.inverse import Limit, find_limit
from ris_core.solver.searches.roofs import Roof, rank_roofs
from ris_core.studies.catalog import KINDS as _KINDS
from ris_core.studies.plotting import plot
from ris_core.studies.reproduction import reproduce
from ris_core.studies.result import Study
from ris_core.studies.run import study
from ris_core.views import exports as _exports  # noqa: F401  (it registers Result.save's writers)

METHODS = tuple(_REGISTRY)
"""The names of the built-in methods."""
STUDIES = tuple(_KINDS)
"""The names of the studies."""

__all__ = [
    "METHODS",
    "STUDIES",
    "Buildings",
    "Channels",
    "Design",
    "Infeasibility",
    "InputError",
    "Limit",
    "Points",
    "Prism",
    "Problem",
    "Result",
    "Roof",
    "Scenario",
    "ScenarioFile",
    "Step",
    "Study",
    "Subarray",
    "Uav",
    "__version__",
    "compare",
    "find_limit",
    "hardware_costs",
    "plot",
    "rank_roofs",
    "read_buildings",
    "read_points",
    "read_scenario",
    "reproduce",
    "solve",
    "study",
]
