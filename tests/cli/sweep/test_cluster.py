"""`spolia sweep` on a cluster whose parts leave, freeze, or have another version."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from json import loads
from pathlib import Path
from textwrap import indent

import pytest
from distributed import Client
from sweeping import (
    COMMAND,
    IMPATIENT,
    column,
    copy_of_spolia,
    heights,
    meshes,
    messages,
    midway,
    prepare,
    run_here,
    started,
    volumes,
)

from spolia.cli import main
from spolia.cli.sweep.installation import FULL_VERSION
from spolia.kernel.version import VERSION

ROWS = 80
VOLUMES = [4 * (k + 1) for k in range(1, ROWS + 1)]
LOCAL = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0".split()


class Cluster:
    def __init__(self, stack):
        self._stack = stack
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "dask.json")
        while not (Path("dask.json").exists() and Path("dask.json").read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = loads(Path("dask.json").read_text())["address"]
        self.options = ("--scheduler", self.address)

    def _start(self, *words, **environment):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *LOCAL],
            env={**os.environ, "DASK_TEMPORARY_DIRECTORY": os.getcwd(), **environment},
            stderr=subprocess.DEVNULL,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def add_worker(self, *words, **environment):
        words = words or ["--no-nanny"]
        return self._start("worker", self.address, "--nthreads", "1", *words, **environment)

    def workers(self, count):
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count)
            return list(client.nthreads())


@pytest.fixture
def cluster(folder):
    prepare(heights(ROWS))
    with ExitStack() as stack:
        yield Cluster(stack)


def another_spolia(name="kernel/version.py", old=f'"{VERSION}"', new='"9.9.9"'):
    """Return the environment of a worker whose Spolia differs in one file."""
    copy = copy_of_spolia("another")
    text = (copy / name).read_text("utf-8")
    assert old in text
    (copy / name).write_text(text.replace(old, new), "utf-8")
    return {"PYTHONPATH": str(copy.parent)}


def with_preload(code):
    head = "from spolia.cli.sweep import worker\ndef dask_setup(_):"
    Path("preload.py").write_text(head + indent(code, "    "))
    return "--no-nanny", "--preload", "preload.py"


def test_a_port_that_says_nothing_is_given_up(run, refused, monkeypatch):
    prepare(heights(1))
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "1s")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        refused(run, [*COMMAND, "--scheduler", address], address, "no scheduler has answered")


def test_a_web_address_gets_one_line(run, refused):
    prepare(heights(1))
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/status"
        refused(run, [*COMMAND, "--scheduler", address], address, "scheme")


def test_a_worker_is_not_taken_for_the_scheduler(cluster, run):
    cluster.add_worker()
    done = run(*COMMAND, "--scheduler", *cluster.workers(1))
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and line.endswith("that is the address of a worker")


def test_the_loss_of_the_last_worker_is_told_and_a_new_one_goes_on(cluster):
    with started(*cluster.options) as sweep:
        assert "no workers yet" in next(messages(sweep))
        worker = cluster.add_worker()
        while not meshes():
            time.sleep(0.005)
        worker.kill()
        assert any("lost its last worker" in line for line in messages(sweep))
        cluster.add_worker()
        assert sweep.wait() == 0
    assert volumes() == VOLUMES


@pytest.mark.parametrize("part", ["worker", "scheduler"])
def test_a_frozen_part_is_named_and_waited_for(cluster, part):
    parts = {"worker": cluster.add_worker(), "scheduler": cluster.scheduler}
    with midway(*cluster.options, setup=IMPATIENT) as sweep:
        parts[part].send_signal(signal.SIGSTOP)
        assert any(f"still waiting for the {part}" in line for line in messages(sweep))
        parts[part].send_signal(signal.SIGCONT)
        assert sweep.wait() == 0
    assert volumes() == VOLUMES


@pytest.mark.parametrize("end", ["SIGKILL", "SIGTERM"])
def test_a_lost_scheduler_gets_one_line_and_a_summary(cluster, end):
    prepare(heights(10 * ROWS))
    cluster.add_worker()
    cluster.workers(1)
    with midway(*cluster.options) as sweep:
        cluster.scheduler.send_signal(getattr(signal, end))
        (line,) = messages(sweep)
        assert "lost the scheduler" in line and sweep.wait() == 1
    assert column("status").count("ok") == len(meshes()) < len(column("status"))


@pytest.mark.parametrize("is_frozen", [False, True])
def test_ctrl_c(cluster, is_frozen):
    prepare(heights(10 * ROWS))
    cluster.add_worker()
    cluster.workers(1)
    with midway(*cluster.options) as sweep:
        if is_frozen:
            cluster.scheduler.send_signal(signal.SIGSTOP)
        sweep.send_signal(signal.SIGINT)
        assert list(messages(sweep)) == ["spolia: interrupted\n"] and sweep.wait() == 130


def test_the_job_is_sent_and_read_once_and_no_row_depends_on_a_task(cluster):
    code = """
