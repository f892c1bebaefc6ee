"""What a slide shows, on the page and in its file alike."""

from typing import NamedTuple

from ris_core.base.units import format_db
from ris_core.solver.result import Result
from ris_core.views import report
from ris_core.views.figures.wave import RECEIVER

TITLES = {
    "scene": "From the source to the UAVs, by way of the RIS",
    "map": "Where should the RIS fly?",
    "beam": "The beam of the RIS",
    "cdf": "The power over many random drops",
    "wave": "What an RIS does to a wave",
}
"""Each view, and its title until the teacher gives one."""
LONGEST_TITLE, LONGEST_NOTE = 120, 400
TONES = {"feasible": "good", "feasible_in_model": "warning", "infeasible": "bad"}


class Slide(NamedTuple):
    """The teacher's choices. The last four matter only to the view that has them."""

    view: str = "scene"
    title: str = ""
    note: str = ""
    beam: str = "sine"
    cdf: str = "power"
    phases: str = "mirror"
    receiver: str = RECEIVER


def readout(result: Result) -> str:
    """Return the total power and the verdict, in one line."""
    return f"Total power: {format_db(result.total_power_dbm)} dBm. {report.verdict(result)}."
