"""The paths of a hop that is not clear: over the roofs, round one edge, and off up to two walls.

docs/city.md has the model. Nothing in it is fitted. The search starts from the hop's lower end,
since few walls are in view from there, and only walls that rise above it take part.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.units import Bools, Floats, Ints, from_db, length, to_db
from ris_core.physics.city.city import City
from ris_core.physics.city.diffraction import knife_edge_db
from ris_core.physics.city.facades import Facades, cross, dot, pairs_between
from ris_core.physics.city.walls import Walls

PATH_KINDS = (
    "straight",
    "over_roofs",
    "roof_edge",
    "corner",
    "wall",
    "two_walls",
    "wall_and_corner",
)
MOST_DETOUR_M = 1000.0
"""A path that is longer than its hop by more than this is left out."""
MOST_PAIRS = 100_000_000
"""Of the walls in view of one end with those in view of the other."""
# ITU-R P.2040, table 3: the real permittivity, and c and d of the conductivity c·f^d in S/m.
MATERIALS = {
    "concrete": (5.24, 0.0462, 0.7822),
    "brick": (3.91, 0.0238, 0.16),
    "glass": (6.31, 0.0036, 1.3394),
    "wood": (1.99, 0.0047, 1.0718),
    "metal": (1.0, 1e7, 0.0),
}
_STAND_OFF_M = 0.02
"""A turning point is moved this far out before its legs are tested, to miss its own wall."""


class Paths(NamedTuple):
    """A hop's paths, the strongest first."""

    loss_db: Floats
    """(paths,) beyond free space over the straight distance."""
    turns_m: Floats
    """(paths, 2, 3) the first and the last turning point; the same twice for one turn."""
    kind: Ints
    """(paths,) indexes into `PATH_KINDS`."""

    @property
    def total_db(self) -> float:
        """The loss when their powers add, which is never taken as less than a clear hop's."""
        return max(0.0, -float(to_db(from_db(-self.loss_db).sum())))


def permittivity(material: str, carrier_ghz: float) -> complex:
    """Return a material's complex relative permittivity η = ε′ − j 17.98 σ / f."""
    real, scale, exponent = MATERIALS[material]
    return complex(real, -17.98 * scale * carrier_ghz**exponent / carrier_ghz)


def bounce_loss_db(cosine: Floats, eta: complex) -> Floats:
    """Return −20 log₁₀|Γ| by Fresnel, for the field parallel to a wall, at cos θ to its normal."""
    root = np.sqrt(eta - 1 + cosine**2)
    return -to_db(np.abs((cosine - root) / (cosine + root)) ** 2)


def find_paths(
    city: City, start_m: Floats, end_m: Floats, wavelength_m: float, eta: complex
) -> Paths:
    """Return the paths between two points (3,) of the site, among walls of permittivity `eta`."""
    traced = city.trace(start_m[None], end_m[None, :2], end_m[None, 2:], wavelength_m)
    loss_db, blocked = float(traced[0].item()), bool(traced[1].item())
    if not loss_db:
        return _one_path("straight", 0, (start_m + end_m) / 2)
    ends = np.array([start_m, end_m])
    ends[:, :2] = city.to_city_frame(ends[:, :2])
    backward = tuple(ends[0, ::-1]) > tuple(ends[1, ::-1])
    low, high = ends[::-1] if backward else ends
    hop = _Hop(city.facades(low[:2], high[:2], MOST_DETOUR_M), low, high, wavelength_m, eta)
    parts = [hop.over_roofs(loss_db, blocked), hop.others(blocked)]
    losses_db, turns_m, kind = map(np.concatenate, zip(*parts, strict=True))
    turns_m[..., :2] = city.to_site_frame(turns_m[..., :2])
    order = np.argsort(losses_db, kind="stable")
    return Paths(losses_db[order], turns_m[order, :: -1 if backward else 1], kind[order])


def _one_path(kind: str, loss_db: float, turns_m: Floats) -> Paths:
    """Return a single path, by way of one point (3,) or two (2, 3)."""
    return Paths(np.array([loss_db], float), np.full((1, 2, 3), turns_m), _kinds(kind, 1))


@lru_cache(maxsize=48)
def _view_from(facades: Facades, eye: tuple[float, ...]) -> tuple[Ints, Walls]:
    """Return the walls that rise above `eye` and may be in its view, also as obstacles."""
    walls = facades.in_view(facades.taller_than(eye[2]), np.array(eye))
    return walls, facades.obstacles(walls)


