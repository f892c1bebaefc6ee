"""The steps that change the page's state, and the words that they use."""

import json

import pytest
from calls import act, ask, client, save, text, upload
from reference import FLEET
from towns import box, degrees, feature, geojson

from components.panels import comparison
from components.words import file_message, in_page_words
from ris_core import Scenario, solve, study
from ris_core.solver.scenario_file import parse_scenario
from ris_core.views.query import query_pairs, read_pairs

CITY = geojson(feature(box(300, 360, -40, 60), height=140), feature(box(1300, 1350), height=20))
UAVS = "name,lon,lat,height_agl,demand\n" + "\n".join(
    f"u{at},{','.join(map(str, degrees(x, y)))},{height},{demand}"
    for at, (x, y, height, demand) in enumerate(FLEET)
)
SOURCE = ("source_latitude_deg", "source_longitude_deg")


def result_of(state):
    assert "error" not in state
    return parse_scenario(save("scenario.json", state), "saved").solve()


def source_of(state):
    return [state["settings"].get(name) for name in SOURCE]


def places(result):
    return [value for uav in result.uavs for value in (uav.latitude_deg, uav.longitude_deg)]


@pytest.fixture(scope="module")
def site():
    return upload("uavs.csv", UAVS.encode(), upload("city.geojson", CITY))


def test_the_source_is_placed_once_and_nothing_moves_it(site):
    assert all(source_of(site))
    before = result_of(site)
    renamed = act("edit_uavs", site, at=1, column="label", text="Renamed")
    assert result_of(renamed).total_power_dbm == before.total_power_dbm
    assert result_of(renamed).uavs[1].label == "Renamed"
    for state in (
        act("reset", site),
        act("presets", site, name="narrow"),
        act("forget", site, kind="points"),
        act("forget", site, kind="buildings"),
        act("edit_uavs", site, at=0, remove=True),
        upload("city.geojson", CITY, site),
        upload("settings.json", b'{"height_m": 200}', site),
    ):
        assert source_of(state) == source_of(site) and any(state["files"].values())
        assert state["settings"]["geometry"] == "full_3d"
    reopened = upload("link-budget.csv", save("link-budget.csv", site), site)
    assert result_of(reopened).total_power_dbm == pytest.approx(before.total_power_dbm, abs=0.05)


def test_a_saved_scenario_without_a_source_opens_as_it_was_and_an_edit_moves_nothing(site):
    unplaced = site | {"settings": {"geometry": "full_3d"}}
    opened = upload("saved.json", save("scenario.json", unplaced))
    assert opened["settings"] == unplaced["settings"]
    renamed = act("edit_uavs", opened, at=1, column="label", text="Renamed")
    assert result_of(renamed).total_power_dbm == pytest.approx(
        result_of(opened).total_power_dbm, abs=0.01
    )


def test_correcting_the_source_leaves_edited_uavs_where_they_are(site):
    edited = act("edit_uavs", site, at=0, column="y_m", text="-80")
    assert result_of(edited).uavs[0].position_m[1] == pytest.approx(-80, abs=0.05)
    corrected = act("choose", edited, changes={"source_latitude_deg": "48.001 N"})
    assert corrected["settings"]["source_latitude_deg"] == 48.001
    assert places(result_of(corrected)) == pytest.approx(places(result_of(edited)), abs=1e-8)


def test_an_assumed_source_goes_with_its_file_and_a_typed_one_stays():
    first = upload("city.geojson", CITY)
    elsewhere = CITY.replace(b"[11.", b"[12.")
    again = upload("again.geojson", CITY.replace(b"140", b"141"), first)
    both = upload("uavs.csv", UAVS.encode(), again)
    for state in (
        first,
        again,
        act("forget", act("forget", both, kind="buildings"), kind="points"),
    ):
        assert source_of(upload("other.geojson", elsewhere, state))[1] > 12
    assert source_of(act("forget", first, kind="buildings")) == [None, None]
    typed = act("choose", first, changes={"source_longitude_deg": "11.001"})
    assert source_of(act("forget", typed, kind="buildings"))[1] == 11.001


def test_in_plane_is_refused_while_a_setting_needs_more():
    state = {"settings": {"geometry": "full_3d", "rows": 2, "tilt_deg": 30}}
    reply = act("choose", state, changes={"geometry": "in_plane"})
    assert "no Rows or Tilt" in reply["error"] and reply["settings"] == state["settings"]


