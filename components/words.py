"""The library's messages, with the page's labels in place of settings' names and flags."""

import re

from ris_core.base.errors import SettingError
from ris_core.base.scenario import SETTINGS
from ris_core.files.buildings.layer import FLAGS as BUILDING_FLAGS
from ris_core.files.options import FLAGS
from ris_core.methods import REGISTRY

OPTIONS = {
    "ground_elevation_m": "Ground elevation",
    "crs": "Coordinate system",
    "encoding": "Encoding",
    "demand_mbps": "Demand of each UAV",
    "weight": "Column that counts users",
    "height_field": "Field with the height",
    "height_unit": "Unit of the heights",
    "roofs_above_sea": "Heights are above sea level",
}
"""The label of each option with which a file can be read."""
# Only names that cannot be ordinary words. For the others, a `SettingError` gives the name.
_NAMES = {
    **{name: spec.label for name, spec in SETTINGS.items() if "_" in name or name == "atmosphere"},
    **{name: one.label for name, one in REGISTRY.items() if "_" in name or name == "optimized"},
    "geometry=full_3d": "Full 3D",
    "in_plane": "In-plane",
    "full_3d": "Full 3D",
}
_OPTION_OF = {flag: name for name, flag in (FLAGS | BUILDING_FLAGS).items()}
_QUOTED = r"""(?<!\w)'[^']*'|"[^"]*"|"""  # users' own text, which stays as it is
_NAME = re.compile(_QUOTED + rf"(?<![\w.-])({'|'.join(_NAMES)})(?![\w-]|\.\w)")
_FLAG = re.compile(
    _QUOTED + rf"({'|'.join(_OPTION_OF)})(?: \(\w+\)| METERS| MBPS| NAME| EPSG:CODE)?"
)


def in_page_words(message: str | Exception) -> str:
    """Return a message about a scenario or its result, with labels for its names and flags."""
    text = _NAME.sub(lambda found: _NAMES.get(found[1], found[0]), file_message(message))
    if isinstance(message, SettingError) and text.startswith(f"{message.name} "):
        return SETTINGS[message.name].label + text.removeprefix(message.name)
    return text


def file_message(message: str | Exception) -> str:
    """Return a message about a file, with labels for its flags only.

    Names stay as they are, since `height_m` is then a column and not the setting.
    """

    def label(found: re.Match[str]) -> str:
        return f"“{OPTIONS[_OPTION_OF[found[1]]]}”" if found[1] else found[0]

    return _FLAG.sub(label, str(message))