class _Turn(NamedTuple):
    """One turn of many paths, at an upright wall or corner."""

    ground_m: Floats
    """(paths, 2)"""
    wall: Ints
    is_corner: bool

    def take(self, paths: Bools) -> "_Turn":
        return _Turn(self.ground_m[paths], self.wall[paths], self.is_corner)


class _Candidates(NamedTuple):
    """Paths whose legs are not yet tested. The first three fields are those of `Paths`."""

    loss_db: Floats
    turns_m: Floats
    kind: Ints
    outward: Floats
    """(paths, 2, 3) the way out of the building at each turn."""


@dataclass(frozen=True)
class _Hop:
    """A hop in the city's own frame, from its lower end to its higher one."""

    facades: Facades
    low: Floats
    high: Floats
    wavelength_m: float
    eta: complex

    @cached_property
    def _length_m(self) -> float:
        return float(length(self.high - self.low))

    def _reaches_m(self, walls: Ints) -> tuple[Floats, Floats, Bools]:
        """Return the walls' distances from both ends, and whether a path may turn at them."""
        middle, width_m = self.facades.middle[walls], self.facades.width_m[walls]
        from_low_m, from_high_m = length(middle - self.low[:2]), length(middle - self.high[:2])
        is_near = from_low_m + from_high_m - width_m <= self._length_m + MOST_DETOUR_M
        return from_low_m, from_high_m, is_near

    def over_roofs(self, loss_db: float, blocked: bool) -> Paths:
        """Return the path whose loss over the roofs is `loss_db`."""
        facades, low, ray = self.facades, self.low, self.high - self.low
        sides = [cross(ray[:2], ends - low[:2]) > 0 for ends in (facades.start, facades.end)]
        walls = np.flatnonzero(sides[0] != sides[1])
        t = -facades.ahead_m(walls, low[:2]) / dot(ray[:2], facades.normal[walls])
        between = (t > 0) & (t < 1)
        t, top_m = t[between], facades.top_m[walls[between]]
        edges_m = np.column_stack([low[:2] + t[:, None] * ray[:2], top_m])
        above_m = top_m - (low[2] + t * ray[2])
        if blocked and (above_m > 0).any():
            # Bullington's edge stands for all between the two that form the ends' horizons.
            horizons = [(above_m / t).argmax(), (above_m / (1 - t)).argmax()]
            return _one_path("over_roofs", loss_db, edges_m[horizons])
        # In the shadow, the grazed edge is a path of its own. So that the loss does not jump at
        # the shadow's border, it counts on this side too, where it is the straight wave.
        detours_m = length(edges_m - low) + length(edges_m - self.high) - self._length_m
        edge_db = knife_edge_db(-self._v(np.array(detours_m.min(initial=np.inf))))
        both_db = -float(to_db(from_db(-loss_db) + from_db(-edge_db)))
        return _one_path("straight", max(both_db, 0), low + ray / 2)

    def others(self, blocked: bool) -> Paths:
        """Return the paths by way of edges and walls whose legs are all free."""
        facades, low, high = self.facades, self.low, self.high
        first, low_obstacles = _view_from(facades, tuple(low.tolist()))
        first = first[self._reaches_m(first)[2]]
        tall = facades.taller_than(low[2])
        from_low_m, from_high_m, is_near = self._reaches_m(tall)
        # Having come at least this share of its way, a path has climbed as much of its rise.
        share = (from_low_m - facades.width_m[tall] / 2) / (from_low_m + from_high_m)
        is_reached = facades.top_m[tall] >= low[2] + share * (high[2] - low[2])
        last = facades.in_view(tall[is_near & is_reached], high)
        if len(first) * len(last) > MOST_PAIRS:
            raise InputError(
                f"A hop's ends see {len(first):,} and {len(last):,} walls, and reflections takes "
                f"up to {MOST_PAIRS:,} pairs; keep fewer buildings, or turn reflections off."
            )

        parts = [self._roof_edges(first, blocked), *self._upright(first, last)]
        found = _Candidates(*map(np.concatenate, zip(*parts, strict=True)))
        stops_m = found.turns_m + _STAND_OFF_M * found.outward
        # What blocks a rising leg first is itself in view.
        free = np.flatnonzero(_is_free_from(low_obstacles, low, stops_m[:, 0]))
        near = tall[is_near]
        free = free[_is_free_from(facades.obstacles(near), high, stops_m[free, 1])]
        is_free = np.ones(len(free), dtype=bool)
        twice = found.kind[free] >= PATH_KINDS.index("two_walls")
        is_free[twice] = _is_free_between(facades, near, stops_m[free[twice]])
        free = free[is_free]
        return Paths(found.loss_db[free], found.turns_m[free], found.kind[free])

    def _v(self, detour_m: Floats) -> Floats:
        """Return the knife edge's parameter v = 2 √(Δ/λ)."""
        return np.asarray(2 * np.sqrt(np.maximum(detour_m, 0) / self.wavelength_m))

    def _roof_edges(self, walls: Ints, blocked: bool) -> _Candidates:
        facades = self.facades
        start, top_m, width_m = facades.start[walls], facades.top_m[walls], facades.width_m[walls]
        along = (facades.end[walls] - start) / width_m[:, None]
        (low_m, low_off_m), (high_m, high_off_m) = (
            (dot(end[:2] - start, along), np.hypot(facades.ahead_m(walls, end[:2]), end[2] - top_m))
            for end in (self.low, self.high)
        )
        at_m = low_m + (high_m - low_m) * low_off_m / (low_off_m + high_off_m)
        path_m = np.hypot(low_off_m + high_off_m, high_m - low_m)
        faces_high = facades.ahead_m(walls, self.high[:2]) > 0
        # A clear hop's own edges are in `over_roofs`.
        seen = faces_high | (self.high[2] > top_m) if blocked else faces_high
        valid = seen & (at_m >= 0) & (at_m < width_m) & (path_m <= self._length_m + MOST_DETOUR_M)
        loss_db = knife_edge_db(self._v(path_m - self._length_m))
        loss_db += 2 * to_db(path_m / self._length_m)
        turn_m = np.column_stack([start + at_m[:, None] * along, top_m])
        outward = np.column_stack([facades.normal[walls], np.ones(len(walls))])
        twice = [np.stack([values[valid]] * 2, axis=1) for values in (turn_m, outward)]
        return _Candidates(loss_db[valid], twice[0], _kinds("roof_edge", valid.sum()), twice[1])

    def _upright(self, first: Ints, last: Ints) -> list[_Candidates]:
        """Return the paths that turn at walls or their corners, by the method of images."""
        facades, low, high = self.facades, self.low[:2], self.high[:2]
        low_images, high_images = self._mirrored(first, low), self._mirrored(last, high)
        low_corners, high_corners = facades.corners_of(first), facades.corners_of(last)

        def corner(walls: Ints) -> _Turn:
            return _Turn(facades.end[walls], walls, is_corner=True)

        def lit(walls: Ints, images: Floats, points: Floats) -> tuple[Ints, Ints]:
            return pairs_between(images, facades.start[walls], facades.end[walls], points)

        i, _ = lit(first, low_images, high[None])
        found = [self._finish("corner", corner(low_corners))]
        found.append(self._finish("wall", self._bounce(first[i], low_images[i], high)))

        i, j = lit(first, low_images, high_images)
        toward = low_images[i] - high_images[j]
        on_last = cross(facades.start[last[j]] - high_images[j], toward) >= 0
        on_last &= cross(facades.end[last[j]] - high_images[j], toward) < 0
        i, j = i[on_last], j[on_last]
        one = self._bounce(first[i], low_images[i], high_images[j])
        other = self._bounce(last[j], high_images[j], low_images[i])
        found.append(self._finish("two_walls", one, other))

        i, j = lit(first, low_images, facades.end[high_corners])
        other = corner(high_corners[j])
        one = self._bounce(first[i], low_images[i], other.ground_m)
        found.append(self._finish("wall_and_corner", one, other))

        j, i = lit(last, high_images, facades.end[low_corners])
        one = corner(low_corners[i])
        other = self._bounce(last[j], high_images[j], one.ground_m)
        return [*found, self._finish("wall_and_corner", one, other)]

    def _mirrored(self, walls: Ints, points: Floats) -> Floats:
        depth_m = self.facades.ahead_m(walls, points)
        return np.asarray(points - 2 * depth_m[:, None] * self.facades.normal[walls])

    def _bounce(self, walls: Ints, images: Floats, targets: Floats) -> _Turn:
        """Return where the lines from `images` to `targets` meet the planes of `walls`."""
        behind_m, before_m = (self.facades.ahead_m(walls, ends) for ends in (images, targets))
        share = -behind_m / np.maximum(before_m - behind_m, 1e-9)
        return _Turn(images + share[:, None] * (targets - images), walls, is_corner=False)

    def _finish(self, kind: str, *turns: _Turn) -> _Candidates:
        """Return those paths with one or two `turns` that are real, with heights and losses."""
        facades, low, high = self.facades, self.low, self.high
        stops = [low[:2], *(turn.ground_m for turn in turns), high[:2]]
        gone_m = np.cumsum([length(b - a) for a, b in pairwise(stops)], axis=0)
        heights_m = low[2] + (high[2] - low[2]) * gone_m[:-1] / gone_m[-1]
        path_m = np.hypot(gone_m[-1], high[2] - low[2])
        valid = path_m <= self._length_m + MOST_DETOUR_M
        for at, turn in enumerate(turns):
            valid &= heights_m[at] <= facades.top_m[turn.wall]
            for neighbor in (stops[at], stops[at + 2]):
                before = facades.ahead_m(turn.wall, neighbor) > _STAND_OFF_M
                if turn.is_corner:
                    before |= facades.ahead_m(facades.following[turn.wall], neighbor) > _STAND_OFF_M
                valid &= before

        turns = tuple(turn.take(valid) for turn in turns)
        gone_m, heights_m, path_m = gone_m[:, valid], heights_m[:, valid], path_m[valid]
        loss_db = 2 * to_db(path_m / self._length_m)
        # The ends as the corner sees them, in any wall that the path bounces off.
        images, outward = [low[:2], high[:2]], []
        for at, turn in enumerate(turns):
            normal = facades.normal[turn.wall]
            if turn.is_corner:
                normal = normal + facades.normal[facades.following[turn.wall]]
            else:
                leg_m = gone_m[0] if at == 0 else gone_m[-1] - gone_m[-2]
                cosine = facades.ahead_m(turn.wall, images[at]) / leg_m * gone_m[-1] / path_m
                loss_db += bounce_loss_db(cosine, self.eta)
                images[at] = self._mirrored(turn.wall, images[at])
            outward.append(np.column_stack([normal, np.zeros(len(normal))]))
        if any(turn.is_corner for turn in turns):
            straight_m = np.hypot(length(images[1] - images[0]), high[2] - low[2])
            loss_db += knife_edge_db(self._v(path_m - straight_m))
        points_m = [np.column_stack([turns[at].ground_m, heights_m[at]]) for at in (0, -1)]
        kinds = _kinds(kind, len(loss_db))
        return _Candidates(
            loss_db, np.stack(points_m, axis=1), kinds, np.stack([outward[0], outward[-1]], axis=1)
        )


