"""Ending with a message where a cap on processor time would kill the command without one."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

_MARGIN = 1.0
"""Seconds in which a running array operation can end, and temporary files be removed."""


class OutOfTime(BaseException):
    """The processor time is nearly spent.

    It is no Exception, so that the handlers for the errors of one step or one row let it pass.
    """


@contextmanager
def limit_processor_time() -> Iterator[None]:
    """Raise OutOfTime shortly before the cap that `ulimit -t` or a cluster's scheduler sets.

    It does nothing on Windows, outside the main thread, or without a cap.
    """
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        yield
        return
    import resource

    cap = resource.getrlimit(resource.RLIMIT_CPU)[0]
    if cap <= 0 or not 0 < (left := cap - _MARGIN - time.process_time()) < 1e8:
        yield
        return

    def stop(*_: object) -> NoReturn:
        raise OutOfTime(f"stopped: this needs more than the {cap} s of processor time allowed")

    previous = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, left)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous or signal.SIG_DFL)
