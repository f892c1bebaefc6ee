"""Lessons, slides and the lecture, as a teacher and a student use them."""

import re
from urllib.parse import parse_qs, quote

import pytest
from driver import NO_WEBGL, click, draws, enter, pick, plot, saved, says, settle, shows, upload
from playwright.sync_api import expect

from components.lessons import LESSONS
from components.manual import lecture_slides
from ris_core import Scenario, solve

PHONE = (390, 844)
FIELD = "document.querySelector('#wave canvas').toDataURL()"


def drag_receiver(page, right, down):
    """To a share of the plane's width and height."""
    plane = page.locator(".wave-plane").bounding_box()
    page.hover(".wave-receiver")
    page.mouse.down()
    place = plane["x"] + right * plane["width"], plane["y"] + down * plane["height"]
    page.mouse.move(*place, steps=4)
    page.mouse.up()
    settle(page)


def chain_length(page):
    return float(re.search(r"up to ([\d.]+)", page.inner_text(".wave-chain strong"))[1])


def test_a_student_steers_the_wave_and_shares_it(visit):
    page = visit(script=NO_WEBGL)
    page.click("text=What an RIS does")
    says(page, ".wave-chain", "16 arrows")
    before = page.evaluate(FIELD)
    page.wait_for_function(f"before => {FIELD} !== before", arg=before)
    click(page, ".wave-pause")
    still = page.evaluate(FIELD)
    settle(page)
    assert page.evaluate(FIELD) == still and chain_length(page) < 5
    drag_receiver(page, 0.5 + 15 / 44, 18.2 / 25.2)  # the source's mirror image
    assert chain_length(page) > 12

    click(page, "label:has-text('Steered')")
    drag_receiver(page, 0.35, 0.6)
    says(page, ".wave-chain", "add up to 16.0: a gain of 24.1 dB")
    page.press("#elements [role=slider]", "End")
    says(page, ".wave-chain", "add up to 32.0: a gain of 30.1 dB")
    expect(page.locator(".wave-arrow")).to_have_count(32)
    click(page, "label:has-text('Random')")
    says(page, "#lesson-numbers", "+3.0 dB")
    first = chain_length(page)
    click(page, "#wave-redraw")
    assert chain_length(page) != first

    other = visit(page.url.split("/", 3)[3])
    assert chain_length(other) == chain_length(page)
    click(page, "#lesson-reset")
    says(page, ".wave-chain", "16 arrows")
    expect(page.locator("#wave-phases input:checked")).to_have_value("mirror")


def test_an_experiment_stays_in_its_lesson_and_its_question_stays_fixed(visit):
    page = visit("?users=60&height_m=220", script=NO_WEBGL)
    click(page, "header >> text=Learn")
    click(page, "text=2. Direct link")
    says(page, "#lesson-scenario", "the lesson's own")
    answer, numbers = (page.text_content(f"#lesson-{name}") for name in ("answer", "numbers"))
    enter(page, "distance_m-box", 500)
    assert page.text_content("#lesson-answer") == answer
    assert page.text_content("#lesson-numbers") != numbers
    click(page, "text=4. Place")
    expect(page.locator("#distance_m-box")).to_have_value("1000")

    click(page, "#lesson-mine")
    says(page, "#lesson-scenario", "This is your scenario")
    expect(page.locator("#height_m-box")).to_have_value("220")
    page.reload()
    settle(page)
    says(page, "#lesson-scenario", "This is your scenario")
    click(page, "#lesson-reset")
    says(page, "#lesson-scenario", "the lesson's own")
    enter(page, "height_m-box", 333)
    click(page, "header >> text=Explore")
    shows(page, solve(Scenario(users=60, height_m=220)))


@pytest.mark.parametrize("name", LESSONS)
def test_on_a_phone_a_lessons_slider_and_plot_share_the_screen(visit, name):
    page = visit(f"learn?lesson={name}", size=PHONE)
    picture = page.locator("#wave, #lesson-plot").bounding_box()
    slider = page.locator(".lesson-controls .track").last.bounding_box()
    assert slider["y"] + slider["height"] - picture["y"] < PHONE[1] - 120  # the browser's own bars
    page.wait_for_selector("#lesson-equation mjx-container[display] svg")
    right = "e => e.getBoundingClientRect().right"
    assert page.eval_on_selector("#lesson-equation mjx-container[display] svg", right) <= PHONE[0]
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]
    for button in page.locator("button:visible, a.button:visible, .contents a").all():
        assert button.bounding_box()["height"] >= 40, button.evaluate("e => e.outerHTML")


