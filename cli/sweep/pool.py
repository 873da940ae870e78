"""Sharing rows among workers, any of which may die or freeze, wherever they run."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import chain, islice
from time import sleep
from typing import Any

from ...kernel.base.errors import SpoliaError
from .progress import Progress
from .worker import Replies, Reply, Task, refuse_row

_RUN = 512
"""How many neighbouring rows are set aside for one worker at a time."""
_AHEAD = 3
"""How many tasks a worker holds, so that it never waits while a row's files are written."""
_POLL = 0.25
"""Seconds between looks at the workers, when none of them answers."""


class Worker(ABC):
    """A process that is sent the job once, and then rows."""

    def __init__(self, name: str, loading: Future[Any]) -> None:
        self.name = name
        self.held: deque[tuple[Task | None, Future[Any]]] = deque([(None, loading)])
        """What is sent and not answered, in order. None stands for the job."""
        self.lane: deque[Task] = deque()
        """Rows set aside for it. Neighbouring rows share their steps, so they go to one worker."""

    def give(self, task: Task) -> None:
        self.held.append((task, self._submit(task)))

    @abstractmethod
    def _submit(self, task: Task) -> Future[Reply]:
        """Send a row without waiting. Only a fault of the worker makes the future fail."""

    @abstractmethod
    def stop(self) -> None: ...


class Pool(ABC):
    """Keeps its workers supplied with rows, and gives the rows of a dead one to the others."""

    tries: int
    """How many workers may die holding a row before the row is blamed."""
    fatal_row_message: str
    """What is then said of the row."""
    no_start_message: str
    """What is said when one worker after another dies before it has the job."""

    def __init__(self, job: str, progress: Progress) -> None:
        self._job, self._progress = job, progress
        self._workers: list[Worker] = []
        self._tasks: Iterator[Task] = iter(())
        self._retries: deque[Task] = deque()
        self._deaths: dict[Task, int] = {}
        self._finished: deque[tuple[Task, Reply]] = deque()
        self._false_starts = self._most_workers = 0

    @abstractmethod
    def _update_workers(self) -> None:
        """Add the workers that have come, and `_drop` those that have gone."""

    def build_rows(self, tasks: Iterator[Task], left: int) -> Replies:
        """Yield the rows as they are finished, and then stop the workers. `left` is their number.

        A row whose workers keep dying gets the reply of an error. Raises SpoliaError if one worker
        after another dies before it has the job.
        """
        self._tasks = tasks
        try:
            while left:
                self._update_workers()
                for worker in self._workers[:]:
                    self._collect(worker)
                for worker in self._workers:
                    self._feed(worker)
                if not self._finished:
                    self._wait()
                while self._finished:
                    left -= 1
                    yield self._finished.popleft()
        finally:
            for worker in self._workers:
                worker.stop()

    def _collect(self, worker: Worker) -> None:
        """Take a worker's oldest answer, if it has come."""
        if not (worker.held and worker.held[0][1].done()):
            return
        task, future = worker.held[0]
        if future.cancelled() or future.exception():
            self._drop(worker)
            return
        worker.held.popleft()
        if task:
            self._false_starts = 0
            self._deaths.pop(task, None)
            self._finished.append((task, future.result()))
        else:
            self._handle_loaded(worker, future.result())

    def _handle_loaded(self, worker: Worker, answer: Any) -> None:  # noqa: B027
        """Consider what a worker has answered to the job."""

    def _drop(self, worker: Worker) -> None:
        """Give the rows of a worker that has died to the others."""
        self._most_workers = max(self._most_workers, len(self._workers))
        self._workers.remove(worker)
        worker.stop()
        self._tasks = chain(worker.lane, self._tasks)
        for task, _ in worker.held:
            if not task:
                self._false_starts += 1
            elif (deaths := self._deaths.pop(task, 0) + 1) < self.tries:
                self._deaths[task] = deaths
                self._retries.append(task)
            else:
                cause = f"{self.fatal_row_message}, perhaps for lack of memory"
                self._finished.append((task, refuse_row(cause)))
        if self._false_starts > 2 * (self._most_workers + 1):
            raise SpoliaError(self.no_start_message)

    def _feed(self, worker: Worker) -> None:
        # Another try runs alone, so that another death is surely its own.
        if self._retries and not worker.held:
            worker.give(self._retries.popleft())
        if self._retries or any(task is None or task in self._deaths for task, _ in worker.held):
            return
        while len(worker.held) < _AHEAD:
            if not worker.lane:
                worker.lane += self._take_next_run()
            if not worker.lane:
                break
            worker.give(worker.lane.popleft())

    def _take_next_run(self) -> list[Task]:
        """Return the next rows, or when there are none, the later half of the longest lane."""
        if run := list(islice(self._tasks, _RUN)):
            return run
        lane = max((worker.lane for worker in self._workers), key=len)
        return [lane.pop() for _ in range((len(lane) + 1) // 2)][::-1]

    def _wait(self) -> None:
        if futures := [worker.held[0][1] for worker in self._workers if worker.held]:
            wait(futures, _POLL, FIRST_COMPLETED)
        else:
            sleep(_POLL)
        self._progress.warn_if_stalled(self._describe_awaited)

    def _describe_awaited(self) -> str:
        firsts = [(worker.name, worker.held[0][0]) for worker in self._workers if worker.held]
        names = [f"{name} ({f'line {task.line}' if task else 'starting'})" for name, task in firsts]
        return ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3) or "a worker"
