"""The pages of the manual that the dashboard shows."""

import re
from functools import cache
from pathlib import Path

_LOCAL = "http://127.0.0.1:8050/"
"""Where the manual's links find a dashboard."""


@cache
def manual_page(name: str) -> str:
    """A page as Markdown, without its title. A wheel holds it in the package."""
    package = Path(__file__).parent
    paths = (package / "docs" / name, package.parent / "docs" / name)
    text = next(filter(Path.is_file, paths)).read_text(encoding="utf-8").partition("\n")[2]
    # The rest of the manual is not served.
    return re.sub(rf"\[([^\]]*)\]\((?!{_LOCAL})[^)]*\)", r"\1", text).replace(_LOCAL, "./")


def lecture_slides() -> list[str]:
    """Return the query of each slide of the lecture, in order."""
    talk = manual_page("lecture.md").partition("## Homework")[0]
    return re.findall(r"\]\(\./slide\?([^)]*)\)", talk)