def test_a_teacher_makes_a_slide_of_a_panel_and_takes_it_offline(visit, examples, tmp_path):
    page = visit("?height_m=200", script=NO_WEBGL)
    upload(page, examples / "uavs.csv")
    page.wait_for_selector("#points-summary p")
    real = Scenario(height_m=200, geometry="full_3d")
    click(page, "a[href*='view=beam']")
    shows(page, solve(real, uavs=examples / "uavs.csv"))
    assert page.locator("#beam").bounding_box()["height"] > 600
    click(page, "text=Edit and share")
    words = "<b>N & H</b>"
    enter(page, "slide-title-box", words)
    expect(page.locator("#slide-title")).to_have_text(words)
    pick(page, "slide-sliders", "Bandwidth")
    page.keyboard.press("Escape")
    page.reload()
    settle(page)
    expect(page.locator("#slide-title")).to_have_text(words)
    enter(page, "bandwidth_mhz-box", 80)
    real = real.replace(bandwidth_mhz=80)
    shows(page, solve(real, uavs=examples / "uavs.csv"))

    click(page, "text=Edit and share")
    enter(page, "slide-sweeps", "elements=1:900:900")
    click(page, "#download-slide")
    says(page, "#error", "900 frames")
    page.click("#error", trial=True)  # nothing covers it
    expect(page.locator("#slide-no-files")).to_be_visible()
    enter(page, "slide-sweeps", "elements=100:400:4 height_m=100,200")
    file = tmp_path / "slide.html"
    file.write_bytes(saved(page, lambda: page.click("#download-slide")).read_bytes())
    click(page, "text=Close")
    shows(page, solve(real, uavs=examples / "uavs.csv"))
    click(page, "a[href*='view=beam']")
    expect(page.locator("#slide-title")).to_have_text(words)

    offline = page.context.browser.new_page(offline=True)
    offline.goto(file.as_uri())
    expect(offline.locator("h1")).to_have_text(words)
    for key, count in (("End", 400), ("Home", 100)):
        offline.press("#elements", key)
        result = solve(real.replace(elements=count), uavs=examples / "uavs.csv")
        says(offline, "#readout", f"{result.total_power_dbm:.1f} dBm")
        gain_db = result.uavs[0].gain_db
        dots = (
            "document.querySelector('#picture').data?.flatMap(t => t.mode == 'markers' ? t.y : [])"
        )
        offline.wait_for_function(f"() => {dots}.some(y => Math.abs(y - {gain_db}) < 0.05)")
    offline.close()


@pytest.mark.parametrize("view", ["scene", "wave"])
def test_a_file_draws_with_no_network(browser, cli, tmp_path, view):
    cli("slide", "--view", view, "--sweep", "elements=4,8", "--out", tmp_path / "slide.html")
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.goto((tmp_path / "slide.html").as_uri())
    page.wait_for_selector("#picture canvas")
    before = page.inner_text("#readout")
    page.press("#elements", "Home")
    expect(page.locator("#readout")).not_to_have_text(before)
    assert not faults
    page.close()


@pytest.mark.parametrize("view", ["scene", "map", "cdf"])
def test_a_slides_slider_moves_its_picture(visit, view):
    page = visit(f"slide?view={view}&sliders=height_m&method=midpoint")
    name = {"map": "power-map"}.get(view, view)
    draws(page, name, "gd.data.length")
    before = plot(page, name, "JSON.stringify(gd.data)")
    page.press("#height_m [role=slider]", "End")
    shows(page, solve(Scenario(height_m=400), "midpoint"))
    settle(page)
    assert plot(page, name, "JSON.stringify(gd.data)") != before
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def test_a_bad_slide_link_says_what_it_dropped(visit):
    page = visit(f"slide?view=wave&sliders=height_m&elements=300&title={quote('x' * 200)}")
    for words in ("sliders", "1 to 32", "200 characters"):
        says(page, "#notices", words)
    says(page, ".wave-chain", "16 arrows")


def test_another_site_may_frame_a_slide_and_nothing_else(visit, browser, server, tmp_path):
    line = visit("slide?view=beam&title=Homework", script=NO_WEBGL).text_content("#slide-embed")
    others = [f"<iframe src='{server.url}{path}'></iframe>" for path in ("", "learn", "%73lide")]
    (tmp_path / "course.html").write_text(line + "".join(others))
    course = browser.new_page()
    course.goto((tmp_path / "course.html").as_uri())
    slide = course.frame_locator("iframe[title=Homework]")
    slide.locator("#elements [role=slider]").press("End")
    shows(slide, solve(Scenario(elements=1000)))
    expect(slide.locator("#slide-editor")).to_be_hidden()
    assert sum(frame.url.startswith(server.url) for frame in course.frames) == 1
    course.close()


def test_the_lecture_is_given_with_a_remote_control(visit):
    page = visit("?height_m=220", script=NO_WEBGL)
    titles = [parse_qs(query)["title"][0] for query in lecture_slides()]
    click(page, "header >> text=Lecture")
    expect(page.get_by_text("21 MHz")).to_be_hidden()
    click(page, f"text={titles[0]}")
    for title in titles[1:]:
        page.keyboard.press("PageDown")
        expect(page.locator("#slide-title")).to_have_text(title)
        settle(page)
        expect(page.locator("#notice")).to_be_empty()
    click(page, "text=Edit and share")
    enter(page, "slide-title-box", "My own end")
    page.reload()
    settle(page)
    page.keyboard.press("PageUp")
    expect(page.locator("#slide-title")).to_have_text(titles[-2])
    click(page, "text=Close")
    says(page, "main", "Homework")
    click(page, "header >> text=Explore")
    shows(page, solve(Scenario(height_m=220)))
