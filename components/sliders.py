"""Sliders, each with a button that sweeps it."""

from dash import dcc, html

from ris_core.base.scenario import SETTINGS

from .parts import attributes

Span = tuple[float, float, float]
SPANS: dict[str, Span] = {name: spec.slider for name, spec in SETTINGS.items() if spec.slider} | {
    "carrier_ghz": (1, 60, 0.5),
    "spacing_wavelengths": (0.05, 1, 0.01),
    "max_subarrays": (1, 8, 1),
    "source_antennas": (1, 64, 1),
    "max_power_dbm": (30, 80, 1),
    "region_m": (100, 1500, 10),
    "users": (10, 300, 5),
    "hotspots": (1, 20, 1),
    "cell_radius_m": (40, 200, 1),
    "seed": (0, 30, 1),
    "drop": (0, 30, 1),
    "phase_bits": (1, 6, 1),
    "rows": (1, 16, 1),
    "tilt_deg": (-80, 80, 1),
    "heading_deg": (-90, 90, 1),
    "sway_deg": (0, 3, 0.05),
    "rician_k_db": (-10, 30, 1),
    "phase_error_deg": (0, 90, 1),
    "relay_antennas": (1, 16, 1),
    "source_height_m": (0, 200, 1),
    "rain_mm_h": (0, 100, 1),
    "ris_x_m": (-200, 1400, 10),
    "ris_y_m": (-400, 400, 10),
    "max_gain_db": (0, 60, 1),
    "noise_figure_db": (0, 20, 0.5),
}
"""(low, high, step) of each setting that a slide can have a slider for."""


def slider(name: str, span: Span, value: float, label: str, pause_ms: int = 130) -> html.Div:
    """Return a slider over (low, high, step), whose Play button waits `pause_ms` between moves."""
    low, high, step = span
    track = dcc.Slider(
        low,
        high,
        step,
        value=min(max(value, low), high),
        id=name,
        marks=None,
        updatemode="drag",
        allow_direct_input=False,
        tooltip=None if name in SETTINGS else {"always_visible": True, "placement": "bottom"},
    )
    # assets/sliders.js reads these: Dash does not say when a slider is held.
    held = attributes(data_slider=name, data_label=label)
    play = attributes(aria_label=f"Play: {label}", aria_pressed="false", data_play=pause_ms)
    button = html.Button(title="Play", disable_n_clicks=True, **play)
    return html.Div([track, button], className="track", **held)
