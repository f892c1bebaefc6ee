"""The paper's numeric claims (Section IV, and its remark on feasibility), measured.

Only what the paper says is typed here. Powers are counted as the paper counts them.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, Ints
from ris_core.methods import BASELINES, DIRECT, EXHAUSTIVE, MIDPOINT, OVERHEAD, PAPER
from ris_core.methods.method import Method
from ris_core.methods.paper import choose_pose, median_beam, xi
from ris_core.physics.sites.drops import draw_fleets
from ris_core.physics.sites.fleet import Fleet
from ris_core.solver.batch import half_beamwidth
from ris_core.studies.partition import split_rows
from ris_core.studies.placement import UAV_HEIGHT_M
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.statistics import mean_dbm, quantiles

RESAMPLES = 400
_MOST_SPLITS = 100
_RIS_BENCHMARKS = (MIDPOINT, OVERHEAD)
Points = dict[str, list[Scenario]]
"""The scenarios of each study, by its name."""

Range = tuple[float, float]


class Claim(NamedTuple):
    """One claim of a paper, with our measurement of it.

    `values` holds our estimate, then its bootstrap resamples; it is empty if nothing applies.
    """

    text: str
    stated: str
    accepted: Range
    """The range that we count as agreement."""
    values: Floats
    calibrated: bool = False
    """True if the value rests on our calibration, so that it is no evidence."""
    swept: bool = False
    """True if `values` is an extreme over our range of a sweep, which the paper does not state."""
    named: Floats | None = None
    """The same extreme over only the settings that the paper names. A wider range can only move
    it outward, so beyond `accepted` on that side it refutes the claim for every range."""
    least: bool = False
    """True if the extreme is a minimum."""


def within_1_db(low: float, high: float | None = None) -> Range:
    """Return the range from 1 dB below a stated level, or range of levels, to 1 dB above it."""
    return low - 1, (high or low) + 1


def _within_25_percent(value: float) -> Range:
    return 0.75 * value, 1.25 * value


def bootstrap_indices(count: int) -> Ints:
    """Return the indices (1 + RESAMPLES, count) of a bootstrap. Row 0 is the sample itself.

    Every case uses the same rows, which keeps drops paired.
    """
    draws = np.random.default_rng(0).integers(count, size=(RESAMPLES, count))
    return np.vstack([np.arange(count), draws])


def _median(values: Floats) -> Floats:
    return quantiles(values, 0.5)


class Evidence:
    """The studies of one geometry, and the claims that they test."""

    def __init__(self, samples: Samples, points: Points, drops: int) -> None:
        self.samples, self.points, self.drops = samples, points, drops
        self.picks = bootstrap_indices(drops)
        self.base, self.narrow = points["power-cdf"][0], points["deviation-cdf"][0]

    def claims(self) -> list[Claim]:
        """Return every claim, in the order of the table."""
        return [
            *self._levels(),
            *self._placement(),
            *self._deviations(),
            *self._partition(),
            *self._savings(),
            *self._trends(),
            *self._optimality(),
        ]

    def _column(self, scenario: Scenario, method: Method, name: str) -> Floats:
        return self.samples[Case(scenario, method)][name][self.picks]

    def _power(self, scenario: Scenario, method: Method) -> Floats:
        return self._column(
            scenario, method, "total_dbm" if method == DIRECT else "paper_estimate_dbm"
        )

    def _curve(
        self, study: str, method: Method, statistic: Callable[[Floats], Floats] = _median
    ) -> Floats:
        """Return `statistic` of the power at each point of a study, in dBm, (points, resamples)."""
        return np.array(
            [statistic(self._power(scenario, method)) for scenario in self.points[study]]
        )

    @cached_property
    def _fleet(self) -> Fleet:
        return draw_fleets(self.base, range(min(self.drops, 1000)))

    def _levels(self) -> Iterator[Claim]:
        feasible = 100 * (self._column(self.base, PAPER, "margin_db") >= 0).mean(axis=1)
        yield Claim("Feasible drops (%)", "100", (99.5, 100), feasible, True)
        power = _median(self._power(self.base, PAPER))
        yield Claim("Median power (dBm)", "below 40–45", (-np.inf, 45), power, True)
        uavs = self._column(self.base, PAPER, "uavs").mean(axis=1)
        yield Claim("UAVs in 1,000 drops", "over 8,000", (8000, np.inf), 1000 * uavs, True)
        direct = _median(self._column(self.base, DIRECT, "margin_db"))
        yield Claim(
            "Median margin of the direct link (dB)", "infeasible", (-np.inf, 0), direct, True
        )

    def _placement(self) -> Iterator[Claim]:
        base, fleet = self.base, self._fleet
        fraction = xi(base.height_m, [base.distance_m], UAV_HEIGHT_M)
        yield Claim("ξ at the defaults", "order of 0.01", (0.01, 0.0999), fraction)
        pose = choose_pose(base, fleet)
        overhead = pose._replace(place_m=pose.place_m * [0, 0, 1])
        placed, above = (median_beam(base, fleet, at).deviation for at in (pose, overhead))
        change = np.abs(placed - above).mean(axis=1, where=fleet.mask)[
            bootstrap_indices(len(fleet))
        ]
        yield Claim(
            "Mean change in Δφ from placing the RIS at q = 0",
            "below 0.0001",
            (0, 1e-4),
            change.mean(axis=1),
        )

    def _deviations(self) -> Iterator[Claim]:
        half = np.array([half_beamwidth(self.narrow)])
        yield Claim("Half the beamwidth at N = 400", "0.011", (0.0105, 0.0115), half)
        beyond = {m: self._column(self.narrow, m, "outliers").sum(axis=1) for m in BASELINES[:3]}
        uavs = self._column(self.narrow, PAPER, "uavs").sum(axis=1)
        for method, stated in zip(beyond, (0.0075, 0.722, 0.0224), strict=True):
            yield Claim(
                f"Share of UAVs beyond it, {method.name}",
                f"{stated}",
                _within_25_percent(stated),
                beyond[method] / uavs,
            )
        yield Claim(
            "UAVs beyond it in 1,000 drops, paper",
            "about 60",
            _within_25_percent(60),
            beyond[PAPER] * 1000 / self.drops,
        )
        worst = np.maximum(beyond[MIDPOINT], beyond[OVERHEAD]) / uavs
        yield Claim(
            "Share within it, worst benchmark (%)",
            "about 30",
            _within_25_percent(30),
            100 * (1 - worst),
        )

    def _partition(self) -> Iterator[Claim]:
        narrow = self.narrow
        split = np.flatnonzero(self.samples[Case(narrow, PAPER)]["full_array"] == 0)[:_MOST_SPLITS]
        facts = []
        for drop in split.tolist():
            rows = split_rows(narrow, draw_fleets(narrow, range(drop, drop + 1)))
            rises = np.diff([row["paper_estimate_dbm"] for row in rows]) > -1e-9
            facts.append([rows[0]["cap_binds"], rises.all()])
        own, other = (
            self.samples[Case(narrow, m)]["paper_estimate_dbm"][split] for m in (PAPER, OVERHEAD)
        )

        def over_splits(values: object, statistic: Callable[[Floats], Floats]) -> Floats:
            return (
                statistic(np.array(values, dtype=float)[bootstrap_indices(len(split))])
                if len(split)
                else np.empty(0)
            )

        def percent(values: Floats) -> Floats:
            return np.asarray(100 * values.mean(axis=1))

        for index, text in enumerate(["the cap binds at L = 2", "power rises with L"]):
            share = over_splits([fact[index] for fact in facts], percent)
            yield Claim(
                f"Partitioned drops where {text} (%)", "shown for one drop", (50, 100), share
            )
        saving = over_splits(other - own, _median)
        yield Claim("Their median saving over overhead (dB)", "about 0.5", within_1_db(0.5), saving)
        yield Claim(
            "Overhead's median power on them (dBm)",
            "48.15",
            within_1_db(48.15),
            over_splits(other, _median),
            True,
        )

    def _at(self, study: str, setting: str, *values: float) -> list[bool]:
        """Return, for each point of a study, whether its `setting` has one of `values`."""
        return [getattr(scenario, setting) in values for scenario in self.points[study]]

    def _savings(self) -> Iterator[Claim]:
        stated = {"bandwidth": ((12,), 44), "elements": ((10, 13), 32), "height": ((6, 7), 23)}
        default_size = self._at("elements", "elements", self.base.elements)
        for study, (over_ris, over_direct) in stated.items():
            own = self._curve(study, PAPER)
            gain = np.max([self._curve(study, m) - own for m in _RIS_BENCHMARKS], axis=0)
            savings = [("RIS benchmarks", over_ris, gain)]
            for name, statistic in (("medians", _median), ("mean watts", mean_dbm)):
                direct, ours = (self._curve(study, m, statistic) for m in (DIRECT, PAPER))
                savings.append((f"direct, {name}", (over_direct,), direct - ours))
            for rival, decibels, saving in savings:
                yield Claim(
                    f"{study.capitalize()}: greatest saving over {rival} (dB)",
                    "–".join(map(str, decibels)),
                    within_1_db(*decibels),
                    saving.max(axis=0),
                    # Bandwidth scales every method's power alike, so the savings level off.
                    swept=study != "bandwidth",
                    # For height the paper gives no upper bound, so no one point refutes it.
                    named=saving[default_size].max(axis=0) if study == "elements" else None,
                )

    def _trends(self) -> Iterator[Claim]:
        power = self._curve("elements", PAPER)
        named = self._at("elements", "elements", self.base.elements, self.narrow.elements)
        yield Claim(
            "Elements: greatest rise in power from one N to the next (dB)",
            "none",
            (-np.inf, 0),
            np.diff(power, axis=0).max(axis=0),
            swept=True,
            named=np.diff(power[named], axis=0).max(axis=0),
        )
        own = self._curve("distance", PAPER)
        lead = np.min([self._curve("distance", m) - own for m in BASELINES[1:]], axis=0)
        yield Claim(
            "Distance: least saving over any benchmark (dB)",
            "positive",
            (0, np.inf),
            lead.min(axis=0),
            swept=True,
            named=lead[self._at("distance", "distance_m", self.base.distance_m)].min(axis=0),
            least=True,
        )

    def _optimality(self) -> Iterator[Claim]:
        own, best = (self._curve("optimality", method) for method in (PAPER, EXHAUSTIVE))
        of_dbm = 100 * (own / best - 1)
        of_watts = 100 * (10 ** np.minimum((own - best) / 10, 30) - 1)
        distances = np.array([scenario.distance_m for scenario in self.points["optimality"]])
        default, far = distances == self.base.distance_m, distances >= self.base.distance_m
        for text, gap, named in (
            ("Greatest gap to exhaustive search (% of dBm)", of_dbm, of_dbm[default]),
            ("Greatest gap to exhaustive search (% of watts)", of_watts, of_watts[default]),
            ("The same from the default distance on (% of dBm)", of_dbm[far], of_dbm[default]),
        ):
            yield Claim(
                text,
                "about 1",
                (-np.inf, 1.25),
                gap.max(axis=0),
                swept=True,
                named=named.max(axis=0),
            )