def _kinds(kind: str, count: int) -> Ints:
    return np.full(count, PATH_KINDS.index(kind))


def _is_free_from(obstacles: Walls, apex_m: Floats, tips_m: Floats) -> Bools:
    """Return whether the legs from one point (3,) to `tips_m` (legs, 3) pass over all walls."""
    free = np.ones(len(tips_m), dtype=bool)
    if not len(tips_m):
        return free
    floor_m = min(apex_m[2], tips_m[:, 2].min())
    for legs, edges in obstacles.fan(apex_m[:2], tips_m[:, :2] - apex_m[:2], floor_m):
        leg = legs[edges.hop]
        free[leg[apex_m[2] + edges.fraction * (tips_m[leg, 2] - apex_m[2]) < edges.top_m]] = False
    return free


def _is_free_between(facades: Facades, walls: Ints, legs_m: Floats) -> Bools:
    """Return whether rising legs (legs, 2, 3) pass over `walls`, which are in order."""
    free = np.ones(len(legs_m), dtype=bool)
    start, end, top_m = facades.start[walls].T, facades.end[walls].T, facades.top_m[walls]
    by_height = np.argsort(legs_m[:, 0, 2])
    for some in np.array_split(by_height, 1 + len(legs_m) // 16):
        if not len(some):
            break
        from_m, ray_m = legs_m[some, 0], legs_m[some, 1] - legs_m[some, 0]
        tall = np.searchsorted(-top_m, -from_m[0, 2])
        across = np.column_stack([-ray_m[:, 1], ray_m[:, 0]])
        offset = dot(across, from_m[:, :2])[:, None]
        straddles = (across @ start[:, :tall] > offset) != (across @ end[:, :tall] > offset)
        leg, wall = np.divmod(np.flatnonzero(straddles), max(tall, 1))
        wall = walls[wall]
        t = -facades.ahead_m(wall, from_m[leg, :2]) / dot(ray_m[leg, :2], facades.normal[wall])
        hits = (t > 0) & (t < 1) & (from_m[leg, 2] + t * ray_m[leg, 2] < facades.top_m[wall])
        free[some[leg[hits]]] = False
    return free
