"""Every setting, declared once with its unit, range, default and help."""

import inspect
from collections.abc import Mapping
from typing import Any, Literal, Self, cast, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from ris_core.base.display import to_html
from ris_core.base.errors import GeometryError, InputError, SettingError, quote, unknown_name_error
from ris_core.base.settings import Setting, setting

MAX_USERS = 20_000
MAX_UAVS = 500
MAX_ELEMENTS = 65_536
MAX_RANGE_M = 100_000
MAX_SOURCE_MOVE_M = 50_000

MAIN, LINK, SOURCE, USERS = "Main", "Backhaul link", "Source", "Users and cells"
SURFACE, ENERGY, CITY = "RIS hardware", "Relays and energy", "City and air"
AMPLIFIER, FLIGHT, FADING = "Amplifier", "Flight plan", "Fading and outage"
STEADY = {"sway_deg": 0, "phase_error_deg": 0, "rician_k_db": None}
"""Turns off all that causes outage. None of it changes a power."""
NEED_3D = ("rows", "one_sided", "element_aperture", "tilt_deg", "sway_deg", "heading_deg")
"""The settings that `in_plane` leaves at their defaults."""


class Scenario(BaseModel):
    """An immutable, checked set of settings.

    Parameters
    ----------
    {settings}

    Raises
    ------
    InputError
        For a bad value or an unknown name.

    Examples
    --------
    >>> from ris_core import Scenario
    >>> Scenario(height_m=200, elements=400).bandwidth_mhz
    50.0
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # fmt: off
    height_m: float = setting(
        150.0, "RIS height", "How high the RIS flies, or may fly.",
        group=MAIN, symbol="H", unit="m", limits=(10, 2000), slider=(50, 400, 1))
    elements: int = setting(
        300, "Elements", "More give a stronger, narrower beam.",
        group=MAIN, symbol="N", limits=(1, MAX_ELEMENTS), slider=(50, 1000, 1))
    bandwidth_mhz: float = setting(
        50.0, "Bandwidth", "Backhaul spectrum, shared by all UAVs.",
        group=MAIN, symbol="B_b", unit="MHz", limits=(0.1, 2000), slider=(10, 200, 1))
    distance_m: float = setting(
        1000.0, "Distance", "From the source to the region's center.",
        group=MAIN, symbol="d_G", unit="m", limits=(0, 50_000), slider=(400, 3000, 10))
    geometry: Literal["in_plane", "full_3d"] = setting(
        "in_plane", "Geometry", "In-plane ignores azimuth; full 3D is a real array.",
        group=MAIN)

    carrier_ghz: float = setting(
        3.5, "Carrier", "Frequency of the backhaul link.",
        group=LINK, symbol="f", unit="GHz", limits=(0.1, 300))
    spacing_wavelengths: float = setting(
        0.1, "Element spacing", "Distance between neighboring elements.",
        group=LINK, symbol="d̄", unit="λ", limits=(0.01, 2))
    max_subarrays: int = setting(
        5, "Most sub-arrays", "End of the search over L; 1 forbids partitioning.",
        group=LINK, symbol="L_max", limits=(1, 16))
    environment: Literal["suburban", "urban", "dense_urban", "high_rise"] = setting(
        "urban", "Environment", "Sets how high UAVs fly, the direct link and a generated city.",
        group=LINK)

    source_antennas: int = setting(
        16, "Antennas", "Size of the source's array.",
        group=SOURCE, symbol="M", limits=(1, 1024))
    max_power_dbm: float = setting(
        60.0, "Power limit", "Limit on transmit power times antenna gain.",
        group=SOURCE, symbol="P_max", unit="dBm", limits=(-50, 150))
    source_pointing: Literal["tracking", "fixed"] = setting(
        "tracking", "Pointing", "Antennas follow their target, or keep the boresight below.",
        group=SOURCE)
    boresight_azimuth_deg: float = setting(
        0.0, "Boresight azimuth", "With fixed pointing: from +x (east) toward +y (north).",
        group=SOURCE, unit="°", limits=(-180, 180))
    boresight_elevation_deg: float = setting(
        0.0, "Boresight elevation", "With fixed pointing: above the horizon.",
        group=SOURCE, unit="°", limits=(-90, 90))
    source_latitude_deg: float | None = setting(
        None, "Source latitude", "With longitude, places the source for a geographic file.",
        group=SOURCE, unit="°", limits=(-90, 90))
    source_longitude_deg: float | None = setting(
        None, "Source longitude", "With latitude, places the source for a geographic file.",
        group=SOURCE, unit="°", limits=(-180, 180))
    source_east_m: float = setting(
        0.0, "Source moved east", "Moves the source alone; the city and the users stay.",
        group=SOURCE, unit="m", limits=(-MAX_SOURCE_MOVE_M, MAX_SOURCE_MOVE_M))
    source_north_m: float = setting(
        0.0, "Source moved north", "Moves the source alone; the city and the users stay.",
        group=SOURCE, unit="m", limits=(-MAX_SOURCE_MOVE_M, MAX_SOURCE_MOVE_M))

    region_m: float = setting(
        500.0, "Region side", "Side of the square that holds random users.",
        group=USERS, unit="m", limits=(1, 5000))
    users: int = setting(
        100, "Users", "Ground users in each random drop.",
        group=USERS, symbol="N_0", limits=(1, MAX_USERS))
    user_layout: Literal["hotspots", "uniform"] = setting(
        "hotspots", "User layout", "Gaussian hotspots, or an even spread.",
        group=USERS)
    hotspots: int = setting(
        8, "Hotspots", "How many hotspots there are.",
        group=USERS, limits=(1, 100))
    hotspot_spread_m: float = setting(
        25.0, "Hotspot spread", "Standard deviation of a hotspot along each axis.",
        group=USERS, unit="m", limits=(0, 1000))
    cell_radius_m: float = setting(
        65.0, "Cell radius", "Longest semi-axis that a cell may have.",
        group=USERS, symbol="a_max", unit="m", limits=(10, 5000))
    max_uavs: int | None = setting(
        None, "Most UAVs", "Cells grow until this many UAVs serve all users.",
        group=USERS, limits=(1, MAX_UAVS), empty="unlimited")
    fronthaul_mhz: float = setting(
        5.0, "Fronthaul bandwidth", "Spectrum that each UAV shares among its users.",
        group=USERS, symbol="B_f", unit="MHz", limits=(0.01, 1000))
    edge_power_dbm: float = setting(
        -100.0, "Edge power", "Power received by each cell's farthest user.",
        group=USERS, unit="dBm", limits=(-150, 0))
    seed: int = setting(
        0, "Seed", "Picks the series of random drops.",
        group=USERS, limits=(0, 2**32 - 1))
    drop: int = setting(
        0, "Drop", "The drop of that series to solve.",
        group=USERS, limits=(0, 999_999))

    phase_bits: int | None = setting(
        None, "Phase bits", "Resolution of each element's phase.",
        group=SURFACE, limits=(1, 6), empty="continuous")
    phase_amplitude: bool = setting(
        False, "Phase-dependent amplitude", "Elements reflect less at some phases.",
        group=SURFACE)
    rows: int = setting(
        1, "Rows", "A planar array of N × rows elements.",
        group=SURFACE, limits=(1, MAX_ELEMENTS))
    one_sided: bool = setting(
        False, "One-sided", "The RIS sees only to its front, even with ideal elements.",
        group=SURFACE)
    element_aperture: bool = setting(
        False, "Element aperture", "Cells of real size, which see only to the front.",
        group=SURFACE)
    tilt_deg: float = setting(
        0.0, "Tilt", "From facing down toward the heading.",
        group=SURFACE, unit="°", limits=(-90, 90))
    heading_deg: float = setting(
        0.0, "Heading", "The array's axis, from +x (east) toward +y (north).",
        group=SURFACE, unit="°", limits=(-180, 180))
    beam_squint: bool = setting(
        False, "Beam squint", "Each UAV is evaluated at the center of its own band.",
        group=SURFACE)
    sway_deg: float = setting(
        0.0, "Sway", "RMS of each of the platform's roll, pitch and yaw.",
        group=SURFACE, unit="°", limits=(0, 30))

    rician_k_db: float | None = setting(
        None, "Rician factor", "Line of sight over scattered power, on each path to a UAV.",
        group=FADING, symbol="K", unit="dB", limits=(-60, 100), empty="off")
    phase_error_deg: float = setting(
        0.0, "Phase error", "RMS of an independent error in each element's phase.",
        group=FADING, symbol="σ", unit="°", limits=(0, 180))
    sway_margin_db: float = setting(
        3.0, "Outage margin", "Extra power at which the outage from sway and fading is given.",
        group=FADING, unit="dB", limits=(0, 60))

    relay_antennas: int = setting(
        1, "Relay antennas", "Isotropic; they add gain on both hops.",
        group=ENERGY, limits=(1, 1024))
    amplifier_efficiency: float = setting(
        0.5, "Amplifier efficiency", "Power radiated over power drawn.",
        group=ENERGY, symbol="ν", limits=(0.01, 1))
    circuit_power_mw: float = setting(
        100.0, "Circuit power", "For each radio: source, UAVs and relay.",
        group=ENERGY, unit="mW", limits=(0, 1_000_000))
    element_power_mw: float = setting(
        5.0, "Element power", "For each element of the RIS.",
        group=ENERGY, unit="mW", limits=(0, 10_000))
    hover: bool = setting(
        False, "Count hovering", "Adds the hover power of the RIS's or relay's platform.",
        group=ENERGY)
    hover_power_w: float = setting(
        168.0, "Hover power", "The default is a small rotorcraft's.",
        group=ENERGY, unit="W", limits=(0, 100_000))

    city: Literal["none", "generated"] = setting(
        "none", "City", "Blocks to match the environment; a file of buildings replaces them.",
        group=CITY)
    reflections: bool = setting(
        False, "Reflections", "Blocked hops also go round edges and off walls.",
        group=CITY)
    wall_material: Literal["concrete", "brick", "glass", "wood", "metal"] = setting(
        "concrete", "Wall material", "What all walls are made of, with reflections.",
        group=CITY)
    source_height_m: float = setting(
        0.0, "Source height", "Of its antennas, above the ground.",
        group=CITY, unit="m", limits=(0, 1000))
    atmosphere: bool = setting(
        False, "Atmosphere", "Counts what oxygen and water vapor absorb.",
        group=CITY)
    rain_mm_h: float = setting(
        0.0, "Rain", "Falls evenly on every hop.",
        group=CITY, unit="mm/h", limits=(0, 300))
    free_height: bool = setting(
        False, "Free height", "Optimized and the relays choose their height, up to H.",
        group=CITY)
    drift_m: float = setting(
        3.0, "Drift", "How far the platform may stray among buildings.",
        group=CITY, unit="m", limits=(0, 50))
    ris_x_m: float = setting(
        0.0, "RIS x", "For the method manual: east of the source.",
        group=CITY, unit="m", limits=(-MAX_RANGE_M, MAX_RANGE_M))
    ris_y_m: float = setting(
        0.0, "RIS y", "For the method manual: north of the source.",
        group=CITY, unit="m", limits=(-MAX_RANGE_M, MAX_RANGE_M))

    uav_shift_m: float = setting(
        0.0, "UAV shift", "How far a UAV may move sideways, if the method plans its place.",
        group=FLIGHT, unit="m", limits=(0, 1000))
    uav_ceiling_m: float | None = setting(
        None, "UAV ceiling", "How high a UAV may climb, if the method plans its place.",
        group=FLIGHT, unit="m", limits=(10, 2000), empty="off")

    max_gain_db: float | None = setting(
        None, "Gain cap", "Makes each element amplify, by up to this much.",
        group=AMPLIFIER, unit="dB", limits=(0, 80), empty="off")
    noise_figure_db: float = setting(
        5.0, "Noise figure", "Of the RIS's amplifiers, with a gain cap; not of receivers.",
        group=AMPLIFIER, symbol="F_a", unit="dB", limits=(0, 60))
    amplifier_power_mw: float = setting(
        0.417, "Amplifier power", "Drawn by each element's amplifier, beyond what it radiates.",
        group=AMPLIFIER, unit="mW", limits=(0, 10_000))
    surface_max_power_dbm: float | None = setting(
        None, "RIS limit", "Limit on what an amplifying RIS radiates.",
        group=AMPLIFIER, unit="dBm", limits=(-100, 150), empty="unlimited")
    # fmt: on

    def __init__(self, /, **values: object) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _explain(error, values) from None
        if self.total_elements > MAX_ELEMENTS:
            text = (
                f"elements × rows is {self.total_elements:,}; keep it at {MAX_ELEMENTS:,} or less."
            )
            raise SettingError(text, "rows")
        if self.beam_squint and self.bandwidth_mhz >= 2000 * self.carrier_ghz:
            text = "With beam_squint, bandwidth_mhz must be under twice the carrier; lower it."
            raise SettingError(text, "beam_squint")
        for name in NEED_3D:
            if self.geometry == "in_plane" and getattr(self, name) != SETTINGS[name].default:
                raise GeometryError(f"{name} needs geometry=full_3d; set that too.", name)

    @property
    def total_elements(self) -> int:
        """N × rows."""
        return self.elements * self.rows

    @property
    def ideal_weights(self) -> bool:
        """Whether elements take any phase, at full amplitude."""
        return self.phase_bits is None and not self.phase_amplitude

    @property
    def sees_only_front(self) -> bool:
        """Whether a terminal behind the RIS has no link."""
        return self.one_sided or self.element_aperture

    @property
    def has_outage(self) -> bool:
        """Whether anything makes an RIS's gain vary over time."""
        return bool(self.sway_deg or self.phase_error_deg) or self.rician_k_db is not None

    @property
    def uavs_may_move(self) -> bool:
        """Whether a method that plans the UAVs' places has any freedom to."""
        return self.uav_shift_m > 0 or self.uav_ceiling_m is not None

    @field_validator("*", mode="before")
    @classmethod
    def _tidy(cls, value: Any, info: Any) -> Any:
        spec = SETTINGS[info.field_name]
        if isinstance(value, bool) and spec.limits:
            raise ValueError("not a number")
        if not isinstance(value, str):
            return value
        text = value.strip().lower().replace("−", "-")
        if spec.limits is None:
            return text.replace("-", "_").replace(" ", "_")
        return None if text in ("", "none", "null", spec.empty) else float(text)

    @classmethod
    def read_value(cls, name: str, value: object) -> Any:
        """Return `value` as the setting `name` would hold it, checked on its own."""
        return getattr(cls(**{"geometry": "full_3d", "elements": 1, name: value}), name)

    def replace(self, /, **changes: object) -> Self:
        """Return a copy with some settings changed.

        Parameters
        ----------
        **changes
            Settings by name, checked like any others.

        Returns
        -------
        Scenario
            The original stays as it is.

        Examples
        --------
        >>> from ris_core import Scenario
        >>> Scenario(height_m=200).replace(elements=400).height_m
        200.0
        """
        return type(self)(**{**self.model_dump(exclude_unset=True), **changes})

    def _repr_html_(self) -> str | None:
        return to_html(self)

    def changes(self) -> dict[str, Any]:
        """Return the settings that differ from their defaults."""
        return self.model_dump(exclude_defaults=True)


