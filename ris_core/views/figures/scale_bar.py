"""A scale bar and a north arrow, for a picture from above."""

import numpy as np

from ris_core.base.units import Floats, length
from ris_core.physics.city.city import Box
from ris_core.views.charts.interactive import Figure
from ris_core.views.figures.frame import length_text, round_length_m

# On a plate of their own, they read the same over any map and in either theme.
_INK, _PLATE = "#1d2733", "rgba(255,255,255,0.85)"
_RIM = {"color": "#fff", "width": 1.2}


def scale_bar(box: Box, *marks_m: Floats, stretched: bool = False) -> tuple[Figure, list[Figure]]:
    """Return the bar's shape, and the annotations of its length and of north.

    They take the corner of `box` that is clearest of `marks_m`, each (marks, 2), of which the
    earlier matter more.
    If the picture is `stretched`, the words say that the bar holds only along x.
    """
    west, south, east, north = box
    bar_m, inset_m = round_length_m((east - west) / 10), (east - west) / 60
    corners = [(1, 1), (-1, 1), (1, -1), (-1, -1)]  # each as the way inward from it
    starts_m = np.array(
        [(west if x > 0 else east, south if y > 0 else north) for x, y in corners]
    ) + np.multiply(corners, inset_m)
    middles_m = starts_m + np.multiply(corners, [0.7 * bar_m, 0])
    clear_m = [length(middles_m[:, None] - at).min(axis=1, initial=1.6 * bar_m) for at in marks_m]
    best = max(range(len(corners)), key=lambda corner: [one[corner] for one in clear_m])
    (right, up), (x_m, y_m) = corners[best], starts_m[best].tolist()
    end_m = x_m + right * bar_m
    bar = {"type": "rect", "x0": x_m, "x1": end_m, "fillcolor": _INK, "line": _RIM}
    bar |= {"ysizemode": "pixel", "yanchor": y_m, "y0": 0, "y1": 5 * up}
    plate = {"showarrow": False, "bgcolor": _PLATE, "font": {"color": _INK}, "borderpad": 0}
    plate |= {"y": y_m, "yanchor": "bottom" if up > 0 else "top", "yshift": 5 * up}
    words = length_text(bar_m) + (" east" if stretched else "")
    beside = {"x": end_m, "xanchor": "left" if right > 0 else "right", "xshift": 8 * right}
    return bar, [
        plate | {"text": words, "x": end_m, "xanchor": "right" if right > 0 else "left"},
        plate | {"text": "<b>↑N</b>"} | beside,
    ]
