"""The header's buttons and the file picker."""

from collections.abc import Iterable

from markupsafe import Markup

from components.panels.exports import EXPORTS
from components.presets import PRESETS
from ris_core.views.markup import action, join, tag


def _menu(title: str, items: Iterable[Markup]) -> Markup:
    return tag("details.menu", tag("summary", title), tag("div", *items))


def toolbar(*, exploring: bool) -> Markup:
    """Sharing and appearance everywhere; presets, pinning and files on Explore."""
    own = [
        _menu(
            "Presets",
            (action(p.title, "preset", name, title=p.point) for name, p in PRESETS.items()),
        ),
        action("Pin", "pin", aria_pressed="false", title="Keep this scenario to compare with"),
        _menu("Save", (action(title, "export", name) for name, (title, _) in EXPORTS.items())),
    ]
    shared = [
        action("Copy link", "copyLink"),
        action("Dark", "theme", aria_pressed="false"),
        action("Large type", "largeType", aria_pressed="false"),
    ]
    return join(own * exploring + shared)


def upload() -> Markup:
    """The file picker."""
    zone = tag(
        "label.drop-zone", tag("input.unseen", type="file", id="file"), "Open or drop a file"
    )
    templates = [action("users", "export", "users.csv"), ", ", action("UAVs", "export", "uavs.csv")]
    text = "Users or UAVs as CSV, xlsx, GeoJSON, KML or GPX, or a saved scenario. Templates: "
    options = tag("div", id="file-options")
    return tag("div", zone, options, tag("p.help.links", text, *templates, "."), id="upload")
