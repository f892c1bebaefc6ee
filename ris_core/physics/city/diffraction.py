"""The loss over roof edges, by Bullington's construction (ITU-R P.526).

The parameter v comes from the exact extra path length, since ITU's form needs small angles and a
hop to the RIS can be nearly vertical.
"""

from typing import NamedTuple

import numpy as np

from ris_core.base.units import Bools, Floats, Ints

_CLEAR_V = -0.78
"""An edge with a lower v costs nothing."""


class Edges(NamedTuple):
    """Where ground tracks cross walls."""

    hop: Ints
    fraction: Floats
    """t, the share of the way along the hop, strictly between 0 and 1."""
    top_m: Floats


def knife_edge_db(v: Floats) -> Floats:
    """Return J(v), the loss in dB over a single knife edge (ITU-R P.526)."""
    shifted = np.maximum(v, _CLEAR_V) - 0.1
    return np.where(v > _CLEAR_V, 6.9 + 20 * np.log10(np.sqrt(shifted**2 + 1) + shifted), 0)


def clear_radius_m(length_m: Floats, wavelength_m: float) -> Floats:
    """Return the clearance beyond which an edge adds no loss to a hop of `length_m`."""
    detour_m = wavelength_m * _CLEAR_V**2 / 4
    return np.asarray(np.sqrt(detour_m * (2 * length_m + detour_m)) / 2)


def roof_losses(
    edges: Edges, ground_m: Floats, start_m: Floats, ends_m: Floats, wavelength_m: float
) -> tuple[Floats, Bools]:
    """Return each hop's diffraction loss in dB, and whether it is blocked, both (levels, hops).

    The hops are `ground_m` long, and go from the heights `start_m` (hops,) to each row of
    `ends_m` (levels, hops). The rows must rise, since edges far below one are then forgotten.
    """
    rises_m = ends_m - start_m
    lengths_m = np.sqrt(ground_m**2 + rises_m**2)
    longest_m = lengths_m.max(axis=0)
    depth_m = clear_radius_m(longest_m, wavelength_m) * longest_m / np.maximum(ground_m, 1e-9)
    hop, t, top_m = edges.hop, edges.fraction, edges.top_m - start_m[edges.hop]

    def path_m(hop: Ints, t: Floats, top_m: Floats, rise_m: Floats) -> Floats:
        before, after = t * ground_m[hop], (1 - t) * ground_m[hop]
        return np.asarray(
            np.sqrt(before**2 + top_m**2) + np.sqrt(after**2 + (top_m - rise_m[hop]) ** 2)
        )

    paths_m, blocked = np.full(ends_m.shape, np.inf), np.zeros(ends_m.shape, dtype=bool)
    for level, rise_m in enumerate(rises_m):
        above_m = top_m - t * rise_m[hop]
        near = np.flatnonzero(above_m > -depth_m[hop])
        hop, t, top_m, above_m = hop[near], t[near], top_m[near], above_m[near]
        ahead, behind = np.zeros((2, len(ground_m)))
        np.maximum.at(ahead, hop, above_m / t)
        np.maximum.at(behind, hop, above_m / (1 - t))
        blocked[level] = ahead > 0

        under = np.flatnonzero(~blocked[level][hop])
        np.minimum.at(
            paths_m[level], hop[under], path_m(hop[under], t[under], top_m[under], rise_m)
        )
        # One edge, where the two horizon lines meet, stands for all of a blocked hop's.
        cut = np.flatnonzero(blocked[level])
        meeting = behind[cut] / (ahead[cut] + behind[cut])
        paths_m[level, cut] = path_m(cut, meeting, meeting * (ahead + rise_m)[cut], rise_m)

    v = np.where(blocked, 2, -2) * np.sqrt(np.maximum(paths_m - lengths_m, 0) / wavelength_m)
    edge_db = knife_edge_db(v)
    return edge_db - np.expm1(-edge_db / 6) * (10 + 0.02 * ground_m / 1000), blocked
