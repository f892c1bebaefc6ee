"""HTML fragments in which all text is escaped. Dash components are too slow for large tables."""

import re
from collections.abc import Iterable

from markupsafe import Markup, escape

from ris_core.methods.method import Method
from ris_core.views.report import Table


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """`tag("p.note", "text", data_x=1)`. A child or attribute of None is left out."""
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
    """Fragments and text, one after another."""
    return Markup("").join(escape(part) for part in parts if part is not None)


def action(text: str, name: str, value: str = "", **attributes: object) -> Markup:
    """A button that runs `ris.actions[name]` in the browser."""
    return tag("button", text, type="button", data_action=name, data_value=value, **attributes)


def formula(text: str) -> Markup:
    """Our own text, with `d_G`, `x_{long}` and `2^{R}` set as sub- and superscripts."""
    marked = re.sub(r"\^\{([^}]*)\}", r"<sup>\1</sup>", str(escape(text)))
    return Markup(re.sub(r"_(?:\{([^}]*)\}|([A-Za-z0-9]+))", r"<sub>\1\2</sub>", marked))


def table(content: Table, caption: str, *, words: bool = False) -> Markup:
    """A table that scrolls on its own, by keyboard too. `words` aligns it left."""
    head = tag("tr", *(tag("th", heading, scope="col") for heading in content.headings))
    rows = (f"<tr><td>{'</td><td>'.join(map(escape, row))}</td></tr>" for row in content.rows)
    body = tag("tbody", Markup("".join(rows)))
    inner = tag("table.words" if words else "table", tag("thead", head), body)
    return tag("div.scroll", inner, tabindex=0, role="region", aria_label=caption)


def method_name(method: Method) -> Markup:
    """A method's label beside its color."""
    return join([tag("i.swatch", style=f"background:{method.color}"), method.label])