from distributed import get_worker
def spying(name, real):
    def spy(*arguments):
        needs = sum(len(task.dependencies) for task in list(get_worker().state.tasks.values()))
        with open("calls", "a") as file:
            print(name, needs, any("Tall one" in str(each) for each in arguments), file=file)
        return real(*arguments)
    setattr(worker, name, spy)
for name in ("load", "loads", "answer"):
    spying(name, getattr(worker, name))
"""
    cluster.add_worker(*with_preload(code))
    assert main([*COMMAND, *cluster.options]) == 0
    calls = Path("calls").read_text().splitlines()
    assert calls == ["load 0 True", "loads 0 True", *["answer 0 False"] * ROWS]


def test_a_row_that_kills_its_workers_spoils_no_other(cluster):
    code = """
import os
def answer(job, task, real=worker.answer):
    return os._exit(1) if '"r2"' in task else real(job, task)
worker.answer = answer
"""
    prepare(heights(4))
    for _ in range(4):
        cluster.add_worker(*with_preload(code))
    assert main([*COMMAND, *cluster.options]) == 1
    assert volumes() == [8, None, 16, 20] and "workers died" in column("message")[1]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (["kernel/version.py"], "9.9.9"),
        (["pyproject.toml"], "9.9.9"),
        (["blender_manifest.toml"], "9.9.9"),
        (["kernel/base/limits.py", "50_000_000", "60_000_000"], f"it has version {VERSION} (code"),
        (["cli/sweep/worker.py", "from .installation import FULL_VERSION", ""], "first released"),
    ],
)
def test_a_cluster_of_another_version_is_refused(cluster, capsys, change, named):
    cluster.add_worker(**another_spolia(*change))
    (address,) = cluster.workers(1)
    done = run_here(capsys, *cluster.options)
    assert done.returncode == 2 and not Path("out").exists()
    assert [each for each in (address, named, FULL_VERSION) if each not in done.stderr] == []


def test_a_late_worker_of_another_version_builds_no_row(cluster):
    worker, other = cluster.add_worker(), another_spolia()
    with midway(*cluster.options) as sweep:
        worker.kill()
        assert any("lost its last worker" in line for line in messages(sweep))
        built = meshes()
        cluster.add_worker(**other)
        assert any("refused: it has version 9.9.9" in line for line in messages(sweep))
        assert meshes() == built
        cluster.add_worker()
        assert sweep.wait() == 0
    assert volumes() == VOLUMES


def test_a_copy_with_windows_line_ends_is_the_same_version(python, monkeypatch):
    copy = copy_of_spolia("another")
    for path in copy.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    for name in ("pyproject.toml", "blender_manifest.toml"):
        (copy / name).unlink()
    monkeypatch.setenv("PYTHONPATH", str(copy.parent))
    code = "from spolia.cli.sweep import installation as i; print(i.__file__, i.FULL_VERSION)"
    assert python("-c", code).stdout == f"{copy}/cli/sweep/installation.py {FULL_VERSION}\n"
