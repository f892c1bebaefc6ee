"""What `solve` returns."""

import math
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ris_core.base.buildings import Buildings
from ris_core.base.display import to_file, to_html
from ris_core.base.errors import InputError
from ris_core.base.points import Points
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats
from ris_core.base.version import __version__
from ris_core.files.tables import SOURCE_MOVE
from ris_core.files.write import write_whole
from ris_core.physics.matrices import Channels, channels_at, draw_channels
from ris_core.solver.solution import Solution
from ris_core.solver.verdict import Verdict

if TYPE_CHECKING:
    import pandas as pd

Position = tuple[float, float, float]


@dataclass(frozen=True)
class Uav:
    """One UAV of a result, with its link budget.

    The budget adds up: power_dbm = snr_db + noise_dbm + path_loss_db − source_gain_db − gain_db
    − aperture_db, where None counts as 0.

    Attributes
    ----------
    label : str
        From the user's file, or else its number from 1.
    position_m : tuple of float
        ρ_m: east and north of the source, and above the ground. After any move.
    users : float or None
        How many users it serves, or the sum of their weights. None if the UAVs were given.
    demand_mbps : float
        C_m.
    bandwidth_mhz : float
        B_m.
    subarray : int or None
        The index of its sub-array in `Result.subarrays`.
    sin_aod : float or None
        u_m, the sine of the angle of departure from the RIS.
    snr_db : float
        2^(C_m/B_m) − 1; for a relay, with twice the rate.
    noise_dbm : float
        σ², with any amplifiers' noise.
    path_loss_db : float
        Of both hops. For a relay, that of the single hop that would need the same power.
    source_gain_db : float
        M·G_s.
    gain_db : float or None
        The array's gain g_m, plus any `Result.amplifier_gain_db`.
    aperture_db : float or None
        The elements' own gain, with the setting `element_aperture`.
    power_dbm : float
        P_m.
    relay_power_dbm : float or None
        The relay's part of `power_dbm`.
    building_loss_db : float or None
        The buildings' part of `path_loss_db`.
    line_of_sight : bool or None
        Whether no building blocks either hop. None without buildings.
    latitude_deg, longitude_deg : float or None
        On WGS 84, if the site's place on the Earth is known.
    path_kind : str or None
        Among buildings, the strongest path of the hop to it: "straight" or "over_roofs", or with
        `reflections` also "roof_edge", "corner", "wall", "two_walls" or "wall_and_corner".
    moved_from_m : tuple of float or None
        Where it began, if `uav_shift_m` or `uav_ceiling_m` let the method move it to `position_m`.
        None if it stayed.
    fronthaul_power_dbm : float or None
        Where the method may move UAVs, what this one sends to its users from `position_m`. None
        if the UAVs were given, since their users are unknown.
    extra_fronthaul_db : float or None
        By how much its move has raised that, so that every user keeps its rate.
    rate_mbps : float
        What it gets at the power limit: its demand times `Result.served_share`.

    Examples
    --------
    >>> from ris_core import solve
    >>> uav = solve(uavs=[(1000, 0, 45, 70)]).uavs[0]
    >>> round(uav.gain_db, 1)  # N² for N = 300
    49.5
    """

    label: str
    position_m: Position
    users: float | None
    demand_mbps: float
    bandwidth_mhz: float
    subarray: int | None
    sin_aod: float | None
    snr_db: float
    noise_dbm: float
    path_loss_db: float
    source_gain_db: float
    gain_db: float | None
    aperture_db: float | None
    power_dbm: float
    relay_power_dbm: float | None
    building_loss_db: float | None
    line_of_sight: bool | None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    path_kind: str | None = None
    moved_from_m: Position | None = None
    fronthaul_power_dbm: float | None = None
    extra_fronthaul_db: float | None = None
    rate_mbps: float | None = None


