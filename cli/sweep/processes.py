"""Building rows in processes on this machine, any of which may die."""

from __future__ import annotations

import multiprocessing
import runpy
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from ...kernel.errors import SpoliaError
from .worker import Reply, Task, refusal

_RUN = 512
_AHEAD = 3
"""How many tasks a worker holds, so that it never waits while a row's files are written."""


class _Worker:
    def __init__(self) -> None:
        # Spawn on every system: a fork of Blender, with its threads, may hang.
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        script = str(Path(__file__).with_name("bootstrap.py"))
        arguments = (script, {"arguments": (__package__, theirs)}, "__worker__")
        self.process = context.Process(target=runpy.run_path, args=arguments, daemon=True)
        self.process.start()
        theirs.close()
        self.tasks: deque[Task] = deque()
        """Those sent and not answered. It is working on the first."""
        self.lane: deque[Task] = deque()
        """Those set aside for it. Neighbouring rows share their steps, so they go to one worker."""
        self.is_ready = False

    def send(self, message: Any) -> None:
        with suppress(OSError):  # That it has died shows when its answer is read.
            self.connection.send(message)

    def give(self, task: Task) -> None:
        self.tasks.append(task)
        self.send(tuple(task))

    def stop(self) -> None:
        self.connection.close()
        self.process.kill()
        self.process.join()


def _next_run(tasks: Iterator[Task], workers: Iterable[_Worker]) -> list[Task]:
    """Return the next rows, or when there are none, the later half of the longest lane."""
    if run := list(islice(tasks, _RUN)):
        return run
    lane = max((worker.lane for worker in workers), key=len)
    return [lane.pop() for _ in range((len(lane) + 1) // 2)][::-1]


def build_in_processes(
    job: str, tasks: Iterator[Task], count: int
) -> Generator[tuple[Task, Reply], None, None]:
    """Yield the rows as they are finished. One whose worker dies gets a second try."""
    workers: dict[Any, _Worker] = {}
    again: deque[Task] = deque()
    suspects: set[Task] = set()
    false_starts = 0

    def start(number: int) -> None:
        # All are started first, as sending a large job waits until it is read.
        started = [_Worker() for _ in range(number)]
        workers.update((worker.connection, worker) for worker in started)
        for worker in started:
            worker.send(job)

    try:
        start(count)
        while workers:
            worker = workers[wait(list(workers))[0]]
            task = worker.tasks.popleft() if worker.tasks else None
            # It goes to the back, so that a quick worker cannot keep the others waiting.
            workers[worker.connection] = workers.pop(worker.connection)
            try:
                reply = worker.connection.recv()
            except (EOFError, OSError):
                workers.pop(worker.connection).stop()
                false_starts += not worker.is_ready
                if false_starts > 2 * count:
                    raise SpoliaError("the worker processes do not start; try --jobs 1") from None
                start(1)
                tasks = chain(worker.lane, tasks)
                if task in suspects:
                    yield task, refusal("its worker died twice, perhaps for lack of memory")
                elif task:
                    suspects.update(held := [task, *worker.tasks])
                    again += held
                continue
            worker.is_ready = True
            if again and not worker.tasks:
                worker.give(again.popleft())
            # A second try runs alone, so that a second death is surely its own.
            while len(worker.tasks) < _AHEAD and not again and suspects.isdisjoint(worker.tasks):
                if not worker.lane:
                    worker.lane += _next_run(tasks, workers.values())
                if not worker.lane:
                    break
                worker.give(worker.lane.popleft())
            if not worker.tasks:
                workers.pop(worker.connection).stop()
            if task:
                yield task, reply
    finally:
        for worker in workers.values():
            worker.stop()
