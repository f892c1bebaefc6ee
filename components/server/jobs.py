"""Studies started from the page.

Each is a process of its own and a private folder, so that any worker can report on it, and only the
browser that holds its random token can find it. Empty files in the folder tell its state:

running    touched by the process while it lives
wanted     touched when the browser asks, and renamed to a key of `_STOP_MESSAGES` to stop the study
"""

import json
import os
import re
import secrets
import shutil
import stat
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from ris_core.base.errors import InputError
from ris_core.base.processes import ONE_THREAD, lower_priority

TIME_LIMIT_S = 3600
ABANDONED_S = 600
UNWATCHED_S = 90
"""A study not asked for in this long may be displaced. A background tab asks once a minute."""
KEEP_S, _MAX_KEPT = 6 * 3600, 200
_LOST_S = 60
"""A process that has not touched `running` for this long went down with its machine."""
_STOP_MESSAGES = {
    "cancelled": "Cancelled.",
    "displaced": "The study gave way to another while its page was closed.",
    "abandoned": f"The study stopped, since its page was closed for {ABANDONED_S // 60} minutes.",
    "overdue": f"Stopped after {TIME_LIMIT_S // 60} minutes, the page's limit. Use the command.",
}


def max_jobs() -> int:
    """Return how many studies may run at once, over all workers."""
    text = os.environ.get("RIS_MAX_JOBS") or "2"
    if not text.isdecimal():
        raise InputError(f"RIS_MAX_JOBS must be a whole number, not {text!r}.")
    return int(text)


def _jobs_folder() -> Path:
    if chosen := os.environ.get("RIS_STATE_DIR"):
        Path(chosen).mkdir(mode=0o700, parents=True, exist_ok=True)
        return Path(chosen).absolute()
    # Windows has no user ids, but its temporary folder is the user's own.
    user = os.getuid() if hasattr(os, "getuid") else None
    root = Path(tempfile.gettempdir(), f"ris-backhaul-{user or 0}")
    root.mkdir(mode=0o700, exist_ok=True)
    found = root.lstat()
    if user is not None and (found.st_uid, found.st_mode) != (user, stat.S_IFDIR | 0o700):
        raise PermissionError(0, "it is not private")
    return root


def age_s(path: Path) -> float:
    """Return the seconds since `path` was last touched, or infinity if it does not exist."""
    try:
        return time.time() - path.stat().st_mtime
    except OSError:
        return float("inf")


def _is_running(folder: Path) -> bool:
    return age_s(folder / "running") < _LOST_S and (folder / "wanted").exists()


def start(arguments: dict[str, Any]) -> str:
    """Run `study(**arguments)`, and return the job's token."""
    token, folder = secrets.token_hex(16), None
    try:
        root = _jobs_folder()
        _remove_old_jobs(root)
        folder = root / f"job-{token}"
        folder.mkdir(mode=0o700)
        for name in ("wanted", "running"):  # before counting, so that two cannot take one place
            (folder / name).touch()
        _make_room(folder)
        (folder / "arguments.json").write_text(json.dumps(arguments))
        _launch(folder)
    except (OSError, InputError) as error:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, OSError):
            raise InputError(folder_error_message(error.strerror)) from None
        raise
    return token


def folder_error_message(reason: object) -> str:
    """Return the message that says why the folder for studies cannot be used."""
    return (
        f"The server cannot use its folder for studies ({reason}). Whoever runs it must free space "
        "there or set RIS_STATE_DIR; meanwhile, use the command."
    )


def _make_room(own: Path) -> None:
    """Stop a closed tab's study if the limit on jobs is reached, or else refuse the new one."""
    others = [one for one in own.parent.glob("job-*") if one != own and _is_running(one)]
    if len(others) < max_jobs():
        return
    longest_idle = max(others, key=lambda one: age_s(one / "wanted"), default=None)
    if (
        longest_idle is None
        or len(others) > max_jobs()
        or age_s(longest_idle / "wanted") < UNWATCHED_S
    ):
        raise InputError(
            f"The server is running as many studies as it allows ({max_jobs()}). "
            "Try again in a moment, or use the command below."
        )
    stop(longest_idle, "displaced")


def _launch(folder: Path) -> None:
    process = subprocess.Popen(
        [sys.executable, "-m", f"{__package__}.job_process", str(folder), str(os.getppid())],
        cwd=Path(__file__).parents[2],
        env=os.environ | ONE_THREAD | {"TMPDIR": str(folder)},
        stdin=subprocess.DEVNULL,
    )
    lower_priority(process.pid)

    def mark_ended() -> None:
        process.wait()
        with suppress(OSError):
            (folder / "running").unlink()

    threading.Thread(target=mark_ended, daemon=True).start()


def _find_folder(token: str) -> Path | None:
    with suppress(OSError):
        if (
            re.fullmatch("[0-9a-f]{32}", token)
            and (folder := _jobs_folder() / f"job-{token}").is_dir()
        ):
            return folder
    return None


def status(token: str) -> dict[str, Any]:
    """Return `{"share", "text"}` while a job runs, then `{"result"}` or `{"ended": reason}`."""
    folder = _find_folder(token)
    if folder is None:
        return {"ended": "This study is no longer on the server; run it again."}
    with suppress(OSError):
        os.utime(folder / "wanted")
    is_running = _is_running(folder)
    try:
        found: dict[str, Any] = json.loads((folder / "status.json").read_bytes())
    except OSError:
        found = {"share": 0, "text": "Starting"}
    if "share" in found and not is_running:
        return {"ended": _why_ended(folder)}
    return found


def _why_ended(folder: Path) -> str:
    for name, reason in _STOP_MESSAGES.items():
        if (folder / name).exists():
            return reason
    if shutil.disk_usage(folder).free < 2**20:
        return folder_error_message("it is full")
    return "The study stopped early; run it again."


def cancel(token: str) -> None:
    if folder := _find_folder(token):
        stop(folder, "cancelled")


def stop(folder: Path, reason: str) -> None:
    """Tell a job to stop by renaming its file `wanted`, which works on a full disk too."""
    with suppress(OSError):  # it has stopped already
        (folder / "wanted").rename(folder / reason)


def _remove_old_jobs(root: Path) -> None:
    for rank, folder in enumerate(sorted(root.glob("job-*"), key=age_s)):
        if (rank >= _MAX_KEPT or age_s(folder) > KEEP_S) and not _is_running(folder):
            shutil.rmtree(folder, ignore_errors=True)