@dataclass(frozen=True)
class Step:
    """The total power after one step of the method `optimized`.

    Attributes
    ----------
    name : str
        "paper", "phases", "bandwidth" or "position"; then "uavs", if they may move.
    total_power_dbm : float
        With this step and those before it.

    Examples
    --------
    >>> from ris_core import solve
    >>> [step.name for step in solve(method="optimized").steps]
    ['paper', 'phases', 'bandwidth', 'position']
    """

    name: str
    total_power_dbm: float


@dataclass(frozen=True)
class Subarray:
    """A run of elements that is steered to one align point; in a planar array, a run of columns.

    Attributes
    ----------
    first_element : int
        Counted from 0.
    elements : int
        N̄_i.
    uavs : tuple of int
        The UAVs that it serves, as indexes into `Result.uavs`.
    align_point_m : tuple of float
        ρ̄_i: east, north and up.

    Examples
    --------
    >>> from ris_core import Scenario, solve
    >>> [part.elements for part in solve(Scenario(geometry="full_3d")).subarrays]
    [81, 219]
    """

    first_element: int
    elements: int
    uavs: tuple[int, ...]
    align_point_m: Position


@dataclass(frozen=True)
class Infeasibility:
    """Why a design exceeds the power limit, and what to change.

    Attributes
    ----------
    shortfall_db : float
        By how much; infinite if no power is enough.
    cause, remedy : str
        Sentences for a person.

    Examples
    --------
    >>> from ris_core import Scenario, solve
    >>> round(solve(Scenario(bandwidth_mhz=15)).infeasibility.shortfall_db, 1)
    10.9
    """

    shortfall_db: float
    cause: str
    remedy: str


