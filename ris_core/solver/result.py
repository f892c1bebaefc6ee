"""What `solve` returns."""

import math
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from ris_core.base.buildings import Buildings
from ris_core.base.display import to_html
from ris_core.base.errors import InputError
from ris_core.base.points import Points
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats
from ris_core.base.version import __version__
from ris_core.physics.matrices import Channels, channels_at
from ris_core.solver.solution import Solution
from ris_core.solver.verdict import Verdict

if TYPE_CHECKING:
    import pandas as pd

Position = tuple[float, float, float]


@dataclass(frozen=True)
class Uav:
    """One UAV's link: power = SNR + noise + path loss − source gain − RIS gain − aperture gain."""

    label: str
    position_m: Position
    users: float | None
    demand_mbps: float
    bandwidth_mhz: float
    subarray: int | None
    """An index into `Result.subarrays`."""
    sin_aod: float | None
    snr_db: float
    noise_dbm: float
    """With any amplifiers' noise."""
    path_loss_db: float
    source_gain_db: float
    gain_db: float | None
    """The array's, plus any `Result.amplifier_gain_db`."""
    aperture_db: float | None
    power_dbm: float
    relay_power_dbm: float | None
    """The relay's part of `power_dbm`."""
    building_loss_db: float | None
    """Of both hops together, and counted in `path_loss_db`."""
    line_of_sight: bool | None
    """No building blocks either hop."""
    latitude_deg: float | None = None
    longitude_deg: float | None = None


@dataclass(frozen=True)
class Step:
    """The total power after one step of `optimized`."""

    name: str
    total_power_dbm: float


@dataclass(frozen=True)
class Subarray:
    """A run of elements steered to one align point; in a planar array, a run of columns."""

    first_element: int
    elements: int
    uavs: tuple[int, ...]
    """Indexes into `Result.uavs`."""
    align_point_m: Position


@dataclass(frozen=True)
class Infeasibility:
    """Why the power limit is passed, and what to change."""

    shortfall_db: float
    cause: str
    remedy: str


@dataclass(frozen=True, eq=False)
class Result:
    """One design and the power it needs. Immutable; what does not apply is None."""

    scenario: Scenario = field(repr=False)
    method: str
    feasible: bool
    """Whether the total, as the model counts it, is within the power limit."""
    verdict: Verdict
    caveats: tuple[str, ...] = field(repr=False)
    """For `feasible_in_model`, each cause with its number; `warnings` has them at length."""
    total_power_dbm: float
    """ΣP_m that delivers every demand with these phases, plus what an amplifying surface radiates.
    Infinite if the surface cannot see a UAV, or is inside a building.
    """
    source_power_dbm: float = field(repr=False)
    surface_power_dbm: float | None = field(repr=False)
    """What an amplifying surface radiates."""
    amplifier_gain_db: float | None = field(repr=False)
    paper_estimate_dbm: float | None
    """ΣP_m if each UAV heard only its own sub-array, as the paper counts."""
    full_3d_power_dbm: float | None
    """What the phases of an `in_plane` design need on a real array."""
    lower_bound_dbm: float | None
    """For `optimized`: no phases can do better at this position and bandwidth split."""
    spread_dbm: tuple[float, float, float] | None = field(repr=False)
    """For `direct`, whose total is one random draw: the 10th, 50th and 90th percentile."""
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
    surface_size_m: tuple[float, float] | None = field(repr=False)
    near_field_loss_db: float | None = field(repr=False)
    """The extra power that an exact spherical-wave sum asks for; not part of the total."""
    drift_loss_db: float | None = field(repr=False)
    """Among buildings, the most that a move of `drift_m` adds; not part of the total."""
    outage_probability: float | None = field(repr=False)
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

    def channels(self) -> Channels:
        """The matrices of the link through this result's RIS."""
        solution, pose = self.solution, self.solution.link.pose
        if pose is None or not solution.has_ris:
            raise InputError(
                f"{self.method} has no RIS, so it has no such channels; choose another method."
            )
        bands_hz = solution.link.bandwidth_hz[0]
        return channels_at(self.scenario, solution.fleet, pose, bands_hz, self.amplifier_gain_db)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `ris-backhaul solve --json` prints it."""
        objects = ("points", "buildings", "solution")
        data = {k: plain(v) for k, v in vars(self).items() if k not in objects}
        return {"version": __version__, **data}

    def to_frame(self) -> "pd.DataFrame":
        """The link budget, one row for each UAV."""
        import pandas as pd  # slow to import, and the dashboard never needs it

        return pd.DataFrame(self.rows())

    def rows(self) -> list[dict[str, Any]]:
        """The rows of `to_frame` as plain data."""
        rows = []
        for uav in self.uavs:
            row = dict(vars(uav))
            x, y, height = row.pop("position_m")
            if uav.latitude_deg is None:
                del row["latitude_deg"], row["longitude_deg"]
            rows.append({"label": row.pop("label"), "x_m": x, "y_m": y, "height_m": height, **row})
        return rows


def plain(value: Any) -> Any:
    """Strict JSON data; infinity becomes None."""
    if isinstance(value, Scenario):
        return value.model_dump()
    if hasattr(value, "__dataclass_fields__"):
        return {name: plain(item) for name, item in asdict(value).items()}
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.tolist() if hasattr(value, "tolist") else value
