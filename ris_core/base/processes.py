"""Local worker processes and their threads."""

import os
import signal
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

import psutil
from loky import ProcessPoolExecutor
from threadpoolctl import ThreadpoolController

ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_NICENESS = 5
"""On a core that another program keeps busy, this still gets a quarter of the time."""


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (it brings a BLAS of its own, which must be found too)

    return ThreadpoolController()


def one_thread() -> Any:
    """Return a context that limits BLAS to one thread, since the number changes the rounding."""
    return _libraries().limit(limits=1)


def start_pool(workers: int, *, background: bool = False) -> ProcessPoolExecutor:
    """Return a pool of processes that end with this one, at a lower priority if `background`.

    Unlike the standard pool, loky's needs no `__main__` guard in the user's script.
    """
    arguments = (os.getpid(), background)
    return ProcessPoolExecutor(
        workers, initializer=_prepare_worker, initargs=arguments, env=ONE_THREAD
    )


def lower_priority(pid: int | None = None) -> None:
    """Let a process, by default this one, give way to others without starving."""
    with suppress(psutil.Error):  # it may have ended, and a sandbox may refuse
        psutil.Process(pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _NICENESS))


def _prepare_worker(parent: int, background: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    if background:
        lower_priority()
    if os.name == "posix":
        threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
