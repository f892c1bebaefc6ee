from driver import click, enter, plot, says, settle, shown_dbm, shows
from playwright.sync_api import expect

from ris_core import Scenario, find_limit, solve


def test_optimized_shows_its_steps_its_bound_and_the_papers_beam(visit):
    page = visit("?geometry=full_3d")
    click(page, "#savings-fold")
    result = solve(Scenario(geometry="full_3d"), "optimized")
    assert plot(page, "savings", "gd.data.map(t => t.x[0])") == [
        "Paper",
        "Phases",
        "Bandwidth",
        "Position",
        "Optimized",
    ]
    page.click("text=Show this design")
    says(page, "#design", "at this position and bandwidth split")
    shows(page, result)
    page.wait_for_selector("#beam .legend >> text=Optimized")  # plots follow the text
    assert plot(page, "beam", "gd.data.map(t => t.name)") == ["Paper", "Optimized", "UAVs"]
    page.wait_for_selector("#cdf-note >> text=optimized:")


def test_an_inverse_answer_can_be_used(visit):
    page = visit()
    click(page, "#inverse-fold")
    enter(page, "budget-dbm", 40)
    click(page, "#inverse-answers tr:has-text('Fewest elements') button")
    expect(page.locator("#elements-box")).to_have_value(
        str(find_limit("elements", budget_dbm=40).value)
    )
    enter(page, "budget-dbm", "lots")
    says(page, "#inverse-status", "budget must be")


def test_hardware_switches_to_full_3d_and_offers_the_best_tilt(visit):
    page = visit()
    page.click("text=More settings")
    page.click("text=RIS hardware")
    page.click("#details-fold")
    enter(page, "rows", 4)
    says(page, "#notices", "switched")
    page.wait_for_url("**geometry=full_3d*")
    assert plot(page, "phases", "gd.data[0].z.length") == 4
    click(page, "#element_aperture label:has-text('On')")
    flat = shown_dbm(page)
    click(page, "#hardware-fold")
    assert plot(page, "waterfall", "gd.data.map(t => t.x[0])") == [
        "Ideal",
        "Rows",
        "Aperture",
        "Real",
    ]
    page.click("#tilt-text button")
    settle(page)
    assert shown_dbm(page) < flat - 3
