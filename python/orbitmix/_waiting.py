"""Running a job so that it can be watched and stopped."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import NamedTuple, TypeAlias, TypeVar

from . import _native
from .errors import Interrupted

T = TypeVar("T")

_POLL_S = 0.1
# A search that is told to stop still checks the design that it has.
_GRACE_S = 5.0


class Progress(NamedTuple):
    """Where a job stands. Its words are for people, and may change."""

    stage: str
    done: int
    total: int
    standing: str
    """The best design and the bound so far; empty outside a search."""


Watcher: TypeAlias = Callable[[Progress], object]


def wait_for(job: Callable[[_native.Monitor], T], watcher: Watcher | None = None) -> T:
    """Runs the job on another thread, because Python takes signals only between its own instructions."""
    monitor = _native.Monitor()
    future: Future[T] = Future()

    def work() -> None:
        try:
            future.set_result(job(monitor))
        except BaseException as error:
            future.set_exception(error)

    try:
        threading.Thread(target=work, name="orbitmix", daemon=True).start()
        shown = None
        while not wait([future], _POLL_S).done:
            now = Progress(*monitor.progress())
            if watcher and now.stage and now != shown:
                watcher(now)
                shown = now
    except KeyboardInterrupt:
        monitor.cancel()
        has_result = wait([future], _GRACE_S).done and future.exception() is None
        raise Interrupted(future.result() if has_result else None) from None
    finally:
        # No job runs on behind an exception from the watcher or from a signal's handler.
        monitor.cancel()
    return future.result()
