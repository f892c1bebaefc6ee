"""Other ways to start the server: debug mode, Windows, gunicorn's own command, Dash's variables."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from driver import ROOT, click, enter, free_port, says, serve, shows, wait_for_health
from playwright.sync_api import expect

from ris_core import Scenario, solve

# Run by every Python process that finds it on its path.
WINDOWS = """
import os, sys
import psutil  # its build for Windows needs none of these
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource", "termios", "gunicorn"]))
for name in ("getuid", "nice", "setpriority", "sched_setscheduler", "killpg"):
    delattr(os, name)
"""


def use_every_kind_of_work(page):
    enter(page, "height_m-box", 200)
    shows(page, solve(Scenario(height_m=200)))
    says(page, "#cdf-note", "1,000 random drops")
    page.click("nav >> text=Studies")
    page.click("text=How far toward a UAV")
    page.wait_for_selector("#study-results td")


def test_without_what_windows_lacks(visit, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(WINDOWS)
    environment = {"PYTHONPATH": str(tmp_path), "TMPDIR": str(tmp_path)}
    with serve(command=[sys.executable, "app.py"], **environment) as server:
        page = visit(url=server.url)
        use_every_kind_of_work(page)
        page.close()


def test_debug_mode_finds_no_fault(visit):
    with serve(command=[sys.executable, "app.py", "--debug"]) as server:
        page = visit(url=server.url)
        shows(page, solve())
        click(page, "#details-fold")
        for path, part in (("studies", "#study-plan pre"), ("learn", "#lesson-numbers p")):
            expect(page.locator(".dash-debug-menu__outer")).to_be_attached()
            expect(page.locator(".dash-fe-error__title")).to_have_count(0)
            page.goto(server.url + path)
            page.wait_for_selector(part)
        expect(page.locator(".dash-fe-error__title")).to_have_count(0)
        page.close()


def test_an_empty_worker_count_and_dashs_own_prefix(visit):
    environment = {"WEB_CONCURRENCY": "", "DASH_REQUESTS_PATHNAME_PREFIX": "/ris/"}
    with serve(workers=1, **environment) as server:
        page = visit("health", url=server.url, settled=False, strict=False)
        # As a proxy that strips the prefix.
        page.route(
            "**/ris/**", lambda route: route.continue_(url=route.request.url.replace("/ris/", "/"))
        )
        page.goto(server.url + "ris/?elements=400")
        shows(page, solve(Scenario(elements=400)))
        page.click("a[href*='view=beam']")
        page.wait_for_selector("#slide-readout p")
        assert "/ris/slide?elements=400" in page.url
        page.click("text=Close")
        page.click("nav >> text=Lecture")
        page.click("text=Steering lines the arrows up")
        page.wait_for_selector(".wave-arrow")
        assert "/ris/slide?" in page.url
        page.close()


@contextmanager
def image_folder():
    """What the Dockerfile copies, where any user may read it."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        for name in re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
            Path(folder, name).parent.mkdir(exist_ok=True)
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                ROOT / name, Path(folder, name)
            )
        yield folder


def nobody_can_run_python():
    try:
        code = "import dash, ris_core"
        return not subprocess.run([sys.executable, "-c", code], user="nobody", cwd="/").returncode
    except (OSError, KeyError):
        return False


def test_the_manuals_gunicorn_line_with_the_images_files(visit):
    [line] = re.findall(r"^    (gunicorn .*)", (ROOT / "docs/deployment.md").read_text(), re.M)
    port = free_port()
    words = [sys.executable, "-m", *shlex.split(line.replace("0.0.0.0:8050", f"127.0.0.1:{port}"))]
    words += ["--worker-class", "components.server.worker.Worker", "--no-control-socket"]
    words += ["--user", "nobody"] if nobody_can_run_python() else []
    with image_folder() as folder:
        environment = os.environ | {"RIS_STATE_DIR": f"{folder}/jobs"}
        with subprocess.Popen(words, cwd=folder, env=environment) as process:
            try:
                wait_for_health(url := f"http://127.0.0.1:{port}/")
                page = visit(url=url)
                use_every_kind_of_work(page)
                page.close()
            finally:
                process.terminate()
