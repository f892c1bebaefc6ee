"""Plotly and Dash's polyfill, cut down to what the page uses.

Whole, they take a browser longer to start than all the rest of the page. Plotly's own smaller
builds each lack some of our traces, and making another would need Node.js. Both libraries are lists
of modules that start when first called, so those that nothing calls can go. This leans on how the
pinned releases are built.
"""

import re
from functools import cache
from importlib.resources import files

TRACES = ("scatter", "bar", "heatmap", "contour", "scatterpolar", "scatter3d", "mesh3d")
"""The kinds of trace that the page can draw. Any other of Plotly's can be added."""
_COMPILE_AHEAD = "//# allFunctionsCalledOnLoad\n"  # Chromium then does it on another thread
_EDITS = {
    # A scene is drawn a second time, to tell what lies under the pointer: only if that is over it.
    "H&&(H=!1,he())": 'H&&E.matches(":hover")&&(H=!1,he())',
    # The camera keeps its speed until the next frame, so a slow one would fling it.
    "u(M[A],x[A],g[b]+T*w[b])": "u(M[A],x[A],g[b])",
    # And a notch of the wheel zooms by the milliseconds since the last frame.
    "*(C-g.lastT())/20": "*Math.min(C-g.lastT(),32)/20",
}


@cache
def polyfill() -> str:
    """Browsers that run Plotly lack only module 305, the runtime for Dash's generators."""
    whole = files("dash").joinpath("deps/polyfill@7.12.1.min.js").read_text(encoding="utf-8")
    return whole.replace(",{},[306]);", ",{},[305]);")


@cache
def plotly() -> str:
    """`W` wraps a CommonJS module, and `Ea` an ES module."""
    whole = files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")
    # Without the wrapper for other module systems, inside which it would be parsed twice.
    notice, code = whole[: whole.index("*/") + 2], whole[whole.index("var Plotly=") :]
    for theirs, ours in _EDITS.items():
        code = code.replace(theirs, ours)
    head, *parts, entry = re.split(r"(?=var [\w$]+=W\()", code.split("window.Plotly =")[0])
    names = [_before(r"=(?:W|Ea)\(", part) for part in parts]
    parts = [
        f"var {own[0]}=()=>{{}};" if ".maplibregl-map{" in part else part  # a map's style sheet
        for own, part in zip(names, parts, strict=True)
    ]
    home = {name: index for index, own in enumerate(names) for name in own}
    wanted = [
        f"{own[0]}()"
        for own, part in zip(names, parts, strict=True)
        if set(re.findall(r'moduleType:"trace",name:"(\w+)"', part)) & set(TRACES)
    ]
    entry = re.sub(r"\.register\(\[.*?\]\)", f".register([{','.join(wanted)}])", entry, count=1)

    head = head.replace("{", '{"use strict";', 1)
    used, unread = set[int](), [entry]
    while unread:
        new = {home[name] for name in _before(r"\(\)", unread.pop()) if name in home} - used
        used |= new
        unread += [parts[index] for index in new]
    return "".join([_COMPILE_AHEAD, notice, head, *(parts[index] for index in sorted(used)), entry])


def _before(pattern: str, code: str) -> list[str]:
    """The name in front of each match. Looking for names first is slower."""
    ends = (code[max(0, match.start() - 8) : match.start()] for match in re.finditer(pattern, code))
    return [re.split(r"[^\w$]", end)[-1] for end in ends]
