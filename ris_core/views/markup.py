"""HTML fragments for files that we write. All text is escaped."""

from collections.abc import Iterable

from markupsafe import Markup, escape

from ris_core.views.report import Table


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
