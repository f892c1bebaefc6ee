"""Top and side views, which stand in for the scene where there is no WebGL."""

from ris_core.views.charts.interactive import Figure


def flatten(scene: Figure) -> Figure:
    """The scene's lines and labels, seen from above and from the south."""
    solid = scene["layout"]["scene"]
    x, y, z = (
        {"title": {"text": title}, "range": solid[f"{axis}axis"]["range"]}
        for axis, title in zip("xyz", ("x, east (m)", "y, north (m)", "Height (m)"), strict=True)
    )
    traces, labels = [], []
    for upright, on in (("y", "y"), ("z", "y2")):
        for trace in scene["data"]:
            if trace["type"] == "scatter3d":
                traces += _by_color(trace, upright, on)
        for label in solid["annotations"]:
            if label["showarrow"] and upright == "z":  # its words would lie on the axis
                continue
            flat = {key: value for key, value in label.items() if key != "z"}
            labels.append(flat | {"y": label[upright], "yref": on})
    corner = {"xref": "paper", "yref": "paper", "x": 0.01, "showarrow": False, "yanchor": "top"}
    labels += [{**corner, "text": "Top view", "y": 1}, {**corner, "text": "Side view", "y": 0.37}]
    layout = {
        "xaxis": {**x, "anchor": "y2"},
        "yaxis": {**y, "domain": [0.42, 1]},
        "yaxis2": {**z, "domain": [0, 0.37]},
        "annotations": labels,
        "showlegend": False,
        "margin": {"l": 56, "r": 16, "t": 10, "b": 40},
        "uirevision": "flat",
    }
    return {"data": traces, "layout": layout}


def _by_color(trace: Figure, upright: str, on: str) -> list[Figure]:
    """A flat line can have only one color."""
    colors = trace["line"]["color"]
    colors = [colors] * len(trace["x"]) if isinstance(colors, str) else colors
    return [
        {key: trace[key] for key in ("name", "hoverinfo", "hovertext") if key in trace}
        | {
            "type": "scatter",
            "mode": "lines+markers" if "hovertext" in trace else "lines",
            "x": [x if its == color else None for x, its in zip(trace["x"], colors, strict=True)],
            "y": trace[upright],
            "yaxis": on,
            "line": {"color": color, "width": trace["line"]["width"] / 2},
            "marker": {"color": color},
        }
        for color in dict.fromkeys(colors)
    ]
