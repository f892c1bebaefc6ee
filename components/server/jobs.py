"""Studies started from the page. Each is a process of its own and a private folder, so that any
worker can report on it, and only the browser that holds its random token can find it.
"""

import fcntl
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
from typing import Any, BinaryIO

from ris_core.base.errors import InputError
from ris_core.base.processes import ONE_THREAD, yield_cpu

KEEP_S = 6 * 3600
UNWATCHED_S = 90
"""A tab in the background still asks once a minute."""
_MOST_KEPT = 200


def most_jobs() -> int:
    """How many studies may run at once, over all workers."""
    text = os.environ.get("RIS_MAX_JOBS") or "2"
    if not text.isdecimal():
        raise InputError(f"RIS_MAX_JOBS must be a whole number, not {text!r}.")
    return int(text)


def _root() -> Path:
    shared = Path(tempfile.gettempdir(), f"ris-backhaul-{os.getuid()}")
    root = Path(os.environ.get("RIS_STATE_DIR") or shared)
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    found = root.lstat()
    if root == shared and (found.st_uid != os.getuid() or found.st_mode != stat.S_IFDIR | 0o700):
        raise InputError("The server's folder for studies is not private; set RIS_STATE_DIR.")
    return root


def _lock(path: Path, kind: int = fcntl.LOCK_EX) -> BinaryIO | None:
    """The kernel frees such a lock when its holder ends, however it ends."""
    file = path.open("ab")
    try:
        fcntl.flock(file, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        return None
    return file


def _free_slot(root: Path) -> BinaryIO | None:
    return next(filter(None, (_lock(root / f"slot-{i}") for i in range(most_jobs()))), None)


def _slot_of_unwatched(root: Path) -> BinaryIO | None:
    """A closed tab's study gives way to someone who is here."""
    with suppress(FileNotFoundError):  # another worker is tidying
        for alive in sorted(root.glob("job-*/alive"), key=os.path.getmtime):
            if time.time() - alive.stat().st_mtime > UNWATCHED_S and _running(alive.parent):
                _stop(alive.parent, "The study gave way to another while its page was closed.")
                return _free_slot(root)
    return None


def start(arguments: dict[str, Any]) -> str:
    """Run `study(**arguments)`, and return the job's token."""
    root = _root()
    _tidy(root)
    slot = _free_slot(root) or _slot_of_unwatched(root)
    if slot is None:
        raise InputError(
            f"The server is running as many studies as it allows ({most_jobs()}). "
            "Try again in a moment, or use the command below."
        )
    token = secrets.token_hex(16)
    folder = root / f"job-{token}"
    with slot:
        folder.mkdir(mode=0o700)
        (folder / "arguments.json").write_text(json.dumps(arguments))
        alive = _lock(folder / "alive")
        assert alive
        with alive:
            process = subprocess.Popen(
                [
                    sys.executable,
                    "-m",
                    "components.server.job_process",
                    str(folder),
                    str(os.getppid()),
                ],
                cwd=Path(__file__).parents[2],
                env=os.environ | ONE_THREAD | {"TMPDIR": str(folder)},
                pass_fds=[slot.fileno(), alive.fileno()],
                stdin=subprocess.DEVNULL,
            )
    yield_cpu(process.pid)  # sliders go first
    threading.Thread(target=process.wait, daemon=True).start()
    return token


def _find(token: str) -> Path | None:
    folder = _root() / f"job-{token}"
    return folder if re.fullmatch("[0-9a-f]{32}", token) and folder.is_dir() else None


def _running(folder: Path) -> bool:
    if lock := _lock(folder / "alive", fcntl.LOCK_SH):
        lock.close()
    return lock is None


def status(token: str) -> dict[str, Any]:
    """One of `{"share", "text"}` while it runs, `{"result"}`, or `{"ended"}` with the reason."""
    folder = _find(token)
    if folder is None:
        return {"ended": "This study is no longer on the server; run it again."}
    os.utime(folder / "alive")  # tells the job that someone still waits for it
    running = _running(folder)
    try:
        found: dict[str, Any] = json.loads((folder / "status.json").read_bytes())
    except FileNotFoundError:
        found = {"share": 0, "text": "Starting"}
    if "share" in found and not running:
        reason = (folder / "cancel").exists() and (folder / "cancel").read_text()
        return {"ended": reason or "The study stopped early; run it again."}
    return found


def cancel(token: str) -> None:
    if folder := _find(token):
        _stop(folder, "Cancelled.")


def _stop(folder: Path, reason: str) -> None:
    """Stop the job, and wait until its slot is free."""
    (folder / "cancel").write_text(reason)
    deadline = time.monotonic() + 10  # on a busy server it is slow even to exit
    while _running(folder) and time.monotonic() < deadline:
        time.sleep(0.05)


def _tidy(root: Path) -> None:
    with suppress(FileNotFoundError):  # another worker is tidying too
        folders = sorted(root.glob("job-*"), key=os.path.getmtime, reverse=True)
        for rank, folder in enumerate(folders):
            old = rank >= _MOST_KEPT or time.time() - folder.stat().st_mtime > KEEP_S
            if old and not _running(folder):
                shutil.rmtree(folder, ignore_errors=True)