def _explain(error: ValidationError, values: Mapping[str, Any]) -> InputError:
    name = str(error.errors()[0]["loc"][0])
    if name not in SETTINGS:
        return unknown_name_error("setting", name, SETTINGS)
    text = f"{name} must be {SETTINGS[name].allowed}, not {quote(values[name])}."
    if SETTINGS[name].limits and isinstance(values[name], str) and "," in values[name]:
        text += " Write it without commas, as in 1500 or 1.5."
    return SettingError(text, name)


SETTINGS: dict[str, Setting] = {
    name: Setting(
        name=name,
        default=field.default,
        help=field.description or "",
        choices=(False, True)
        if field.annotation is bool
        else tuple(arg for arg in get_args(field.annotation) if isinstance(arg, str)),
        whole=int in (field.annotation, *get_args(field.annotation)),
        **cast("dict[str, Any]", field.json_schema_extra),
    )
    for name, field in Scenario.model_fields.items()
}


def _parameters() -> str:
    """Return the settings as entries of `Scenario`'s docstring, so that `help` lists them."""
    entries = []
    for name, spec in SETTINGS.items():
        symbol = f" Its symbol is {spec.symbol}." if spec.symbol else ""
        entries.append(f"{name} : default {spec.default!r}")
        entries.append(f"    {spec.help}{symbol} It is {spec.allowed}.")
    return "\n".join(entries)


# There is no docstring under `python -OO`.
Scenario.__doc__ = inspect.cleandoc(Scenario.__doc__ or "").format(settings=_parameters())
