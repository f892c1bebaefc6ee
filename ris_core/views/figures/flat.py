"""Top and side views, which stand in for the scene where there is no WebGL."""

from ris_core.views.charts.interactive import Figure, legend


def flatten(scene: Figure) -> Figure:
    """The same traces, seen from above and from the south."""
    axes = {name: scene["layout"]["scene"][f"{name}axis"] for name in "xyz"}
    axes = {name: {"title": axis["title"], "range": axis["range"]} for name, axis in axes.items()}
    traces = []
    for upright, on in (("y", "y"), ("z", "y2")):
        for trace in scene["data"]:
            flat = {key: value for key, value in trace.items() if key not in ("z", "hovertemplate")}
            flat |= {
                "type": "scatter",
                "y": trace[upright],
                "yaxis": on,
                "legendgroup": trace["name"],
            }
            flat |= {"showlegend": trace["showlegend"] and on == "y", "textposition": "top center"}
            if on == "y" and trace.get("text", [])[:1] == ["Source"]:  # the RIS is right above it
                flat["textposition"] = ["bottom center", "top center"]
            if line := trace.get("line"):
                flat["line"] = {**line, "width": line["width"] / 2}
            if marker := trace.get("marker"):
                flat["marker"] = {**marker, "size": marker["size"] * 1.7}
            traces.append(flat)
    corner = {"xref": "paper", "yref": "paper", "x": 0.01, "showarrow": False, "yanchor": "top"}
    layout = {
        "xaxis": {**axes["x"], "anchor": "y2"},
        "yaxis": {**axes["y"], "domain": [0.42, 1]},
        "yaxis2": {**axes["z"], "domain": [0, 0.37]},
        "annotations": [
            {**corner, "text": "Top view", "y": 1},
            {**corner, "text": "Side view", "y": 0.37},
        ],
        "legend": legend(),
        "margin": {"l": 56, "r": 16, "t": 30, "b": 40},
        "uirevision": "flat",
    }
    return {"data": traces, "layout": layout}
