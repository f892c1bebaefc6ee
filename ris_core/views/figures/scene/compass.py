"""The scene's north arrow and scale.

In perspective no bar on the screen is true everywhere, so both lie on the ground and turn with it.
They are just off its near edge, where no building hides them and they hide nothing.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ris_core.base.units import Floats
from ris_core.views.figures.frame import length_text, round_length_m
from ris_core.views.figures.scene.mesh import Mesh, block
from ris_core.views.figures.scene.stage import OBLIQUE_TURN_DEG, Stage

_INK, _PALE = ("#465362", "#c9d2dd"), ("#aab4c0", "#6b7888")
_HEAD = np.array([[(0, 1.5, 0), (-0.7, 0, 0), (0.7, 0, 0)]])
_SHAFT = block((0, -0.85, 0), (0.35, 1.7, 0))[:1]
_OFF_EDGE, _WORDS, _ARROW = 2.2, 2.6, 2.9
"""In glyphs: from the ground to the row, from the scale to its words, and to the arrow."""


class Compass(NamedTuple):
    """Places (3,): the scale's words, its two ends and the arrow in a row, and the letter N."""

    words_m: Floats
    start_m: Floats
    end_m: Floats
    arrow_m: Floats
    letter_m: Floats


def grid_step_m(stage: Stage) -> float:
    """Return the length of the scale and the grid's spacing. The ground is 4 to 10 of them."""
    return round_length_m(stage.span_m / 10)


@lru_cache(maxsize=256)
def compass(stage: Stage) -> Compass:
    """Return the row, by the edge nearest the region among those that face the first camera."""
    edges_m, region_m = np.reshape(stage.box, (2, 2)), np.array(stage.region_m)
    eye = np.arctan2(region_m[1], region_m[0]) + np.radians(OBLIQUE_TURN_DEG)
    toward = np.array([np.cos(eye), np.sin(eye)])
    near_m = np.where(toward > 0, edges_m[1], edges_m[0])
    across = int(np.where(np.abs(toward) > 0.5, np.abs(near_m - region_m), np.inf).argmin())
    along, unit_m = 1 - across, stage.glyph_m[0]
    row_m = np.cumsum([0, _WORDS * unit_m, grid_step_m(stage), _ARROW * unit_m])
    low_m, high_m = edges_m[:, along]
    # Beside the region, and toward the source, so that the camera need not back away for it.
    first_m = region_m[along] - row_m[-1] * (1 if region_m[along] > 0 else 0)
    first_m = np.clip(first_m, low_m, max(low_m, high_m - row_m[-1]))
    places_m = np.zeros((len(row_m), 3))
    places_m[:, along] = first_m + row_m
    places_m[:, across] = near_m[across] + np.sign(toward[across]) * _OFF_EDGE * unit_m
    words_m, start_m, end_m, arrow_m = places_m
    return Compass(words_m, start_m, end_m, arrow_m, np.add(arrow_m, [0, _ARROW * unit_m, 0]))


def add_compass(mesh: Mesh, stage: Stage) -> None:
    """Add the scale, in a dark and a pale half, and the arrow."""
    row, unit = compass(stage), stage.glyph_m
    half_m = (row.end_m - row.start_m) / 2
    sides_m = np.where(half_m > 0, half_m, unit * [0.4, 0.4, 0.12])
    for share, color in ((0.5, _INK), (1.5, _PALE)):
        mesh.faces(block(row.start_m + share * half_m, sides_m), color, 1)
    for part in (_HEAD, _SHAFT):
        mesh.faces(row.arrow_m + part * unit, _INK, 1)


def outline_m(stage: Stage) -> Floats:
    """Return the points (points, 3) that a camera must show, to show all of it."""
    around_m = np.array([(x, y, 0) for x in (-1.8, 1.8) for y in (-1.8, 1.8)]) * stage.glyph_m
    return np.asarray(np.array(compass(stage))[:, None] + around_m).reshape(-1, 3)


def compass_words(stage: Stage) -> list[tuple[str, Floats]]:
    """Return the words of the scale and the arrow, each with its place."""
    row = compass(stage)
    return [(length_text(grid_step_m(stage)), row.words_m), ("N", row.letter_m)]
