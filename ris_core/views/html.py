"""HTML for the files that we write: escaped fragments, and pages that open offline."""

import json
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files

from markupsafe import Markup, escape

from ris_core.views.charts.interactive import CONFIG, Figure, template
from ris_core.views.report import Table

_STYLE = """
body{font:15px/1.45 system-ui,sans-serif;color:#1d2733;max-width:68rem;margin:2rem auto;
padding:0 1rem}
table{border-collapse:collapse;margin:1rem 0;font-variant-numeric:tabular-nums}
th,td{padding:.2rem .6rem;border-bottom:1px solid #d9dee5;text-align:right}
tr>:first-child,.words td,.words th{text-align:left}.scroll{overflow:auto}
.scroll table:not(.words){font-size:.8rem}.scroll table:not(.words) :is(td,th){padding:.2rem .3rem}
.plot{height:30rem}pre{white-space:pre-wrap}.bad{color:#b3321a}.good{color:#06704f}
"""


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """Return an HTML element, as in `tag("p.note", "text", data_x=1)`.

    A child or attribute of None is left out.
    """
    element, *classes = name.split(".")
    pairs = {"class": " ".join(classes) or None, **attributes}
    opening = "".join(
        f' {key.replace("_", "-")}="{escape(value)}"'
        for key, value in pairs.items()
        if value is not None
    )
    closing = "" if element in ("img", "input", "meta") else f"</{element}>"
    return Markup(f"<{element}{opening}>{join(children)}{closing}")


def join(parts: Iterable[object]) -> Markup:
    """Return fragments and escaped text, one after another."""
    return Markup("").join(escape(part) for part in parts if part is not None)


def table(content: Table, caption: str, *, words: bool = False) -> Markup:
    """Return an HTML table that scrolls on its own, by keyboard too. `words` aligns it left."""
    head = tag("tr", *(tag("th", heading, scope="col") for heading in content.headings))
    rows = (f"<tr><td>{'</td><td>'.join(map(escape, row))}</td></tr>" for row in content.rows)
    body = tag("tbody", Markup("".join(rows)))
    inner = tag("table.words" if words else "table", tag("thead", head), body)
    return tag("div.scroll", inner, tabindex=0, role="region", aria_label=caption)


@cache
def _library() -> str:
    return files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")


def document(title: str, parts: Sequence[Markup | Figure], style: str = "") -> bytes:
    """Return a page of HTML fragments and Plotly figures, with Plotly itself inside.

    `style` is added to the style sheet.
    """
    figures = [
        {
            "data": part["data"],
            "layout": {**part["layout"], "template": template()},
            "config": CONFIG,
        }
        for part in parts
        if isinstance(part, dict)
    ]
    draw = (
        f"{_inline_json(figures)}"
        ".forEach((f, i) => Plotly.newPlot(document.querySelectorAll('.plot')[i], f))"
    )
    content = join(tag("div.plot") if isinstance(part, dict) else part for part in parts)
    scripts = [_library(), draw] if figures else []
    return _page(title, _STYLE + style, [tag("h1", title), content], scripts)


def slide_page(title: str, body: Sequence[Markup], data: object, *, plots: bool) -> bytes:
    """Return a page in which browser/slide.js plays `data`: in Plotly if `plots`, or as a wave."""
    folder = files("ris_core").joinpath("views/browser")
    slide_css, wave_css, figures, wave, slide = (
        folder.joinpath(name).read_text(encoding="utf-8")
        for name in ("slide.css", "wave.css", "figures.js", "wave.js", "slide.js")
    )
    frames = tag("script", Markup(_inline_json(data)), id="frames", type="application/json")
    scripts = [_library(), figures, slide] if plots else [wave, slide]
    return _page(title, slide_css + wave_css, [*body, frames], scripts)


def _inline_json(data: object) -> str:
    """Return JSON with "<" escaped, so that no text in it can end a script element."""
    return json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")


def _page(title: str, style: str, body: Sequence[Markup], scripts: Sequence[str]) -> bytes:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width"),
        tag("title", title),
        tag("style", Markup(style)),
    )
    code = [tag("script", Markup(script)) for script in scripts]
    page = tag("html", head, tag("body", *body, *code), lang="en")
    return f"<!DOCTYPE html>\n{page}\n".encode()
