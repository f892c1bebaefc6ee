"""The button that plans a site, and the words of the plan."""

from calls import act, ask, text, upload

from ris_core import Scenario, solve


def test_planning_keeps_the_visitors_own_limits_and_relay():
    own = {"city": "generated", "height_m": 100, "uav_shift_m": 20, "source_east_m": 30}
    state = act("plan_site", {"settings": own, "method": "af_relay"})
    assert state["settings"] == own | {
        "geometry": "full_3d",
        "free_height": True,
        "one_sided": True,
    }
    assert state["method"] == "af_relay"
    assert act("plan_site", {"settings": {"city": "generated"}})["settings"]["height_m"] == 300


def test_a_plan_says_that_no_ris_is_needed_only_if_the_direct_link_holds():
    for height_m, is_enough in ((0, False), (300, True)):
        settings = {"city": "generated", "environment": "high_rise", "source_height_m": height_m}
        words = text(ask("flight", settings=settings)["flight-plan"])
        assert (solve(Scenario(**settings), "direct").verdict == "feasible") == is_enough
        assert ("no RIS is needed" in words) == is_enough


def test_a_new_town_starts_with_its_source_unmoved(examples):
    town = (examples / "town.geojson").read_bytes()
    state = upload("town.geojson", town, {"settings": {"source_east_m": 70}})
    assert "source_east_m" not in state["settings"]
    state["settings"]["source_east_m"] = 70
    assert upload("town.geojson", town, state)["settings"]["source_east_m"] == 70
