"""The process that runs one study. Its arguments are the job's folder and the server's pid."""

import json
import os
import shutil
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from ris_core import InputError, Scenario, study
from ris_core.base.buildings import buildings_from_dict
from ris_core.files.write import write_whole
from ris_core.studies.samples import TimeLeftEstimate

from . import jobs


def _exit_when_unwanted(folder: Path, server_pid: int) -> None:
    """End the process when the study is stopped, abandoned or overdue, or its server is gone."""
    deadline = time.monotonic() + jobs.TIME_LIMIT_S
    with suppress(OSError):
        while (folder / "wanted").exists() and (server_pid <= 1 or psutil.pid_exists(server_pid)):
            os.utime(folder / "running")
            if jobs.age_s(folder / "wanted") > jobs.ABANDONED_S:
                jobs.stop(folder, "abandoned")
            if time.monotonic() > deadline:
                jobs.stop(folder, "overdue")
            time.sleep(0.1)
        (folder / "running").unlink()
    for chunks in folder.glob("ris-study-*"):
        shutil.rmtree(chunks, ignore_errors=True)
    os._exit(0)  # a chunk may take seconds, and the CPU is to be free now


def main(folder: Path, server_pid: int) -> None:
    """Run the study in `folder`, and write its progress and result to `status.json` there."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends with the server instead
    threading.Thread(target=_exit_when_unwanted, args=(folder, server_pid), daemon=True).start()
    arguments, pace = json.loads((folder / "arguments.json").read_text()), TimeLeftEstimate()

    def report(**status: Any) -> None:
        if (folder / "wanted").exists():
            write_whole(folder / "status.json", json.dumps(status).encode())

    def progress(done: int, total: int) -> None:
        report(share=done / total, text=pace.describe(done, total))

    try:
        arguments["scenario"] = Scenario(**arguments["scenario"])
        if stored := arguments.get("buildings"):
            arguments["buildings"] = buildings_from_dict(stored)
        report(result=study(**arguments, progress=progress).to_dict())
    except InputError as error:
        with suppress(InputError):  # the disk is full, which `jobs.status` can see for itself
            # The folder's name holds the token, and is of no use to a visitor.
            unwritable = str(folder) in str(error)
            report(
                ended=jobs.folder_error_message("it is full or read-only")
                if unwritable
                else str(error)
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
