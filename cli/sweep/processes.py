"""Building rows in processes on this machine."""

from __future__ import annotations

import json
import multiprocessing
import runpy
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from ...kernel.base.errors import SpoliaError
from .pool import Pool, Worker
from .progress import Progress
from .worker import Reply, Task, answer, load

_JOB = "job"


class Process(Worker):
    """A worker process. Each has an executor of its own, as one death breaks a whole executor."""

    def __init__(self, job: str) -> None:
        # Spawn on every system: a fork of Blender, with its threads, may hang.
        context = multiprocessing.get_context("spawn")
        script = str(Path(__file__).with_name("bootstrap.py"))
        start = (script, {"root": __name__.rsplit(".", 3)[0]}, "__worker__")
        self._executor = ProcessPoolExecutor(1, context, runpy.run_path, start)
        # The job is no part of `start`, whose sending blocks until the process has read it.
        with _hold_back_ctrl_c():
            loading = self._executor.submit(load, _JOB, job, may_use_blender=True)
        (self.process,) = self._executor._processes.values()
        # The executor keeps the worker's ends of its pipes open here too. If the worker died in
        # the middle of a long message, it would wait for the rest for ever.
        self._executor._result_queue._writer.close()  # type: ignore[attr-defined]
        self._executor._call_queue._reader.close()  # type: ignore[attr-defined]
        super().__init__(f"worker process {self.process.pid}", loading)

    def _submit(self, task: Task) -> Future[Reply]:
        try:
            return self._executor.submit(answer, _JOB, json.dumps(task))
        except RuntimeError as error:  # It has just died.
            failed: Future[Reply] = Future()
            failed.set_exception(error)
            return failed

    def stop(self) -> None:
        self.process.kill()
        self._executor.shutdown()


class Processes(Pool):
    """A pool of `count` processes, in which a dead one is replaced."""

    tries = 2
    fatal_row_message = "its worker died twice"
    no_start_message = "the worker processes do not start; try --jobs 1"

    def __init__(self, job: str, progress: Progress, count: int) -> None:
        super().__init__(job, progress)
        self._count = count

    def _update_workers(self) -> None:
        for worker in self._workers[:]:
            if isinstance(worker, Process) and not worker.process.is_alive():
                self._drop(worker)
        try:
            while len(self._workers) < self._count:
                self._workers.append(Process(self._job))
        except (OSError, RuntimeError) as error:  # The system has no more processes or threads.
            raise SpoliaError(f"{self.no_start_message} ({error})") from None


@contextmanager
def _hold_back_ctrl_c() -> Iterator[None]:
    """Block SIGINT. A process started meanwhile inherits that, and so prints no traceback."""
    if sys.platform == "win32":
        yield
        return
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)
