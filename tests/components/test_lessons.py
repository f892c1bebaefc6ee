"""Each claim of a lesson is true of the solver, wherever the lesson's controls stand."""

import itertools
import re

import numpy as np
import pytest
from calls import ask, figure, text, upload
from scipy.optimize import minimize

from components.lessons import LESSONS, walk, wave
from components.manual import TERMS
from components.sliders import SPANS
from ris_core import Scenario, ScenarioFile, solve, study
from ris_core.base.scenario import SETTINGS

CHARTED = [name for name, lesson in LESSONS.items() if lesson.view]
SCENARIOS = [
    {},
    {"geometry": "full_3d", "elements": 700, "rows": 2, "phase_bits": 1, "max_gain_db": 20},
    {"users": 1, "elements": 1, "distance_m": 0, "height_m": 2000},
    {"city": "generated", "environment": "high_rise", "bandwidth_mhz": 0.1},
]


@pytest.fixture(params=["in_plane", "full_3d"])
def scenario(request):
    return Scenario(geometry=request.param)


def view(name, scenario, step=None, **changes):
    lesson = LESSONS[name]
    step = lesson.steps.start if step is None and lesson.steps else step
    return lesson.view(ScenarioFile(scenario.replace(**changes)), step)


def curves(shown):
    return {series.name: np.asarray(series.y) for series in shown.chart.series}


def stated(sentence):
    """The numbers in a sentence."""
    plain = re.sub(r"(\d),(\d)", r"\1\2", sentence).replace("−", "-")
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", plain)]


def dbm(scenario, **changes):
    return solve(scenario.replace(**changes)).total_power_dbm


def near(value):
    return pytest.approx(value, abs=0.051)


