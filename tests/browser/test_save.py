"""The Save menu's files for a flight, and the brief on paper."""

import json
import re
from functools import partial
from urllib.parse import urlencode

from driver import NO_WEBGL, choose, saved, says
from playwright.sync_api import expect
from towns import HERE

from components.panels.save import TITLES


def test_saving_a_flight_and_printing_its_brief(visit, tmp_path):
    def download(page, name):
        return saved(page, partial(choose, page, "save", TITLES[name])).read_bytes()

    page = visit(script=NO_WEBGL)
    choose(page, "save", TITLES["site.kml"])
    says(page, "#error", "set Source latitude and Source longitude")

    page = visit(f"?{urlencode(HERE)}", script=NO_WEBGL)
    assert b"11.00000000,48.00000000" in download(page, "site.kml")
    source = json.loads(download(page, "site.geojson"))["features"][0]
    assert source["geometry"]["coordinates"] == [11, 48]
    assert json.loads(download(page, "mission.plan"))["mission"]["items"][-1]["Altitude"] == 150
    says(page, "#notices", "set the return altitude to at least 150 m")

    (tmp_path / "report.html").write_bytes(download(page, "report.html"))
    report = page.context.new_page()
    report.add_init_script(NO_WEBGL)
    report.goto((tmp_path / "report.html").as_uri())
    says(report, ".brief", "090.0° from true north")
    expect(report.get_by_role("region", name="Link budget")).to_be_visible()

    def sheets():
        return len(re.findall(rb"/Type /Page\b", report.pdf(format="A4")))

    assert sheets() == 1
    report.get_by_label("Print these too").check()
    assert sheets() > 1