@dataclass(frozen=True, eq=False)
class Result:
    """One design and the power that it needs, as `solve` returns it.

    It is immutable, and what does not apply to its method is None.

    Attributes
    ----------
    scenario : Scenario
        The settings that were solved.
    method : str
        The method's name.
    feasible : bool
        Whether the total, as the model counts it, is within the power limit.
    verdict : {"feasible", "feasible_in_model", "infeasible"}
        It also weighs what the total leaves out; see docs/model.md.
    caveats : tuple of str
        For "feasible_in_model", each cause in a few words. `warnings` has them at length.
    total_power_dbm : float
        ΣP_m that delivers every demand with these phases, plus what an amplifying RIS radiates.
        Infinite if the RIS cannot see a terminal, or is inside a building.
    source_power_dbm : float
        The source's part of the total.
    surface_power_dbm, amplifier_gain_db : float or None
        What an amplifying RIS radiates, and its gain.
    paper_estimate_dbm : float or None
        ΣP_m if each UAV heard only its own sub-array, as the paper counts.
    full_3d_power_dbm : float or None
        What the phases of an `in_plane` design need on a real array.
    lower_bound_dbm : float or None
        For `optimized` and `manual`: no phases can do better at this place and bandwidth split.
    spread_dbm : tuple of float or None
        For `direct` without buildings, whose total is one random draw: the 10th, 50th and 90th
        percentile.
    rough_walls_dbm : float or None
        For `direct` among buildings: the total if rough walls scatter, as 3GPP's UMi-AV has it.
        The true power is likely between this and `total_power_dbm`.
    steps : tuple of Step or None
        For `optimized`.
    margin_db : float
        The room under the power limit; negative if infeasible.
    infeasibility : Infeasibility or None
        None if feasible.
    ris_position_m, relay_position_m : tuple of float or None
        East and north of the source, and above the ground.
    source_latitude_deg, source_longitude_deg : float or None
        On WGS 84, if they are set or a file is in degrees.
    ris_latitude_deg, ris_longitude_deg, relay_latitude_deg, relay_longitude_deg : float or None
        Likewise.
    compass_heading_deg : float or None
        Where the RIS's long axis points: clockwise from north, from 0 up to 360.
    tilt_deg : float or None
        How far its face is turned from straight down toward that heading.
    surface_size_m : tuple of float or None
        The RIS's length and width.
    near_field_loss_db : float or None
        The extra power that spherical waves would need. It is not part of the total.
    drift_loss_db : float or None
        Among buildings, the most that a move of `drift_m` adds. It is not part of the total.
    source_path_kind : str or None
        As `Uav.path_kind`, for the hop from the source to the platform.
    outage_probability : float or None
        With sway, phase errors or fading, the chance that some UAV loses more than
        `sway_margin_db`, whether or not the limit leaves that much.
    fade_margin_db : float or None
        The extra power at which that chance is 1%. It is not part of the total.
    served_share : float
        The largest share of every UAV's demand that this design carries within the power limit,
        before any fading. It is 1 or more if the design is feasible.
    efficiency_bit_per_j : float
        The demand over all power drawn; see docs/hardware.md.
    full_array : bool or None
        Whether one steered beam serves all UAVs.
    subarrays : tuple of Subarray or None
        A full array is one sub-array.
    phases_rad, amplitudes : ndarray or None
        θ_n and α_n of each element, as the hardware gives them.
    uavs : tuple of Uav
        With each one's link budget.
    overlapping_users : int
        How many users also lie in a second cell.
    warnings : tuple of str
        Sentences for a person.
    points : Points or None
        The user's own users or UAVs.
    buildings : Buildings or None
        The user's own buildings.

    Examples
    --------
    >>> from ris_core import solve
    >>> result = solve()
    >>> round(result.total_power_dbm, 2), round(result.margin_db, 2), result.full_array
    (36.87, 15.13, True)
    """

    scenario: Scenario = field(repr=False)
    method: str
    feasible: bool
    verdict: Verdict
    caveats: tuple[str, ...] = field(repr=False)
    total_power_dbm: float
    source_power_dbm: float = field(repr=False)
    surface_power_dbm: float | None = field(repr=False)
    amplifier_gain_db: float | None = field(repr=False)
    paper_estimate_dbm: float | None
    full_3d_power_dbm: float | None
    lower_bound_dbm: float | None
    spread_dbm: tuple[float, float, float] | None = field(repr=False)
    rough_walls_dbm: float | None = field(repr=False)
    steps: tuple[Step, ...] | None = field(repr=False)
    margin_db: float
    infeasibility: Infeasibility | None
    ris_position_m: Position | None
    relay_position_m: Position | None
    source_latitude_deg: float | None = field(repr=False)
    source_longitude_deg: float | None = field(repr=False)
    ris_latitude_deg: float | None = field(repr=False)
    ris_longitude_deg: float | None = field(repr=False)
    relay_latitude_deg: float | None = field(repr=False)
    relay_longitude_deg: float | None = field(repr=False)
    compass_heading_deg: float | None = field(repr=False)
    tilt_deg: float | None = field(repr=False)
    surface_size_m: tuple[float, float] | None = field(repr=False)
    near_field_loss_db: float | None = field(repr=False)
    drift_loss_db: float | None = field(repr=False)
    source_path_kind: str | None = field(repr=False)
    outage_probability: float | None = field(repr=False)
    fade_margin_db: float | None = field(repr=False)
    served_share: float = field(repr=False)
    efficiency_bit_per_j: float = field(repr=False)
    full_array: bool | None
    subarrays: tuple[Subarray, ...] | None = field(repr=False)
    phases_rad: Floats | None = field(repr=False)
    amplitudes: Floats | None = field(repr=False)
    uavs: tuple[Uav, ...] = field(repr=False)
    overlapping_users: int = field(repr=False)
    warnings: tuple[str, ...]
    points: Points | None = field(repr=False)
    buildings: Buildings | None = field(repr=False)
    solution: Solution = field(repr=False)

    def _repr_html_(self) -> str | None:
        return to_html(self)

    def channels(self, seed: int | None = None, realizations: int | None = None) -> Channels:
        """Return the channel matrices of the link through this result's RIS.

        Parameters
        ----------
        seed : int, optional
            Draws the scenario's fading and phase errors, both as factors of `ris_to_uavs`. By
            default, the channels are those of the link budget, which has neither.
        realizations : int, optional
            How many to draw, along a new first axis of `ris_to_uavs`; with seed 0 by default.

        Returns
        -------
        Channels
            With any amplifier's gain.

        Raises
        ------
        InputError
            If the method has no RIS, or the matrices would pass 40 million entries.

        Examples
        --------
        >>> from ris_core import Scenario, solve
        >>> solve().channels().source_to_ris.shape
        (300, 16)
        >>> solve(Scenario(rician_k_db=10)).channels(seed=1, realizations=50).ris_to_uavs.shape
        (50, 6, 300)
        """
        solution, pose = self.solution, self.solution.link.pose
        if pose is None or not solution.has_ris:
            raise InputError(
                f"{self.method} has no RIS, so it has no such channels; choose another method."
            )
        bands_hz = solution.link.bandwidth_hz[0]
        steady = channels_at(self.scenario, solution.fleet, pose, bands_hz, self.amplifier_gain_db)
        if seed is None and realizations is None:
            return steady
        return draw_channels(self.scenario, steady, seed, realizations)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result to a file, of the kind that its name says.

        Parameters
        ----------
        path : str or PathLike
            Its suffix chooses the kind: ".geojson" for QGIS, ".kml" for Google Earth, ".plan" for
            QGroundControl, ".html" for a brief, and the others of docs/files.md.

        Raises
        ------
        InputError
            For an unknown suffix, if the kind needs coordinates and the site has none, or if the
            file cannot be written.

        Examples
        --------
        >>> from ris_core import Scenario, solve
        >>> solve(Scenario(source_latitude_deg=48, source_longitude_deg=11)).save("site.kml")
        """
        write_whole(Path(path), to_file(self, Path(path).name))

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, as `ris-backhaul solve --json` prints it.

        Returns
        -------
        dict
            `version`, and every attribute but `points` and `buildings`. Infinity becomes None.

        Examples
        --------
        >>> from ris_core import solve
        >>> solve().to_dict()["scenario"]["height_m"]
        150.0
        """
        objects = ("points", "buildings", "solution")
        data = {k: plain(v) for k, v in vars(self).items() if k not in objects}
        return {"version": __version__, **data}

    def to_frame(self) -> "pd.DataFrame":
        """Return the link budget as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each UAV, with the attributes of `Uav`. Its position is `x_m`, `y_m` and
            `height_m`, and latitude and longitude are there only if known. Where UAVs may move,
            `moved_from_m` is `from_x_m`, `from_y_m` and `from_height_m`. A moved source adds
            `source_east_m` and `source_north_m`.

        Examples
        --------
        >>> from ris_core import solve
        >>> solve().to_frame()["bandwidth_mhz"].round(2).tolist()
        [8.33, 8.33, 8.33, 8.33, 8.33, 8.33]
        """
        import pandas as pd  # slow to import, and the dashboard never needs it

        return pd.DataFrame(self.rows())

    def rows(self) -> list[dict[str, Any]]:
        """Return the rows of `to_frame` as plain data."""
        rows, move_m = [], {name: getattr(self.scenario, name) for name in SOURCE_MOVE}
        for uav in self.uavs:
            row = dict(vars(uav))
            x, y, height = row.pop("position_m")
            if uav.latitude_deg is None:
                del row["latitude_deg"], row["longitude_deg"]
            home_m = row.pop("moved_from_m") or (None, None, None)
            if self.solution.fleet.home_m is None:
                del row["fronthaul_power_dbm"], row["extra_fronthaul_db"]
            else:
                row |= dict(zip(("from_x_m", "from_y_m", "from_height_m"), home_m, strict=True))
            if any(move_m.values()):  # so that the rows can be read again as UAVs
                row |= move_m
            rows.append({"label": row.pop("label"), "x_m": x, "y_m": y, "height_m": height, **row})
        return rows


def plain(value: Any) -> Any:
    """Return `value` as strict JSON data, in which infinity is None."""
    if isinstance(value, Scenario):
        return value.model_dump()
    if hasattr(value, "__dataclass_fields__"):
        return {name: plain(item) for name, item in asdict(value).items()}
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.tolist() if hasattr(value, "tolist") else value
