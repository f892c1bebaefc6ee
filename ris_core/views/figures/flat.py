"""Top and side views, which stand in for the scene where there is no WebGL."""

import numpy as np

from ris_core.solver.result import Result
from ris_core.views.charts.interactive import Figure, paths_trace
from ris_core.views.figures.scale_bar import scale_bar
from ris_core.views.figures.scene import rays, town
from ris_core.views.figures.scene.stage import Stage

_BUILT = {"mode": "none", "fill": "toself", "fillcolor": "rgba(135,148,163,0.35)"}


def top_and_side_views(scene: Figure, result: Result) -> Figure:
    """Return the lines, labels and buildings of `result`'s scene, from above and from the south."""
    solid = scene["layout"]["scene"]
    x, y, z = (
        {"title": {"text": title}, "range": solid[f"{axis}axis"]["range"]}
        for axis, title in zip("xyz", ("x, east (m)", "y, north (m)", "Height (m)"), strict=True)
    )
    traces, labels = _buildings(result), []
    side = "Side view, with the buildings under the hops" if traces else "Side view"
    for upright, on in (("y", "y"), ("z", "y2")):
        for trace in scene["data"]:
            if trace["type"] == "scatter3d":
                traces += _by_color(trace, upright, on)
        for label in solid["annotations"]:
            if label.get("name") == "compass":
                continue
            # From the side, these would lie on the axis or on one another.
            is_direct = label.get("arrowhead") == 0
            if upright == "z" and (is_direct or label.get("name") == "minor"):
                continue
            flat = {key: value for key, value in label.items() if key != "z"}
            labels.append(flat | {"y": label[upright], "yref": on})
    corner = {"xref": "paper", "yref": "paper", "x": 0.01, "showarrow": False, "yanchor": "top"}
    labels += [{**corner, "text": "Top view", "y": 1}, {**corner, "text": side, "y": 0.37}]
    (west, east), (south, north) = x["range"], y["range"]
    bar, words = scale_bar((west, south, east, north), stretched=True)
    layout = {
        "xaxis": {**x, "anchor": "y2"},
        "yaxis": {**y, "domain": [0.42, 1]},
        "yaxis2": {**z, "domain": [0, 0.37]},
        "annotations": labels + words,
        "shapes": [bar],
        "showlegend": False,
        "margin": {"l": 56, "r": 16, "t": 36, "b": 40},  # the page has buttons along the top
        "uirevision": "flat",
        "meta": {"hasMoves": scene["layout"]["meta"]["hasMoves"]},
    }
    return {"data": traces, "layout": layout}


def _buildings(result: Result) -> list[Figure]:
    """Return the buildings' traces: all from above, and from the side those under a hop.

    From the side, the whole skyline would seem to block every hop.
    """
    prisms, _ = town.outlines(result.solution.site.city, Stage.around(result).box)
    if not prisms:
        return []
    import shapely  # slow to import, and only a city needs it

    traces = [paths_trace("Buildings", [ring for prism in prisms for ring in prism.rings]) | _BUILT]
    tracks = shapely.linestrings(np.array([hop for hop, _ in rays.hops(result)])[..., :2])
    _, under = shapely.STRtree(town.polygons(prisms)).query(tracks, "intersects")
    fronts = []
    for prism in (prisms[index] for index in np.unique(under)):
        west, east = prism.rings[0][:, 0].min(), prism.rings[0][:, 0].max()
        fronts.append([(west, 0), (east, 0), (east, prism.height_m), (west, prism.height_m)])
    if fronts:
        traces.append(paths_trace("Under the hops", fronts) | _BUILT | {"yaxis": "y2"})
    return traces


def _by_color(trace: Figure, upright: str, on: str) -> list[Figure]:
    """Return a 3D line as one 2D trace for each color, since a 2D line can have only one."""
    colors = trace["line"]["color"]
    colors = [colors] * len(trace["x"]) if isinstance(colors, str) else colors
    return [
        {key: trace[key] for key in ("name", "hoverinfo", "hovertext") if key in trace}
        | {
            "type": "scatter",
            "mode": "lines+markers" if "hovertext" in trace else trace["mode"],
            "x": [x if its == color else None for x, its in zip(trace["x"], colors, strict=True)],
            "y": trace[upright],
            "yaxis": on,
            "line": {"color": color, "width": trace["line"]["width"] / 2},
            "marker": trace.get("marker", {"color": color}),
        }
        for color in dict.fromkeys(colors)
    ]
