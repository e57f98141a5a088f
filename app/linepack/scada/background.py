"""A thread that does a source's waiting, so that the caller can give up on it."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from typing import Any, Self, TypeVar

T = TypeVar("T")

_STOP_WAIT_S = 2.0


class Background:
    """An event loop on a daemon thread: one that is stuck in a driver does not keep the process alive."""

    def __init__(self, name: str) -> None:
        self._loop = asyncio.new_event_loop()
        self._stopping = asyncio.Event()
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)

    def _serve(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._stopping.wait())

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join(_STOP_WAIT_S)

    def wait(self, work: Coroutine[Any, Any, T], timeout_s: float) -> T:
        """The coroutine's result, or TimeoutError."""
        future = asyncio.run_coroutine_threadsafe(work, self._loop)
        try:
            return future.result(timeout_s)
        finally:
            future.cancel()

    def call(self, work: Callable[[], T], timeout_s: float) -> T:
        """The result of a function that blocks, or TimeoutError."""

        async def blocking() -> T:
            return work()

        return self.wait(blocking(), timeout_s)