def steps_of(name):
    """Every step, or both ends and the middle of many."""
    steps = LESSONS[name].steps
    every = range(steps.first, steps.last + 1) if steps else [0]
    return every if len(every) < 8 else (every[0], every[len(every) // 2], every[-1])


def stops(control, count):
    if control not in SPANS:
        return SETTINGS[control].choices
    low, high, step = SPANS[control]
    return sorted({round(value / step) * step for value in np.linspace(low, high, count)})


def everywhere(name, count=5):
    """(scenario, step, view) on a grid over the lesson's controls, ends included."""
    controls = LESSONS[name].controls or ("drop",)
    for values in itertools.product(*(stops(control, count) for control in controls)):
        scenario = Scenario(**dict(zip(controls, values, strict=True)))
        for step in steps_of(name):
            yield scenario, step, view(name, scenario, step)


def words_of(name):
    """All that the lesson says, apart from its equations."""
    lesson = LESSONS[name]
    words = [lesson.title, lesson.text, lesson.question, lesson.answer()]
    for step in steps_of(name) if lesson.view else ():
        shown = view(name, Scenario(), step)
        words += [*shown.lines, shown.chart.x.label, shown.chart.y.label]
        words += [one.name for one in shown.chart.series]
    return " ".join(words)


@pytest.mark.parametrize("name", CHARTED)
@pytest.mark.parametrize("settings", SCENARIOS)
def test_every_lesson_draws_on_any_scenario_and_keeps_its_answer(name, settings):
    for step in steps_of(name):
        reply = ask("lesson", settings=settings, page={"lesson": name, "step": step})
        assert figure(reply, "lesson-plot")["data"]
        assert not re.search(r"\b(nan|inf)\b", text(reply["lesson-numbers"]))
        assert reply["lesson-answer"] == LESSONS[name].answer()


@pytest.mark.parametrize("name", CHARTED)
def test_the_axes_keep_the_curves_in_view(name):
    for scenario, step, shown in everywhere(name, 3):
        is_beam = "sin-AoD" in shown.chart.x.label and shown.chart.y.label != "UAV"
        for series in shown.chart.series:
            if is_beam and series.kind != "markers":
                continue  # a pattern's nulls are bottomless
            tops = np.add(series.y, 0 if series.base is None else series.base)
            for axis, values in ((shown.chart.x, series.x), (shown.chart.y, tops)):
                if axis.range:
                    low, high = sorted(axis.range)
                    inside = low <= np.nanmin(values) and np.nanmax(values) <= high
                    assert inside, (scenario.changes(), step, series.name, axis)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_explains_its_terms_and_has_one_name_for_each_thing(name):
    words = words_of(name)
    used = {term for term in TERMS if re.search(rf"\b{term}s?\b", words, re.IGNORECASE)}
    assert used <= set(LESSONS[name].terms)
    assert not re.search(r"\b(drone|crowd|fleet|surface|UAV-BS)", words, re.IGNORECASE)


def test_every_symbol_of_an_equation_is_explained():
    equations = [wave.EQUATION, *(stage.equation for stage in walk.STEPS)]
    equations += [view(name, Scenario()).equation for name in CHARTED]

    def symbols(tex):
        tex = re.sub(r"_(\\text\{[^}]*\}|\{[^}]*\}|\w)|\\text\{[^}]*\}", " ", tex)
        greek = r"\\(theta|lambda|varphi|mu|xi|rho|Gamma)\b"
        return {*re.findall(greek, tex), *re.findall(r"[a-zA-Z]", re.sub(r"\\[a-zA-Z]+", "", tex))}

    for equation in equations:
        explained = set().union(*map(symbols, equation.symbols))
        assert symbols(equation.tex) <= explained, equation.tex


def test_doubling_n_gives_6_db_steered_and_3_db_at_random():
    assert stated(LESSONS["wave"].answer())[:2] == [6.0, 3.0]
    for count, (phases, power) in itertools.product((1, 5, 32), (("steered", 2), ("random", 1))):
        page = {"lesson": "wave", "phases": phases, "receiver": "-9,4"}
        reply = ask("lesson", settings={"elements": count}, page=page)
        gain_db, _, doubled_db, _ = stated(text(reply["lesson-numbers"]))
        assert [gain_db, doubled_db] == near(10 * power * np.log10([count, 2 * count]))
        assert phases == "random" or np.abs(reply["wave-figure"]["arrows"]).max() < 1e-3


def test_a_direct_link_is_a_gamble():
    for scenario, _, shown in everywhere("direct"):
        angle, chance = stated(shown.lines[0])
        assert angle < 20 and chance < 50, scenario.changes()
        _, direct_span, ris_span = stated(shown.lines[2])
        assert ris_span < direct_span, scenario.changes()
    lesson = LESSONS["direct"]
    for words, distance_m in ((view("direct", Scenario()).lines[1], 1000), (lesson.answer(), 500)):
        found = study("power-cdf", Scenario(distance_m=distance_m), drops=250)
        fails = {row["method"]: 100 * (1 - row["feasible_share"]) for row in found.rows}
        assert stated(words)[-2:] == pytest.approx([fails["direct"], fails["paper"]], abs=0.51)
        assert fails["direct"] > fails["paper"]
    assert lesson.answer().startswith("Yes")


def test_the_ris_must_rise_until_the_buildings_cost_nothing():
    best_m = {}
    for scenario, _, shown in everywhere("city"):
        city = scenario.replace(city="generated", reflections=True, drift_m=0)
        built, dull, free, _ = curves(shown).values()
        assert built[0] - free[0] > 20 and built[-1] - free[-1] < 1, scenario.changes()
        assert free.argmin() == 0 and (built <= dull + 1).all() and (dull - built).max() > 10
        height_m, least = stated(shown.lines[-1])
        best, result = (solve(one, "manual") for one in (city.replace(height_m=height_m), city))
        assert least == near(best.total_power_dbm) == near(built.min())
        _, hidden, _, power = stated(shown.lines[0])
        assert hidden == sum(not uav.line_of_sight for uav in result.uavs)
        assert power == near(result.total_power_dbm)
        assert ("strongest path" in shown.lines[1]) == (hidden > 0)
        best_m[scenario.environment] = height_m
    answer = LESSONS["city"].answer()
    assert stated(answer) == [best_m["urban"], best_m["high_rise"]]
    assert answer.startswith("It rises") and best_m["urban"] < best_m["high_rise"]


def test_the_beam_and_not_the_path_keeps_the_ris_near_the_source():
    for scenario, _, shown in everywhere("placement"):
        steered, paths, _ = curves(shown).values()
        if scenario.distance_m >= max(3 * scenario.height_m, 2 * scenario.region_m):
            assert max(paths[0], paths[-1]) < paths[20], scenario.changes()
        near_source, above_them = stated(shown.lines[1])
        assert above_them > near_source and (steered >= paths - 1e-9).all(), scenario.changes()
        loss_db = np.array([u.power_dbm + u.gain_db for u in solve(scenario, "overhead").uavs])
        assert paths[0] == pytest.approx(10 * np.log10((10 ** (loss_db / 10)).sum() / 300**2))
    low_m, high_m = (np.hypot(*solve(Scenario(height_m=h)).ris_position_m[:2]) for h in (150, 300))
    answer = LESSONS["placement"].answer()
    assert answer.startswith("Toward the UAVs") and low_m < high_m
    assert stated(answer) == pytest.approx([low_m, high_m], abs=0.51)


@pytest.mark.parametrize("drop", range(4))
def test_weiszfelds_steps_reach_the_least_total_distance(drop):
    shown = view("median", Scenario(drop=drop), 40)
    *_, mean, median, steps = shown.chart.series
    points = np.array([uav.position_m[:2] for uav in solve(Scenario(drop=drop)).uavs])
    best = minimize(lambda x: np.hypot(*(points - x).T).sum(), points.mean(axis=0))
    assert (steps.x[-1], steps.y[-1]) == pytest.approx((median.x[0], median.y[0]), abs=3)
    assert stated(shown.lines[1])[0] == near(best.fun)
    apart_m = np.hypot(*(best.x - [mean.x[0], mean.y[0]]))
    assert drop or stated(LESSONS["median"].answer()) == pytest.approx([apart_m], abs=1)


def test_twice_the_elements_give_a_higher_and_narrower_peak():
    for scenario, _, shown in everywhere("beamwidth"):
        count = scenario.elements
        half, own = (curves(shown)[f"N = {n:,}"] for n in (count // 2, count))
        assert own.max() - half.max() == pytest.approx(6.02, abs=0.1)
        _, peak_db, width, inside, _ = stated(shown.lines[0])
        assert peak_db == pytest.approx(own.max(), abs=0.15)
        [x] = [np.asarray(one.x) for one in shown.chart.series if one.name == f"N = {count:,}"]
        assert np.ptp(x[own > own.max() - 3.01]) == pytest.approx(width, abs=2.5 * np.diff(x).max())
        whole = scenario.replace(max_subarrays=1)
        assert inside == sum(uav.gain_db >= peak_db - 3.05 for uav in solve(whole).uavs)
        assert stated(shown.lines[1])[0] == near(dbm(whole))
    wholes = [Scenario(geometry=one, max_subarrays=1) for one in ("in_plane", "full_3d")]
    flat_db, real_db = (dbm(one, elements=600) - dbm(one) for one in wholes)
    answer = LESSONS["beamwidth"].answer()
    for change_db in (flat_db, real_db):
        assert f"{abs(change_db):.1f} dB {'more' if change_db > 0 else 'less'}" in answer
    assert abs(flat_db + 6) < 0.5 < abs(real_db + 6)


def test_splitting_pays_only_once_the_beam_is_far_too_narrow():
    for most in range(1, 9):
        whole, split = curves(view("partition", Scenario(max_subarrays=most))).values()
        assert (whole - split)[:7].max() < 0.5
        assert (whole - split)[-1] > 3 if most > 1 else (whole == split).all()
    shown, real = view("partition", Scenario()), Scenario(geometry="full_3d")
    medians = [
        study("power-cdf", one, drops=100, methods=["paper"]).rows[0]["median_dbm"]
        for one in (real, real.replace(max_subarrays=1))
    ]
    assert stated(shown.lines[0])[1:] == near(medians)
    whole, split = curves(shown).values()
    _, saved_db, _, cost_db = stated(LESSONS["partition"].answer())
    assert [saved_db, cost_db] == near([(whole - split).max(), (split - whole).max()])


def test_each_step_toward_real_hardware_has_its_cost():
    for scenario, bits, shown in everywhere("reality", 4):
        real = scenario.replace(geometry="full_3d")
        levels = [dbm(scenario), dbm(real), dbm(real, phase_bits=bits)]
        levels.append(dbm(real, phase_bits=bits, phase_amplitude=True))
        changes_db = re.findall(r"([\d.]+) dB (more|less)", shown.lines[0])
        signed_db = [float(db) * (1 if way == "more" else -1) for db, way in changes_db]
        assert signed_db == near(np.diff(levels)) and signed_db[-1] > 0
    two_db, *_, one_db = stated(LESSONS["reality"].answer())
    assert two_db == pytest.approx(-20 * np.log10(np.sinc(1 / 4)), abs=0.15)
    assert one_db == near(
        dbm(Scenario(geometry="full_3d"), phase_bits=1) - dbm(Scenario(geometry="full_3d"))
    )


def test_gain_saves_a_decibel_for_a_decibel_down_to_a_floor():
    for scenario, cap_db, shown in everywhere("amplifier", 3):
        total, *_ = curves(shown).values()
        assert total[0] - total[4] == pytest.approx(10, abs=0.3)
        assert total[-1] == pytest.approx(total[-2], abs=0.1)
        amplified = dbm(scenario, max_gain_db=cap_db)
        assert stated(shown.lines[0])[1:] == near([amplified, abs(dbm(scenario) - amplified)])
    best = solve(Scenario(max_gain_db=80))
    expected = [best.amplifier_gain_db, dbm(Scenario()) - best.total_power_dbm]
    assert stated(LESSONS["amplifier"].answer()) == near(expected)


def test_the_geometry_first_matters_in_step_3():
    def lines(geometry, elements):
        scenario = Scenario(geometry=geometry, elements=elements)
        return [view("algorithm", scenario, step).lines for step in (1, 2, 3)]

    for count in (50, 300, 1000):
        pairs = zip(lines("in_plane", count), lines("full_3d", count), strict=True)
        assert [a == b for a, b in pairs] == [True, True, False]


def test_the_walk_splits_when_its_test_fails():
    for scenario, step, shown in everywhere("algorithm"):
        result = solve(scenario)
        if step == 4:
            assert ("Every UAV is inside" in shown.lines[1]) == result.full_array
        elif step == 5 and not result.full_array:
            [dots] = shown.chart.series
            chosen = [y for x, y in zip(dots.x, dots.y, strict=True) if "★" in x]
            assert chosen == near([result.total_power_dbm])


def test_the_cap_does_not_depend_on_n():
    def cap_for_each_group(elements):
        shown = view("algorithm", Scenario(geometry="full_3d"), 5, elements=elements)
        groups, cap = stated(shown.lines[1])[:2]
        return cap / groups

    assert cap_for_each_group(600) == pytest.approx(cap_for_each_group(1000), abs=1)


@pytest.mark.parametrize("name", CHARTED)
def test_a_lesson_says_whose_scenario_it_shows(name, examples):
    files = upload("town.geojson", (examples / "town.geojson").read_bytes())["files"]
    own, with_files, changed = (
        text(ask("lesson", page={"lesson": name}, **request)["lesson-scenario"])
        for request in ({}, {"files": files}, {"settings": {"users": 60}})
    )
    assert own == "This is the lesson's own scenario."
    assert "your buildings" in with_files
    assert ("leaves out your buildings" in with_files) == (name != "algorithm")
    assert changed.startswith("This is your scenario (Users") and "Reset" in changed
