"""The paper's subspace search (Section IV.A): a full array, with q in a half disk by the source.

The gain depends on the align point only through its sin-AoD u, so the search is over (q, u).
"""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, length, relative_power, to_db
from ris_core.methods.paper import DELTA, choose_pose, median_beam, one_beam, steer
from ris_core.methods.places import no_link_penalty, search_axes
from ris_core.methods.solvers import pattern_search
from ris_core.physics.beamforming import band_scale, steered_gain
from ris_core.physics.budget import equal_bands_hz, link_budget
from ris_core.physics.geometry import Pose, at_height, ray_with_sine
from ris_core.physics.hops import as_seen_from, hop_directions, multipath, pose_at
from ris_core.physics.links.surface import SurfaceLink, passive_terms
from ris_core.physics.sites.fleet import Fleet

_SHARES = np.linspace(0, 1, 41)
_HALF_DISK = np.array(
    [(x, y) for x in np.linspace(0, 1, 5) for y in np.linspace(-1, 1, 7) if x * x + y * y < 1.01]
)


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    """Return the steered full array of least power on open ground, aimed along any other paths."""
    found = _search(scenario, fleet.without_city)  # the paper's search knows no buildings
    if not (paths := multipath(scenario, fleet, found.platform_m)):
        return found
    assert found.beams
    turned = median_beam(scenario, as_seen_from(scenario, fleet, found.pose), found.pose)
    is_bent = paths.kind[:, 1:].any(axis=1, keepdims=True)
    align_m = np.where(is_bent, turned.align_m[:, 0], found.beams.align_m[:, 0])
    return _full_array(scenario, fleet, found.platform_m, align_m)