def test_removing_the_city_takes_its_towers():
    state = act("remove_city", {"settings": {"city": "generated", "environment": "high_rise"}})
    assert Scenario(**state["settings"]) == Scenario()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (b"{}", "object is empty"),
        (b"\xff\xd8\xff" + bytes(6_000_000), "photo"),
        (b"\0\0\0\x18ftypheic" + bytes(99), "photo"),
        (b'[{"lat": 48, "lon": 11}]', "JSON list"),
        (b"x,y\n1,b", "not a number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refused_file_names_its_cause_and_changes_nothing(site, data, words):
    reply = upload("mine", data, site)
    assert words in reply["error"] and "asking" not in reply
    assert (reply["files"], reply["settings"]) == (site["files"], site["settings"])


def test_a_low_altitude_offers_a_ground_elevation():
    data = b"lat,lon,altitude,demand\n48,11,140,8\n48,11.001,150,8"
    assert "ground_elevation_m" in upload("a.csv", data)["files"]["points"]["asks"]
    again = upload("a.csv", data, ground_elevation_m="100")
    assert [uav.position_m[2] for uav in result_of(again).uavs] == [40, 50]


def test_messages_use_the_pages_words():
    asking = upload("a.csv", b"x_m,y_m,height_agl\n900,1,40", demand_mbps="lots")["asking"]
    assert asking["error"].startswith("“Demand of each UAV” must be")
    assert "--" not in upload("a.csv", b"x_m,y_m\n900,1", weight="people")["asking"]["error"]
    assert act("choose", changes={"elements": "0"})["error"].startswith("Elements must be")
    assert "boxes swapped" in act("choose", changes={"source_latitude_deg": "139 E"})["error"]
    towers = {"city": "generated", "environment": "high_rise"}
    advice = text(ask("instrument", settings=towers, method="optimized")["advice"])
    assert "_" not in advice and "_" not in text(ask("instrument", settings=towers)["advice"])
    own = "height_m.csv: 'height_m' and \"--weight\" are not used"
    assert in_page_words(own) == own and file_message("no height_m column") == "no height_m column"


@pytest.mark.parametrize(("typed", "runs"), [("2,5", None), ("2,500", 2500), ("25", 25)])
def test_a_comma_in_the_drops_only_groups_thousands(typed, runs):
    plan = text(ask("study-form", page={"drops": typed})["study-plan"])
    assert (f"--drops {runs}" if runs else "not '2,5'") in plan


def test_another_study_gets_its_own_drops_unless_they_were_typed():
    def drops(study, typed, chosen):
        state = {"page": {"study": study, "drops": typed}}
        return act("choose_study", state, key="study", value=chosen)["page"]["drops"]

    assert [drops("winners", "1", "height"), drops("height", "1000", "winners")] == ["1000", "10"]
    assert [drops("height", "100", "xi"), drops("height", "77", "xi")] == ["1000", "77"]


def test_a_slow_study_in_a_link_waits_to_be_asked():
    reply = act("run_study", {"page": {"study": "optimality", "drops": "10000"}}, linked=True)
    assert "job" not in reply and "Press Run study" in reply["notices"][0]


def test_a_pin_speaks_in_words():
    blind = Scenario(geometry="full_3d", element_aperture=True, tilt_deg=-80)
    seeing = solve(blind.replace(element_aperture=False))
    for pair, words in (((seeing, solve(blind)), "is lost"), ((solve(blind), seeing), "a link")):
        line = comparison.summary(*pair)
        assert words in line and "∞" not in line + str(comparison.listing(*pair))
    assert "Element aperture On → Off" in line


def test_each_winner_links_to_its_own_design():
    found = study("winners", drops=1, sweep={"distance_m": [800], "max_gain_db": [20]})
    [series] = found.charts()[0].series
    settings, method, _ = read_pairs(query_pairs(series.links[0]))
    least_dbm = min(row["radiated_dbm"] for row in found.rows)
    assert solve(Scenario(**settings), method).total_power_dbm == pytest.approx(least_dbm, abs=0.01)


@pytest.mark.parametrize("sent", [[], {"action": "nothing"}, {"action": ["reset"]}])
def test_an_unknown_step_is_refused(sent):
    assert client().post("/_dash-action", json=sent).status_code == 400


@pytest.mark.parametrize(
    "step",
    [
        {"action": "edit_uavs", "at": 99, "remove": True},
        {"action": "edit_uavs", "at": 0, "column": "height_m", "text": "-1"},
        {"action": "choose", "changes": {"method": "best"}},
        {"action": "choose", "changes": {"colour": 1}},
        {"action": "open_file", "file": {"contents": "?"}},
        {"action": "save", "name": "x"},
        {"action": "run_study", "card": "x"},
    ],
    ids=json.dumps,
)
def test_a_bad_step_is_one_line(step):
    assert list(client().post("/_dash-action", json=step).json) == ["error"]


def test_a_city_turns_reflections_on_and_says_so_and_reset_keeps_them():
    added, opened = act("add_city"), upload("city.geojson", CITY)
    for state in (added, opened):
        assert state["settings"]["reflections"] and "Walls now reflect" in " ".join(
            state["notices"]
        )
    assert act("reset", opened)["settings"]["reflections"]
    assert not act("remove_city", added)["settings"]["reflections"]
