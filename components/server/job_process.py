"""The process behind one of `jobs`: `python -m components.server.job_process FOLDER SERVER_PID`."""

import json
import os
import shutil
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

from ris_core import InputError, Scenario, study
from ris_core.base.buildings import buildings_from_dict
from ris_core.files.write import write_whole
from ris_core.studies.progress import Pace

ABANDONED_S = 600


def _wanted(folder: Path, server: int) -> bool:
    try:
        if server > 1:
            os.kill(server, 0)
        asked = (folder / "alive").stat().st_mtime
    except OSError:
        return False
    return time.time() - asked < ABANDONED_S and not (folder / "cancel").exists()


def _watch(folder: Path, server: int) -> None:
    while _wanted(folder, server):
        time.sleep(0.1)
    for chunks in folder.glob("ris-study-*"):
        shutil.rmtree(chunks, ignore_errors=True)
    os._exit(0)  # a chunk may take seconds, and the CPU is to be free now


def main(folder: Path, server: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends with the server instead
    threading.Thread(target=_watch, args=(folder, server), daemon=True).start()
    arguments, pace = json.loads((folder / "arguments.json").read_text()), Pace()

    def report(**status: Any) -> None:
        if _wanted(folder, server):
            write_whole(folder / "status.json", json.dumps(status).encode())

    def progress(done: int, total: int) -> None:
        report(share=done / total, text=pace.describe(done, total))

    try:
        arguments["scenario"] = Scenario(**arguments["scenario"])
        if stored := arguments.get("buildings"):
            arguments["buildings"] = buildings_from_dict(stored)
        report(result=study(**arguments, progress=progress).to_dict())
    except InputError as error:
        report(ended=str(error))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
