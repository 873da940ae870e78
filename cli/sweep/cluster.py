"""Building rows on a Dask cluster, which needs Spolia but no shared disk.

Each worker is sent the job itself, and each row is bound to one worker. So no task depends on
another, and a worker that is refused gets no row. Nothing here waits long for the scheduler.
"""

from __future__ import annotations

import asyncio
import json
import logging
import sys
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from ...kernel.base.errors import SpoliaError
from .installation import FULL_VERSION
from .pool import Pool, Worker
from .progress import Progress
from .worker import Replies, Reply, Task

# In seconds.
_ASK_EVERY = 0.5
_BRIEF = 2
"""A cluster may be without workers for this long as it restarts one, or shuts down."""
_GRACE = 30
"""How long a fit worker has to return, when only refused ones are left."""


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Yield a Dask client for the scheduler at this address, and close it afterwards.

    Raises SpoliaError if Dask is missing, Blender is offline, the scheduler cannot be reached, or
    the cluster has workers and all of them are refused.
    """
    _require_online_access()
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise SpoliaError("--scheduler needs Dask: install the extra spolia[dask]") from None
    with _silence_logging():
        try:
            _require_a_scheduler(distributed, address)
            client = distributed.Client(address, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise SpoliaError(f"cannot reach the scheduler at {address}: {error}") from None
        try:
            _require_a_fit_worker(client)
            yield client
        finally:
            with suppress(Exception):  # A frozen scheduler does not answer a farewell.
                client.close(timeout=_BRIEF)


def _require_a_scheduler(distributed: Any, address: str) -> None:
    """Raise OSError unless a scheduler answers. Dask's client waits for ever on a silent port."""
    dask = import_module("dask")
    if dask.config.get("distributed.client.security-loader", None):
        return  # Only the client gets those credentials.
    seconds = dask.utils.parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))

    async def ask_kind() -> str:
        security = distributed.Security().get_connection_args("client")
        async with distributed.rpc(address, connection_args=security) as server:
            return str((await asyncio.wait_for(server.identity(), seconds))["type"])

    try:
        found = asyncio.run(ask_kind())
    except TimeoutError:
        raise OSError(f"no scheduler has answered there in {seconds:g} s") from None
    except Exception as error:  # A client that fails to start would take a minute to close.
        raise OSError(str(error)) from None
    if found in ("Worker", "Nanny"):
        raise OSError("that is the address of a worker")


def _require_online_access() -> None:
    bpy = sys.modules.get("bpy")
    # The bpy module has no program's path, and there Spolia is no extension.
    if bpy and bpy.app.binary_path and not bpy.app.online_access:
        raise SpoliaError(
            "--scheduler needs online access, which is off in Blender: start Blender with "
            "--online-mode, or turn on Allow Online Access in Preferences > System > Network"
        )


@contextmanager
def _silence_logging() -> Iterator[None]:
    """Silence Dask, Tornado and asyncio, which all log a lost connection with tracebacks."""
    previous = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        logging.disable(previous)


def _define_remote_functions() -> tuple[Callable[..., str], Callable[..., Reply]]:
    """Return the functions that a cluster's worker runs.

    They are local so that they are pickled by value, and run there whatever Blender calls this
    package. They rely on `FULL_VERSION`, `load` and `answer` of `spolia.cli.sweep.worker`.
    """
    ours = FULL_VERSION

    def admit(name: bytes = b"", job: bytes = b"") -> str:
        """Return why this worker is refused, or else load the job, if one is given."""
        try:
            worker = import_module("spolia.cli.sweep.worker")
        except Exception as error:
            return f"it cannot import Spolia: {error}"
        theirs = getattr(worker, "FULL_VERSION", "0.1.0 (as first released)")
        if theirs != ours:
            return f"it has version {theirs} of Spolia, and this sweep has version {ours}"
        try:
            if job:
                worker.load(name.decode(), job.decode())
        except Exception as error:
            return f"it cannot load the model: {str(error) or type(error).__name__}"
        return ""

    def build(name: bytes, task: bytes) -> Any:
        return import_module("spolia.cli.sweep.worker").answer(name.decode(), task.decode())

    return admit, build


_admit, _build = _define_remote_functions()


def _require_a_fit_worker(client: Any) -> None:
    try:
        causes = client.run(_admit, callback_timeout=5)
    except Exception:  # Each worker is asked again with the job, and any trouble is told then.
        return
    if causes and all(causes.values()):
        others = f" (so are the other {len(causes) - 1})" * (len(causes) > 1)
        raise SpoliaError(_describe_refusal(*min(causes.items())) + others)


def _describe_refusal(address: str, cause: str) -> str:
    return f"the worker {address} is refused: {cause}"


