import json
import os
import re
import subprocess
import sys
import urllib.error
import urllib.request
from urllib.parse import urlsplit

import psutil
import pytest
from driver import ROOT, enter, eventually, free_port, serve, shows
from playwright.sync_api import expect

from components.panels import cdf
from components.panels.study_results import export
from components.serve import main
from ris_core import InputError, Scenario, solve

TOO_LONG = {"Content-Length": str(200 * 2**20), "Content-Type": "application/json"}
DOCKERFILE = ROOT / "Dockerfile"


def fetch(url, data=None, **headers):
    return urllib.request.urlopen(urllib.request.Request(url, data, headers))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_prefix_a_killed_worker_and_a_server_that_is_away(visit):
    port = free_port()
    with serve(port, URL_PREFIX="class/ris") as server:
        assert server.url.endswith("/class/ris/")
        assert fetch(f"http://127.0.0.1:{port}/health").status == 200
        page = visit("?elements=400", url=server.url, strict=False)
        for worker in psutil.Process(server.pid).children():
            worker.kill()
        enter(page, "height_m-box", 200)
        shows(page, solve(Scenario(elements=400, height_m=200)))
        family = psutil.Process(server.pid).children(recursive=True)
    assert server.returncode == 0
    eventually(lambda: all(map(has_ended, family)))  # a helper needs idle CPU time even to exit

    page.fill("#height_m-box", "250")
    page.press("#height_m-box", "Enter")
    page.wait_for_selector("#connection >> text=The server is away")
    with serve(port, URL_PREFIX="class/ris"):
        page.wait_for_url("**/class/ris/?height_m=250&elements=400")
        expect(page.locator("#connection")).to_be_empty()
        page.click("nav >> text=Learn")
        page.wait_for_selector("#lesson-numbers p")


READS_LATE = """const read = Response.prototype.json;
Response.prototype.json = async function () {
  if (this.url.endsWith("_dash-layout")) await new Promise((done) => setTimeout(done, 10500));
  return read.call(this);
};"""


def test_a_reply_that_a_busy_browser_reads_after_its_time_limit_still_counts(visit):
    shows(visit(script=READS_LATE), solve())


def test_a_request_that_hangs_is_sent_again(visit):
    page, hung = visit("health", settled=False), []
    page.route("**/_dash-layout", lambda route: hung.append(route), times=1)
    page.goto(page.url.removesuffix("health"))
    shows(page, solve())
    assert hung


def test_each_worker_starts_its_helper_before_any_visitor_comes():
    with serve() as server:
        master = psutil.Process(server.pid)
        eventually(lambda: sum(bool(worker.children()) for worker in master.children()) >= 2)
    assert server.returncode == 0
    cdf.warm_up()  # in a helper, nobody would hear of its failure


def test_headers_compression_and_the_size_limit(server):
    page = fetch(server.url)
    assert "script-src 'self'" in page.headers["Content-Security-Policy"]
    assert "unsafe-eval" not in page.headers["Content-Security-Policy"]
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    for script in re.findall(r'src="/([^"]*(?:dash_renderer|gate)[^"]*)"', page.read().decode()):
        assert fetch(server.url + script, **{"Accept-Encoding": "gzip, br"}).headers[
            "Content-Encoding"
        ]
    with pytest.raises(urllib.error.HTTPError, match="413"):
        fetch(server.url + "_dash-update-component", b"{}", **TOO_LONG)


@pytest.mark.parametrize("token", ["0" * 32, "../job-x", "*"])
def test_a_guessed_token_finds_no_job(token):
    with pytest.raises(InputError, match="no longer on the server"):
        export(token, "csv", "median")


def test_a_busy_port_or_a_bad_prefix_is_one_line(server, capsys, monkeypatch):
    assert main(["--port", server.url.split(":")[2].strip("/")]) == 2
    monkeypatch.setenv("URL_PREFIX", '"><script>')
    assert main(["--port", str(free_port())]) == 2
    first, second = capsys.readouterr().err.splitlines()
    assert "another --port" in first and "URL_PREFIX" in second


def test_the_images_health_check_ignores_a_proxy(server):
    command = json.loads(re.search(r"HEALTHCHECK.*\n +CMD (.*)", DOCKERFILE.read_text())[1])
    proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": ""}
    for port, status in ((urlsplit(server.url).port, 0), (free_port(), 1)):
        environment = os.environ | proxy | {"PORT": str(port)}
        assert subprocess.run([sys.executable, *command[1:]], env=environment).returncode == status


@pytest.mark.parametrize("lost", ["_dash-layout", "_dash-dependencies", "_dash-update-component"])
def test_a_lost_first_request_is_told_and_sent_again(browser, server, lost):
    with browser.new_context() as context:
        page, down = context.new_page(), [True]
        page.route(f"**/{lost}*", lambda route: route.abort() if down else route.continue_())
        page.goto(server.url)
        expect(page.locator("#connection")).to_contain_text("The server is away")
        down.clear()
        expect(page.locator("#total-power")).to_contain_text(f"{solve().total_power_dbm:.2f}")
        expect(page.locator("#connection")).to_be_empty()


def test_the_link_to_the_longest_sweep_opens(visit, server):
    values = ", ".join(repr(50 + k / 3) for k in range(400))
    page = visit("studies?study=sweep")
    enter(page, "sweep-x-values", values)
    page.wait_for_url("**x_values=*")
    assert len(page.url.partition("#")[0]) < 2000
    as_query = "studies?" + page.url.partition("#")[2]
    for link in (page.url.removeprefix(server.url), as_query):
        expect(visit(link).locator("#sweep-x-values")).to_have_value(values)
