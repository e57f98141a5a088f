"""Working out the next days of a long job on every core, while one process takes them in order."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Thread
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

Found = TypeVar("Found")

_MOST_WORKERS = 4  # more would only wait for the process that takes their work
_FEWEST_DAYS, _FEWEST_PIPE_DAYS = 4, 100_000


def _workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_WORKERS)


class Cores:
    """The processes start with the first work."""

    def __init__(self) -> None:
        self.ahead = 2 * _workers()  # pieces of work to have started beyond the one that is awaited
        self._pool: ProcessPoolExecutor | None = None
        self._has_failed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool and self._has_failed:
            from multiprocessing import active_children

            # Its thread may never have started, and the processes would then wait for ever.
            self._pool.shutdown(wait=False, cancel_futures=True)
            for process in active_children():
                process.kill()
        elif self._pool:
            self._pool.shutdown(cancel_futures=True)

    @staticmethod
    def repay(days: int, pipes: int) -> bool:
        """Whether a job is worth starting them for. A day costs as much again as a thousand pipes."""
        return days >= _FEWEST_DAYS and days * (pipes + 1000) >= _FEWEST_PIPE_DAYS

    def start(self, work: Callable[[], Found], instead: Callable[[], Found]) -> Callable[[], Found]:
        """Gives what waits for the result. `work` must change nothing: if it fails, `instead` is called."""
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        if self._has_failed:
            return instead
        try:
            self._pool = self._pool or ProcessPoolExecutor(_workers(), get_context("spawn"), _begin)
            with _ctrl_c_held_back():
                future = self._pool.submit(work)
        except (RuntimeError, OSError):  # a worker has died, or the machine allows no process or thread
            self._has_failed = True
            return instead
        return lambda: instead() if future.exception() else future.result()


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A new process inherits this, so that Ctrl-C cannot stop it with a traceback in its imports."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _begin() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    Thread(target=_end_with_parent, daemon=True).start()
    # Once glibc has seen a block this large freed, it keeps freed arrays, and saves a tenth in page faults.
    np.empty(30_000_000, np.uint8)


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)
