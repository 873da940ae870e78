"""Building rows on a Dask cluster, which needs Spolia but no shared disk."""

from __future__ import annotations

import json
import logging
import uuid
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from itertools import islice
from typing import Any

from ...kernel.errors import SpoliaError
from ..console import warn
from .worker import Reply, Task, refusal

_AHEAD = 2
"""Rows under way for each thread of the cluster. More would only fill memory."""


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise SpoliaError("--scheduler needs Dask: install the extra spolia[dask]") from None
    # Dask logs a lost connection with a traceback. We tell of it in one line.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise SpoliaError(f"cannot reach the scheduler at {address}: {error}") from None
    with closing(client):
        yield client


def build_on_cluster(
    client: Any, job: str, tasks: Iterator[Task]
) -> Generator[tuple[Task, Reply], None, None]:
    """Yield the rows as they are finished. Dask itself gives a dead worker's rows to another."""
    try:
        if not client.nthreads():
            warn("the cluster has no workers yet; waiting for one")
        # Unlike scattered data, the result of a task outlives the worker that holds it.
        shared = client.submit(bytes.decode, job.encode(), pure=False)
        suspects = []
        for task, reply in _replies(client, shared, tasks):
            if reply is None:
                suspects.append(task)
            else:
                yield task, reply
        # Dask blames every row that a dying worker held. Alone, only the guilty one fails again.
        for suspect in suspects:
            for task, reply in _replies(client, shared, iter([suspect])):
                yield task, reply or refusal("its workers died, perhaps for lack of memory")
    except ImportError as error:
        raise SpoliaError(f"a worker of the cluster cannot import Spolia: {error}") from None
    except Exception as error:  # Dask has many kinds. A row's own errors are in its reply.
        raise SpoliaError(f"the cluster failed: {error}") from None


def _replies(client: Any, job: Any, tasks: Iterator[Task]) -> Iterable[tuple[Task, Reply | None]]:
    distributed = import_module("distributed")

    # A local function travels by value, so it runs there whatever Blender calls our package here.
    def build(job: str, task: bytes) -> Any:
        return import_module("spolia.cli.sweep.worker").answer(job, task.decode())

    running: dict[Any, Task] = {}
    finished = distributed.as_completed(loop=client.loop)
    while True:
        room = _AHEAD * max(1, sum(client.nthreads().values())) - len(running)
        for task in islice(tasks, max(0, room)):
            key = f"spolia-{uuid.uuid4().hex}"
            future = client.submit(build, job, json.dumps(task).encode(), key=key)
            running[future] = task
            finished.add(future)
        if not running:
            return
        for future in finished.next_batch():
            try:
                reply = future.result()
            except distributed.KilledWorker:
                reply = None
            future.release()
            yield running.pop(future), reply
