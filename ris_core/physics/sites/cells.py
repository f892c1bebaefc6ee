"""Ellipse clustering: our reconstruction of the step the paper takes from Noh, Jeon and Chae.

Split until every ellipse is small enough, re-cluster where a user lies in a second cell's
ellipse, and merge neighbors that fit in one. All drops of a batch advance together.
"""

from dataclasses import dataclass

import numpy as np

from ris_core.base.arrays import expand, mean_by, principal_frame, starts_of
from ris_core.base.errors import InputError
from ris_core.base.scenario import MAX_UAVS
from ris_core.base.units import Bools, Floats, Ints, length
from ris_core.physics.sites.ellipses import contains, enclose

_REPAIR_ROUNDS = 5
_MERGE_ROUNDS = 3
# In a dense crowd ellipses must overlap, and splitting only adds UAVs. So an extra cell has to
# free at least this share of the users.
_CELL_PRICE = 0.004
_GROWTH = 1.15
"""Of the radius, from one try to the next."""


@dataclass(frozen=True)
class Cells:
    """The cells of a batch of drops, ordered by drop and then by x."""

    ellipses: Floats
    """(cells, 5), as in `ellipses`."""
    drop: Ints
    """(cells,) the drop of each cell."""
    cell_of_user: Ints
    """(drops, users) rows of `ellipses`."""
    overlapping_users: Ints
    """(drops,) points that also lie in another cell's ellipse."""


def cluster(
    users_m: Floats, radius_m: float, weights: Floats | None = None, most: int | None = None
) -> Cells:
    """Return cells that cover each drop of `users_m` (drops, users, 2).

    No ellipse's major semi-axis exceeds `radius_m`, unless that takes more than `most` cells: such
    a drop gets `most` larger ones. A point of weight 3 in `weights` (drops, users) acts as three
    users in one place.
    """
    weights = np.ones(users_m.shape[:2]) if weights is None else weights
    state = _Clustering(users_m, radius_m, weights)
    if most is None:
        state.shrink_to_radius()
        state.tidy()
    else:
        state.grow_to(most)
    return state.finish()