def _search(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    """Return the steered full array of least power, from a grid that is then refined."""
    # A point is (q in disk radii, u's share of the way from the least u_m to the greatest).
    radius = np.maximum(DELTA * length(fleet.position_m[..., :2]).max(axis=1), 1e-9)
    rows, axes = np.arange(len(fleet)), search_axes(fleet)
    disk = np.broadcast_to(_HALF_DISK, (len(fleet), *_HALF_DISK.shape))
    coarse = _costs(scenario, fleet, disk @ axes * radius[:, None, None], _SHARES)
    spot, share = np.unravel_index(coarse.reshape(len(fleet), -1).argmin(axis=1), coarse.shape[1:])
    own_pose = choose_pose(scenario, fleet)
    own_m, own = own_pose.place_m, median_beam(scenario, fleet, own_pose)
    starts = [
        np.column_stack([_HALF_DISK[spot], _SHARES[share]]),
        _paper_start(own_m[:, :2] @ axes.T, own.deviation, radius),
    ]

    def cost(points: Floats) -> Floats:
        # Each run of three points has one place, whose rays are then worked out once.
        ground_m = _in_half_disk(points[:, ::3, :2]) @ axes * radius[:, None, None]
        shares = np.clip(points[..., 2], 0, 1).reshape(-1, 3)
        return _costs(scenario, fleet, ground_m, shares).reshape(len(fleet), -1)

    step = np.tile([0.15, 0.2, 0.05], (len(fleet), 1))
    points, costs = zip(*(pattern_search(cost, start, step, 9) for start in starts), strict=True)
    best = np.array(points)[np.argmin(costs, axis=0), rows]

    ris_m = at_height(_in_half_disk(best[:, :2]) @ axes * radius[:, None], scenario.height_m)
    pose = pose_at(scenario, fleet, ris_m)
    aim = _aims(_uav_sines(scenario, fleet, pose)[..., 0], np.clip(best[:, 2:], 0, 1))[:, 0]
    middle_m = fleet.position_m.mean(axis=1, where=fleet.mask[..., None])
    align_m = ris_m + ray_with_sine(middle_m - ris_m, aim, pose.attitude, scenario.geometry)
    found = _full_array(scenario, fleet, ris_m, align_m)
    exact = scenario.ideal_weights and scenario.rows == 1 and not scenario.beam_squint
    if exact and (own_m[:, :2] @ axes[0] >= 0).all():
        return found

    # The search only estimates real hardware, and stays ahead of the source. So the paper's own
    # full array competes, and the link budget decides.
    ours, papers = (
        link_budget(scenario, fleet, one).total_dbm[:, None]
        for one in (found, steer(scenario, fleet, own_pose, own))
    )
    keep = ours <= papers
    return _full_array(
        scenario, fleet, np.where(keep, ris_m, own_m), np.where(keep, align_m, own.align_m[:, 0])
    )


def _full_array(scenario: Scenario, fleet: Fleet, ris_m: Floats, align_m: Floats) -> SurfaceLink:
    pose = pose_at(scenario, fleet, ris_m)
    return steer(scenario, fleet, pose, one_beam(scenario, fleet, pose, align_m))


def _uav_sines(scenario: Scenario, fleet: Fleet, pose: Pose) -> Floats:
    """Return (drops, uavs, 2) where to aim for each UAV: its (u, v), shifted by any squint."""
    incoming, outgoing = (cosines[..., :2] for cosines in hop_directions(scenario, fleet, pose))
    if not scenario.beam_squint:
        return outgoing
    scale = np.asarray(band_scale(scenario, equal_bands_hz(scenario, fleet)))
    seen = incoming + scale[..., None] * (outgoing - incoming)
    return np.asarray(np.where(fleet.mask[..., None], seen, seen[:, :1]))


def _aims(sines: Floats, shares: Floats) -> Floats:
    """Return (drops, shares) the sines at `shares` of the way across `sines`, within ±1."""
    low, high = (np.clip(end, -1, 1)[:, None] for end in (sines.min(axis=1), sines.max(axis=1)))
    return np.asarray(low + shares * (high - low))


def _in_half_disk(points: Floats) -> Floats:
    east = np.maximum(points, [0, -np.inf])
    return np.asarray(east / np.maximum(length(east), 1)[..., None])


def _paper_start(ground_m: Floats, deviation: Floats, radius: Floats) -> Floats:
    """Return Algorithm 2's own full array as a point, so that the search cannot miss it."""
    share = -deviation.min(axis=1) / np.maximum(np.ptp(deviation, axis=1), 1e-300)
    return np.column_stack([ground_m / radius[:, None], np.clip(share, 0, 1)])


def _costs(scenario: Scenario, fleet: Fleet, ground_m: Floats, shares: Floats) -> Floats:
    """Return (drops, places, shares) the cost of a steered array over (drops, places, 2)."""
    many = fleet.repeated(ground_m.shape[1])
    pose = pose_at(scenario, many, at_height(ground_m.reshape(-1, 2), scenario.height_m))
    terms = passive_terms(scenario, many, pose, equal_bands_hz(scenario, many))
    sines, across = np.moveaxis(_uav_sines(scenario, many, pose), -1, 0)
    aims = _aims(sines, shares)
    gain = steered_gain(
        scenario.elements, scenario.spacing_wavelengths, sines[:, None] - aims[..., None]
    )
    if scenario.rows > 1:
        middle_m = many.position_m.mean(axis=1, where=many.mask[..., None], keepdims=True)
        aim = hop_directions(scenario, many, pose, middle_m)[1][..., 1]
        gain *= steered_gain(scenario.rows, scenario.spacing_wavelengths, across - aim)[:, None]
    unit_dbm = terms.unit_power_dbm
    unit_power = relative_power(unit_dbm) * many.mask
    total = (unit_power[:, None] / np.maximum(gain, 1e-30)).sum(axis=-1)
    cost = (unit_dbm.max(axis=1) + no_link_penalty(terms))[:, None] + to_db(total)
    return np.asarray(cost.reshape(*ground_m.shape[:2], -1))
