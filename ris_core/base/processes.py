"""Local worker processes and their threads."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

from loky import ProcessPoolExecutor
from threadpoolctl import ThreadpoolController

ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (it brings a BLAS of its own, which must be found too)

    return ThreadpoolController()


def one_thread() -> Any:
    """A context without BLAS threads, whose number would change the rounding."""
    return _libraries().limit(limits=1)


def start_pool(workers: int, *, yielding: bool = False) -> ProcessPoolExecutor:
    """Processes that end with this one. `yielding` ones take only CPU time that is spare.

    Unlike the standard pool, loky's needs no `__main__` guard in the user's script.
    """
    arguments = (os.getpid(), yielding)
    return ProcessPoolExecutor(workers, initializer=_prepare, initargs=arguments, env=ONE_THREAD)


def yield_cpu(pid: int | None = None) -> None:
    """Leave a process, by default this one, only the CPU time that is spare."""
    with suppress(OSError):  # it may have ended, and a sandbox may refuse
        os.setpriority(os.PRIO_PROCESS, pid or 0, 19)
        if sys.platform == "linux":
            # Even the nicest process may finish its slice while a server's thread waits to wake.
            os.sched_setscheduler(pid or 0, os.SCHED_IDLE, os.sched_param(0))


def _prepare(parent: int, yielding: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    if yielding:
        yield_cpu()
    if os.name == "posix":
        threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
