"""What a color means, in the scene, the beam, the map and the tables alike."""

from ris_core.solver.result import Result
from ris_core.views.charts.spec import BLOCKED, CLEAR, part_color


def part_or_clear(result: Result, part: int | None) -> str:
    """A sub-array's color, or the color of a clear hop where the array is whole."""
    return CLEAR if part is None or result.full_array is not False else part_color(part)


def uav_colors(result: Result) -> list[str]:
    """Each UAV's. What is blocked also gets dashes or a cross, for color-blind readers."""
    return [
        BLOCKED if uav.line_of_sight is False else part_or_clear(result, uav.subarray)
        for uav in result.uavs
    ]
