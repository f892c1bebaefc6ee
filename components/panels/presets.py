"""Scenarios that each make one point. tests/components/test_presets.py checks that they do."""

import json
from typing import Any, NamedTuple

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from ris_core.base.errors import unknown_name_error

from .. import state
from ..actions import Step, action
from ..parts import Fold, menu
from . import contest, hardware, savings

MENU, BOX, TITLE, POINT = "presets", "preset", "preset-title", "preset-point"


class Preset(NamedTuple):
    title: str
    point: str
    settings: dict[str, Any]
    method: str = "paper"
    opens: Fold | None = None
    """The section of Explore that shows the point."""


_TOWERS = {"city": "generated", "environment": "high_rise", "height_m": 200}
PRESETS = {
    "paper": Preset("The paper's defaults", "One beam from near the source covers every UAV.", {}),
    "midpoint": Preset(
        "Halfway is worse",
        "The two hops' losses multiply, and halfway neither hop is short.",
        {},
        "midpoint",
    ),
    "blocked": Preset(
        "Towers in the way",
        "The paper's method cannot see buildings, and its blocked hops put it over the limit.",
        _TOWERS,
    ),
    "clear": Preset(
        "A place between the towers",
        "In the same city and at the same height, a search finds a place with every hop clear.",
        _TOWERS,
        "optimized",
    ),
    "flight": Preset(
        "The UAVs move too",
        "Under 120 m, no place for the RIS alone is enough. Moving the UAVs out of the towers' "
        "shadows, by 60 m at most, brings the link within the limit.",
        {
            "city": "generated",
            "environment": "high_rise",
            "geometry": "full_3d",
            "free_height": True,
            "height_m": 120,
            "uav_shift_m": 60,
            "uav_ceiling_m": 120,
        },
        "optimized",
    ),
    "narrow": Preset(
        "A beam too narrow",
        "With 500 elements on a real array, UAVs fall outside the beam and the array splits.",
        {"geometry": "full_3d", "elements": 500},
    ),
    "starved": Preset(
        "Starved of bandwidth",
        "The SNR needed grows exponentially as bandwidth shrinks, and soon exceeds the limit.",
        {"bandwidth_mhz": 15},
    ),
    "shaped": Preset(
        "A shaped beam",
        "Free phases give every UAV a share of one pattern, and beat the partition.",
        {"geometry": "full_3d", "elements": 400, "drop": 2},
        "optimized",
        savings.FOLD,
    ),
    "grazing": Preset(
        "A flat RIS grazes",
        "Real elements that face down barely see far UAVs. Tilt the RIS like a periscope.",
        {
            "geometry": "full_3d",
            "element_aperture": True,
            "spacing_wavelengths": 0.2,
            "elements": 100,
            "rows": 4,
        },
        opens=hardware.FOLD,
    ),
    "realistic": Preset(
        "Realistic hardware",
        "Half-wavelength cells in four rows, 2-bit lossy phases, a tilted and swaying platform.",
        {
            "geometry": "full_3d",
            "elements": 64,
            "rows": 4,
            "spacing_wavelengths": 0.5,
            "phase_bits": 2,
            "phase_amplitude": True,
            "element_aperture": True,
            "tilt_deg": 40,
            "beam_squint": True,
            "sway_deg": 0.2,
        },
        "optimized",
        hardware.FOLD,
    ),
    "relay": Preset(
        "A relay instead",
        "A relay's two losses add where the RIS's multiply, so it wins despite half duplex.",
        {},
        "df_relay",
        contest.FOLD,
    ),
    "amplifier": Preset(
        "An RIS that amplifies",
        "The radiated power falls by almost the whole gain, though a relay still draws less.",
        {"max_gain_db": 10},
        opens=contest.FOLD,
    ),
}
CHOSEN = state.Field("preset", "", "", ["", *PRESETS])


def layout() -> dcc.Dropdown:
    titles = {name: preset.title for name, preset in PRESETS.items()}
    return menu(MENU, titles, None, placeholder="Presets")


def point_box() -> html.Section:
    """Return the box that states the chosen preset's point, and stays beside every plot."""
    return html.Section([html.H2(id=TITLE), html.P(id=POINT)], BOX, className="point", hidden=True)


@action
def presets(step: Step) -> None:
    if (name := step.get("name", str, "")) not in PRESETS:
        raise unknown_name_error("preset", name, PRESETS)
    preset = PRESETS[name]
    step.adopt(preset.settings, preset.method)
    step.reply["page"] = {CHOSEN.key: name}
    if step.subject.points or step.subject.buildings:
        step.notify("Your files stay, so the preset's point may not hold.")
    if preset.opens:
        step.reply |= preset.opens.reply_to_open()


clientside_callback(
    ClientsideFunction("controls", "take"), Input(MENU, "value"), prevent_initial_call=True
)
_LISTED = json.dumps({name: preset[:4] for name, preset in PRESETS.items()})
clientside_callback(
    f"(state) => window.dash_clientside.controls.presetPoint(state, {_LISTED})",
    Output(BOX, "hidden"),
    Output(BOX, "className"),
    Output(TITLE, "children"),
    Output(POINT, "children"),
    Input(state.SETTLED, "data"),
    prevent_initial_call=True,
)
