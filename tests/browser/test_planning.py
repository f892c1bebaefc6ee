"""Plan this site, and the roofs for the source, as people use them."""

import json

from driver import NO_WEBGL, click, enter, eventually, linked, saved, says, settle, shows
from playwright.sync_api import expect
from towns import HERE

from ris_core import Scenario, rank_roofs, solve

SITE = {"hotspots": 2, "users": 20, **HERE}
LINK = "?" + "&".join(f"{name}={value}" for name, value in SITE.items())


def test_planning_can_be_canceled_finished_saved_shared_and_undone(visit):
    page = visit(LINK, script=NO_WEBGL)
    held = []

    def hold_the_first(route):
        if "planning-request" in route.request.post_data and not held:
            held.append(route)
        else:
            route.continue_()

    page.route(lambda url: "_dash-update-component" in url, hold_the_first)
    page.click("#plan-site")
    eventually(lambda: page.evaluate("true") and held)
    says(page, "#planning", "Placing the platform")
    page.click("#planning-cancel")
    expect(page.locator("#planning")).to_be_empty()
    says(page, "#notice", "Nothing has changed")
    held[0].continue_()  # a reply that comes after Cancel changes nothing
    settle(page)
    assert linked(page) == Scenario(**SITE)

    page.click("#plan-site")
    planned = Scenario(
        **SITE,
        geometry="full_3d",
        free_height=True,
        one_sided=True,
        uav_shift_m=60,
        uav_ceiling_m=120,
    )
    result = solve(planned, "optimized")
    says(page, "#flight-plan", f"{result.total_power_dbm:.1f} dBm")
    says(page, "#flight-plan", "compass heading of 90°")
    says(page, "#flight-plan", "no terrain, trees or airspace")
    shows(page, result)
    expect(page.locator("#planning")).to_be_empty()
    mission = saved(page, page.locator("#flight-plan").get_by_text("QGroundControl").click)
    assert json.loads(mission.read_text())["fileType"] == "Plan"

    assert linked(page) == planned
    shows(visit("?" + page.url.partition("?")[2], script=NO_WEBGL), result)
    page.go_back()
    shows(page, solve(Scenario(**SITE)))


def test_a_roof_from_the_ranking_gives_its_power(visit):
    page = visit(LINK + "&method=df_relay", script=NO_WEBGL)
    click(page, "#roofs-fold")
    says(page, "#roofs-status", "There are no roofs to rank")
    enter(page, "roofs-within", "far")
    says(page, "#roofs-status", "The distance must be a number")

    page = visit(LINK + "&method=df_relay&city=generated", (390, 844), NO_WEBGL)
    page.click("#roofs-fold")
    enter(page, "roofs-within", 40)
    city = Scenario(**SITE, city="generated")
    roofs = rank_roofs(city, "df_relay", within_m=40)
    says(page, "#roofs-summary", f"Tried {len(roofs)} roofs within 40 m")
    button = page.locator("#roofs-ranking button").first
    box = button.bounding_box()
    assert box["x"] + box["width"] <= 390  # in view, though the table is wider than a phone
    button.click()
    moved = city.replace(
        source_east_m=roofs[0].source_east_m, source_north_m=roofs[0].source_north_m
    )
    shows(page, solve(moved, "df_relay"))