class _Clustering:
    """The cells so far. They are only appended, so restoring users' labels restores a state."""

    def __init__(self, users_m: Floats, radius_m: float, weights: Floats) -> None:
        self.drops, self.users = users_m.shape[:2]
        self.radius_m = radius_m
        self.points = users_m.reshape(-1, 2)
        self.weights, self.crowd = weights.ravel(), weights.sum(axis=1)
        self.drop_of_user = np.repeat(np.arange(self.drops), self.users)
        self.label = self.drop_of_user.copy()
        self.drop = np.arange(self.drops)
        self.ellipses = self.fit(np.arange(len(self.points)), self.sizes())

    @classmethod
    def within(cls, radius_m: float, users_m: Floats, weights: Floats) -> "_Clustering":
        """Return cells that keep to the radius, however many that takes."""
        state = cls(users_m, radius_m, weights)
        state.shrink_to_radius(limit=np.inf)
        return state

    def tidy(self) -> None:
        self.merge(allow_overlap=True)
        self.repair()
        self.merge(allow_overlap=False)

    def grow_to(self, most: int) -> None:
        """Cluster each drop at the first of ever larger radii that takes `most` cells or fewer."""
        users_m = self.points.reshape(self.drops, self.users, 2)
        weights = self.weights.reshape(self.drops, self.users)
        pending, radius_m = np.arange(self.drops), self.radius_m
        grown = np.zeros(self.drops, dtype=bool)
        hopeful = MAX_UAVS  # so that a drop that needs no growth gets its usual cells
        while len(pending):
            trial = _Clustering.within(radius_m, users_m[pending], weights[pending])
            # Tidying is slow, and never saves half of many cells.
            if len(tried := pending[trial.cells_per_drop() <= hopeful]):
                trial = _Clustering.within(radius_m, users_m[tried], weights[tried])
                trial.tidy()
                fits = trial.cells_per_drop() <= most
                if fits.any():
                    users = (tried[fits, None] * self.users + np.arange(self.users)).ravel()
                    self.regroup(users, trial.label[fits[trial.drop_of_user]], radius_m)
                pending = np.setdiff1d(pending, tried[fits])
            radius_m, hopeful = radius_m * _GROWTH, min(2 * most + 2, MAX_UAVS)
            grown[pending] = True
        # One step of growth may save several cells. The spare UAVs take half of the largest.
        while len(cells := self.largest_cells(grown & (self.cells_per_drop() < most))):
            self.split(cells, np.inf)

    def largest_cells(self, among: Bools) -> Ints:
        """Return the largest cell of each of the drops `among`, if it is over the radius."""
        is_large = (self.sizes() > 0) & (self.ellipses[:, 2] > self.radius_m)
        cells = np.flatnonzero(is_large & among[self.drop])
        cells = cells[np.argsort(-self.ellipses[cells, 2], kind="stable")]
        return np.asarray(cells[np.unique(self.drop[cells], return_index=True)[1]])

    def sizes(self) -> Ints:
        return np.bincount(self.label, minlength=len(self.drop))

    def cells_per_drop(self) -> Ints:
        return np.bincount(self.drop[self.sizes() > 0], minlength=self.drops)

    def members(self, cells: Ints) -> tuple[Ints, Ints]:
        """Return (position in `cells`, user) for every user of those cells."""
        sizes = self.sizes()
        which, index = expand(starts_of(sizes)[cells], sizes[cells])
        return which, np.argsort(self.label, kind="stable")[index]

    def fit(self, users: Ints, sizes: Ints, radius_m: float | None = None) -> Floats:
        """Return the ellipse of each run of users; infinite where a run is plainly too wide."""
        points, starts = self.points[users], starts_of(sizes)
        extent = np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)
        narrow = extent.max(axis=1) <= 2 * (radius_m or self.radius_m)
        ellipses = np.full((len(sizes), 5), np.inf)
        if narrow.any():
            ellipses[narrow] = enclose(points[np.repeat(narrow, sizes)], sizes[narrow])
        return ellipses

    def regroup(self, users: Ints, keys: Ints, radius_m: float | None = None) -> None:
        """Make one new cell of the `users` that share each key."""
        order = np.argsort(keys, kind="stable")
        users, sizes = users[order], np.unique(keys, return_counts=True)[1]
        self.append(users, sizes, self.fit(users, sizes, radius_m))

    def append(self, users: Ints, sizes: Ints, ellipses: Floats) -> None:
        self.label[users] = len(self.drop) + np.repeat(np.arange(len(sizes)), sizes)
        self.drop = np.concatenate([self.drop, self.drop_of_user[users[starts_of(sizes)]]])
        self.ellipses = np.concatenate([self.ellipses, ellipses])

    def split(self, cells: Ints, radius_m: float | None = None) -> None:
        """Halve each cell by 2-means, starting from a cut across its longest direction."""
        which, users = self.members(cells)
        weights = self.weights[users]
        x, y = principal_frame(self.points[users], which, len(cells), weights)[2].T
        side = x > 0
        for _ in range(4):
            half = 2 * which + side
            mean_x, mean_y = (
                mean_by(half, v, 2 * len(cells), weights).reshape(-1, 2) for v in (x, y)
            )
            to_half = (x[:, None] - mean_x[which]) ** 2 + (y[:, None] - mean_y[which]) ** 2
            side = to_half[:, 1] < to_half[:, 0]
        # Beside a far heavier point, rounding can leave a cell whole.
        if (whole := mean_by(which, side * 1.0, len(cells)) % 1 == 0).any():
            plain_x = principal_frame(self.points[users], which, len(cells))[2][:, 0]
            side = np.where(whole[which], plain_x > 0, side)
        self.regroup(users, 2 * which + side, radius_m)

    def shrink_to_radius(self, limit: float = MAX_UAVS) -> None:
        while (large := (self.ellipses[:, 2] > self.radius_m) & (self.sizes() > 0)).any():
            self.split(np.flatnonzero(large))
            if self.cells_per_drop().max() > limit:
                raise InputError(
                    f"These users need more than {MAX_UAVS} UAVs at cell_radius_m = "
                    f"{self.radius_m:g}; raise it, set max_uavs, or use a smaller region."
                )

    def touching(self, ellipses: Floats, drop: Ints, margin_m: float = 0) -> tuple[Ints, Ints]:
        """Return (row of `ellipses`, cell) for its drop's cells that may be within `margin_m`."""
        cells = np.flatnonzero(self.sizes())
        cells = cells[np.argsort(self.drop[cells], kind="stable")]
        counts = self.cells_per_drop()
        row, index = expand(starts_of(counts)[drop], counts[drop])
        other = self.ellipses[cells[index]]
        gap = length(ellipses[row, :2] - other[:, :2]) - ellipses[row, 2] - other[:, 2]
        near = gap <= margin_m + 1e-6
        return row[near], cells[index[near]]

    def covered(self, ellipses: Floats, drop: Ints, own: Ints) -> tuple[Ints, Ints]:
        """Return (row of `ellipses`, user) for each user inside who is in no `own` cell."""
        row, cell = self.touching(ellipses, drop)
        foreign = (own[row] != cell[:, None]).all(axis=1)
        which, users = self.members(cell[foreign])
        row = row[foreign][which]
        inside = contains(ellipses[row], self.points[users])
        return row[inside], users[inside]

    def overlaps(self, among: Bools) -> tuple[Ints, Ints]:
        """Return (host cell, user) for users in a second cell's ellipse, in the drops `among`."""
        cells = np.flatnonzero((self.sizes() > 0) & among[self.drop])
        row, users = self.covered(self.ellipses[cells], self.drop[cells], cells[:, None])
        return cells[row], users

    def weight_per_drop(self, users: Ints) -> Floats:
        users = np.unique(users)
        return np.asarray(np.bincount(self.drop_of_user[users], self.weights[users], self.drops))

    def hand_over(self, hosts: Ints, users: Ints, direction: int) -> None:
        """Give shared users to the larger cell (+1) or the smaller (−1), so the other shrinks."""
        first_user = np.zeros(len(self.drop), dtype=np.intp)
        first_user[self.label[::-1]] = np.arange(len(self.label))[::-1] % self.users
        crowds = np.bincount(self.label, self.weights, len(self.drop))
        rank = direction * np.argsort(np.lexsort((first_user, crowds)))
        moves = rank[hosts] > rank[self.label[users]]
        if not moves.any():
            return
        order = np.argsort(rank[hosts[moves]], kind="stable")
        hosts, users = hosts[moves][order], users[moves][order]
        changed = np.union1d(hosts, self.label[users])
        self.label[users] = hosts
        which, members = self.members(changed)
        self.regroup(members, which)
        self.shrink_to_radius(limit=np.inf)

    def repair(self) -> None:
        """Remove overlaps by hand-overs and splits, and keep each drop's best state."""
        best_cost, best_label = np.full(self.drops, np.inf), self.label.copy()
        active = np.ones(self.drops, dtype=bool)
        for direction in (1, -1, 1, 0) * _REPAIR_ROUNDS + (None,):
            hosts, users = self.overlaps(active)
            shared, cells = self.weight_per_drop(users), self.cells_per_drop()
            price = _CELL_PRICE * self.crowd * cells
            better = active & (shared + price < best_cost) & (cells <= MAX_UAVS)
            best_cost[better] = (shared + price)[better]
            best_label = np.where(better[self.drop_of_user], self.label, best_label)
            active &= (shared > 0) & (price < best_cost) & (cells <= MAX_UAVS)
            hosts, users = (values[active[self.drop[hosts]]] for values in (hosts, users))
            if direction is None or not len(users):
                break
            if direction:
                self.hand_over(hosts, users, direction)
            else:
                self.split(self.larger_of_overlapping(hosts, users))
                self.shrink_to_radius(limit=np.inf)
        self.label = best_label

    def larger_of_overlapping(self, hosts: Ints, users: Ints) -> Ints:
        """Return the cell with the larger area from each overlapping pair."""
        area, homes = self.ellipses[:, 2] * self.ellipses[:, 3], self.label[users]
        return np.unique(np.where(area[hosts] >= area[homes], hosts, homes))

    def merge(self, *, allow_overlap: bool) -> None:
        """Join pairs of cells whose users fit in one ellipse, the tightest pairs first."""
        active = np.ones(self.drops, dtype=bool)
        for _ in range(_MERGE_ROUNDS):
            cells = np.flatnonzero((self.sizes() > 0) & active[self.drop])
            row, other = self.touching(self.ellipses[cells], self.drop[cells], 2 * self.radius_m)
            pairs = np.column_stack([cells[row], other])
            apart = length(self.ellipses[pairs[:, 0], :2] - self.ellipses[other, :2])
            pairs = pairs[(pairs[:, 0] < other) & (apart <= 2 * self.radius_m)]
            if not len(pairs):
                return
            ellipses = self.fit(self.members(pairs.ravel())[1], self.sizes()[pairs].sum(axis=1))
            fits = ellipses[:, 2] <= self.radius_m
            pairs, ellipses = pairs[fits], ellipses[fits]
            order = np.argsort(ellipses[:, 2], kind="stable")
            if not allow_overlap:
                spoiled = self.covered(ellipses, self.drop[pairs[:, 0]], pairs)[0]
                order = order[~np.isin(order, spoiled)]
            chosen = order[_disjoint(pairs[order])]
            if not len(chosen):
                return
            pairs = pairs[chosen]
            users = self.members(pairs.ravel())[1]
            self.append(users, self.sizes()[pairs].sum(axis=1), ellipses[chosen])
            active = np.isin(np.arange(self.drops), self.drop[pairs[:, 0]])

    def finish(self) -> Cells:
        twice = np.unique(self.overlaps(np.ones(self.drops, dtype=bool))[1])
        shared = np.bincount(self.drop_of_user[twice], minlength=self.drops)
        cells = np.flatnonzero(self.sizes())
        cells = cells[np.lexsort((self.ellipses[cells, 0], self.drop[cells]))]
        number = np.zeros(len(self.drop), dtype=np.intp)
        number[cells] = np.arange(len(cells))
        cell_of_user = number[self.label].reshape(self.drops, self.users)
        return Cells(self.ellipses[cells], self.drop[cells], cell_of_user, shared)


def _disjoint(pairs: Ints) -> list[int]:
    """Return the rows of `pairs`, taken greedily in order, so that no cell appears twice."""
    used: set[int] = set()
    rows = []
    for row, pair in enumerate(pairs.tolist()):
        if used.isdisjoint(pair):
            used.update(pair)
            rows.append(row)
    return rows