def _run_async(client: Any, begin: Callable[[], Any]) -> Future[Any]:
    """Await something in the client's own thread."""

    async def await_it() -> Any:
        return await begin()

    return asyncio.run_coroutine_threadsafe(await_it(), client.loop.asyncio_loop)


class _RemoteWorker(Worker):
    def __init__(self, client: Any, address: str, name: bytes, job: str) -> None:
        self._client, self.address, self._job_name = client, address, name
        self._running: set[Any] = set()
        super().__init__(f"the worker {address}", self._call(_admit, job))

    def _submit(self, task: Task) -> Future[Reply]:
        return self._call(_build, json.dumps(task))

    def _call(self, function: Callable[..., Any], text: str) -> Future[Any]:
        # As bytes, since Dask may take a text for the key of another task.
        arguments, key = (self._job_name, text.encode()), f"spolia-{uuid.uuid4().hex}"
        future = self._client.submit(
            function, *arguments, key=key, workers=[self.address], fifo_timeout="0 ms"
        )
        self._running.add(future)
        result = _run_async(self._client, lambda: future)
        result.add_done_callback(lambda _: self._release(future))
        return result

    def _release(self, future: Any) -> None:
        self._running.discard(future)
        future.release()

    def stop(self) -> None:
        for future in self._running.copy():
            self._release(future)


class Cluster(Pool):
    """A pool whose workers are those of a Dask cluster, as they come and go."""

    tries = 3  # A cluster's workers also die of other causes, and often together.
    fatal_row_message = "its workers died"
    no_start_message = "the cluster's workers die or fail before they have loaded the model"

    def __init__(self, job: str, progress: Progress, client: Any) -> None:
        super().__init__(job, progress)
        self._client, self._address = client, client.scheduler.address
        self._job_name = uuid.uuid4().hex.encode()
        self._refused: set[str] = set()
        self._had_a_worker = self._has_warned = False
        self._demand: Any = None
        self._last_worker = time.monotonic()
        self._ask_for_workers()

    def build_rows(self, tasks: Iterator[Task], left: int) -> Replies:
        try:
            yield from super().build_rows(tasks, left)
        except Exception as error:  # Dask has many kinds. A row's own errors are in its reply.
            self._require_scheduler()
            if isinstance(error, SpoliaError):
                raise
            raise SpoliaError(f"the cluster failed: {error}") from None

    def _ask_for_workers(self) -> None:
        """Ask the scheduler for its workers, without waiting for the answer."""
        self._asked = time.monotonic()
        self._addresses: Future[Any] | None = _run_async(self._client, self._client.nthreads)

    def _require_scheduler(self, *, has_answered: bool = True) -> None:
        if self._client.status != "running" or not has_answered:
            raise SpoliaError(
                f"lost the scheduler at {self._address}; run the sweep again for the other rows"
            )

    def _update_workers(self) -> None:
        self._require_scheduler()
        if self._addresses is None:
            if time.monotonic() - self._asked > _ASK_EVERY:
                self._ask_for_workers()
        elif self._addresses.done():
            answer, self._addresses = self._addresses, None
            self._require_scheduler(has_answered=not answer.exception())
            self._sync_workers(set(answer.result()))

    def _sync_workers(self, addresses: set[str]) -> None:
        """Drop the workers that are not at these addresses, and send the job to the new ones."""
        known = {each.address: each for each in self._workers if isinstance(each, _RemoteWorker)}
        for address in known.keys() - addresses:
            self._drop(known[address])
        self._refused &= addresses
        for address in sorted(addresses - known.keys() - self._refused):
            self._workers.append(_RemoteWorker(self._client, address, self._job_name, self._job))
        if self._workers:
            self._last_worker, self._has_warned, self._demand = time.monotonic(), False, None
        else:
            self._do_without_workers(time.monotonic() - self._last_worker)

    def _do_without_workers(self, seconds: float) -> None:
        if self._refused and (seconds > _GRACE or not self._had_a_worker):
            raise SpoliaError("the cluster has only workers that are refused")
        if not self._has_warned and seconds > _BRIEF:
            self._has_warned = True
            state = "has lost its last worker" if self._had_a_worker else "has no workers yet"
            self._progress.warn(f"the cluster {state}; waiting for one")
            # An adaptive cluster starts a worker only for a task that is waiting.
            self._demand = self._client.submit(int, pure=False)

    def _handle_loaded(self, worker: Worker, answer: str) -> None:
        assert isinstance(worker, _RemoteWorker)
        if answer:
            self._refused.add(worker.address)
            self._drop(worker)
            self._progress.warn(_describe_refusal(worker.address, answer))
        else:
            self._had_a_worker = True

    def _describe_awaited(self) -> str:
        if self._addresses and time.monotonic() - self._asked > _BRIEF:
            return f"the scheduler at {self._address}, which does not answer"
        return super()._describe_awaited()
