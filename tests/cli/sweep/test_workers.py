"""`spolia sweep` in several processes and on Dask, some of which are killed."""

import json
import math
import os
import signal
import struct
import time
from pathlib import Path
from textwrap import indent

import psutil
import pytest
import trimesh
from distributed import Client, LocalCluster
from pytest import approx
from sweeping import (
    BOX,
    COMMAND,
    IMPATIENT,
    column,
    heights,
    meshes,
    messages,
    midway,
    prepare,
    started,
    volumes,
)

from spolia.cli import main
from spolia.cli.sweep import processes

pytestmark = pytest.mark.usefixtures("folder")

ROWS = 80
VOLUMES = [4 * (k + 1) for k in range(1, ROWS + 1)]


def workers_of(process):
    children = psutil.Process(process.pid).children(recursive=True)
    return [child for child in children if "spawn_main" in " ".join(child.cmdline())]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("[!.]*")}


def test_a_killed_worker_costs_no_row_and_the_files_are_those_of_one_process():
    prepare(heights(ROWS))
    with midway("--jobs", "2") as sweep:
        workers_of(sweep)[0].kill()
        assert len(meshes()) < ROWS and sweep.wait() == 0
    assert volumes() == VOLUMES
    assert main([*COMMAND, "-o", "alone"]) == 0 and contents("alone") == contents("out")


def test_a_row_that_kills_its_workers_is_reported(monkeypatch):
    give = processes.Process.give

    def fatal(worker, task):
        if task.stem == "r2":
            worker.process.kill()
            worker.process.join()
        give(worker, task)

    monkeypatch.setattr(processes.Process, "give", fatal)
    prepare(heights(3))
    assert main([*COMMAND, "--jobs", "2"]) == 1
    assert volumes() == [8, None, 16] and "died twice" in column("message")[1]
    assert main(COMMAND) == 0 and volumes() == [8, 12, 16]


def test_a_killed_sweep_leaves_whole_files_and_no_workers_and_resumes(capsys):
    prepare(heights(ROWS))
    with midway("--jobs", "2") as sweep:
        workers = workers_of(sweep)
        sweep.kill()
        sweep.stderr.read()  # It ends when the last process that shares it has.
    left = contents("out")
    assert len(workers) == 2 and "summary.csv" not in left
    assert main(COMMAND) == 0 and "kept from an earlier run" in capsys.readouterr().out
    assert volumes() == VOLUMES and left.items() <= contents("out").items()
    assert [path.name for path in Path("out").glob(".*")] == [".spolia-sweep"]


def test_dask_with_a_worker_killed_midway():
    prepare(heights(ROWS) + "bad,unknown\n")
    options = {"n_workers": 2, "threads_per_worker": 2, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        victim = psutil.Process(next(iter(cluster.workers.values())).pid)
        with midway("--scheduler", client.scheduler.address) as sweep:
            victim.kill()
            assert len(meshes()) < ROWS and sweep.wait() == 1
    assert volumes() == [*VOLUMES, None]
    assert trimesh.load_mesh(f"out/r{ROWS}.obj").volume == approx(VOLUMES[-1])


def test_without_dask_the_extra_is_named(python, refused):
    prepare(heights(1))
    code = "import sys; sys.modules['distributed'] = None; import spolia.__main__ as m; m.run()"
    refused(python, ["-c", code, *COMMAND, "--scheduler", "unused"], "spolia[dask]")


def test_rows_jobs_and_replies_larger_than_a_pipe():
    names = [f"the_length_of_the_wall_that_has_the_number_{k:015}" for k in range(1500)]
    prepare("\n".join(",".join(row) for row in [names, *([k] * len(names) for k in "234567")]))
    model = "".join(f"{name} = 1\n" for name in names)
    Path("box.txt").write_text(f"{model}1-cylinder(sides=3000, radius=1, height={names[0]})\n")
    assert main([*COMMAND, "--jobs", "2"]) == 0
    assert volumes() == approx([k * math.pi for k in range(2, 8)], rel=1e-4)


def in_each_worker(monkeypatch, code):
    Path("startup").mkdir()
    Path("startup/sitecustomize.py").write_text(
        f"import os, sys\nif '--multiprocessing-fork' in sys.argv:\n{indent(code, '    ')}"
    )
    monkeypatch.setenv("PYTHONPATH", str(Path("startup").absolute()), prepend=os.pathsep)


def test_a_worker_that_dies_in_the_middle_of_a_reply(monkeypatch):
    code = """
from multiprocessing.connection import Connection
def send(self, data, whole=Connection._send):
    if b"r2.mtl" in bytes(data):
        whole(self, data[: len(data) // 2])
        os._exit(1)
    whole(self, data)
Connection._send = send
"""
    in_each_worker(monkeypatch, code)
    prepare(heights(3))
    assert main([*COMMAND, "--jobs", "2"]) == 1 and volumes() == [8, None, 16]


def test_workers_that_die_before_they_read_a_large_job(monkeypatch):
    in_each_worker(monkeypatch, "os._exit(1)")
    prepare(heights(3))
    Path("box.txt").write_text("".join(f"a_long_name_{k:040} = 1\n" for k in range(3000)) + BOX)
    as_in_blender = "import signal; signal.signal(signal.SIGPIPE, signal.SIG_DFL)"
    with started("--jobs", "2", setup=as_in_blender) as sweep:
        assert sweep.stderr.read() == "spolia: the worker processes do not start; try --jobs 1\n"
        assert sweep.wait() == 1 and column("status") == ["error"] * 3


def test_a_frozen_worker_is_named_and_waited_for():
    prepare(heights(ROWS))
    with midway("--jobs", "2", setup=IMPATIENT) as sweep:
        workers = workers_of(sweep)
        try:
            for worker in workers:
                worker.suspend()
            assert any(f"waiting for worker process {workers[0].pid}" in m for m in messages(sweep))
        finally:
            for worker in workers:
                worker.resume()
        assert sweep.wait() == 0
    assert volumes() == VOLUMES


@pytest.mark.parametrize("begin", [started, midway])
def test_ctrl_c_ends_the_sweep_and_its_workers(begin):
    prepare(heights(10 * ROWS))
    with begin("--jobs", "2") as sweep:
        while len(workers_of(sweep)) < 2:
            time.sleep(0.005)
        os.killpg(sweep.pid, signal.SIGINT)
        assert list(messages(sweep)) == ["spolia: interrupted\n"] and sweep.wait() == 130


def test_workers_make_blenders_formats_themselves(python):
    prepare(heights(2))
    code = "from spolia.cli.sweep import runner; del runner.Builder; import spolia.__main__ as m"
    done = python("-c", f"{code}; m.run()", *COMMAND, "--format", "glb", "--jobs", "2")
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    assert trimesh.load_mesh("out/r2.glb").volume == approx(12)


def test_renders_and_gltf_show_each_rows_own_values(python):
    prepare("name,height,hypothesis\n<b>&,1,Tall one\nlow 100%,2,\nbad,?,\n")
    done = python("-m", "spolia", *COMMAND, "--format", "glb", "--render", "--jobs", "2")
    assert done.returncode == 1, done.stderr
    built = [trimesh.load_mesh(f"out/{file}").volume for file in column("file")[:2]]
    assert built == approx([8, 12])
    pictures = [path.read_bytes() for path in Path("out").glob("*.png")]
    assert len(set(pictures)) == 2 and struct.unpack(">II", pictures[0][16:24]) == (640, 480)
    sheet = Path("out/contact-sheet.html").read_text("utf-8")
    assert "<b>&lt;b&gt;&amp;</b>" in sheet and 'src="low%20100%25.png"' in sheet


def test_workers_start_under_the_name_that_blender_gives_the_package(python):
    import spolia

    prepare(heights(3))
    code = f"""
import importlib, sys, types
for name, path in (("bl_ext", []), ("bl_ext.repository", [])):
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = path
import importlib.util as util
spec = util.spec_from_file_location("bl_ext.repository.spolia", {spolia.__file__!r})
sys.modules[spec.name] = util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])
sys.exit(importlib.import_module(spec.name + ".cli").main({json.dumps(COMMAND)} + ["--jobs=2"]))
"""
    done = python("-c", code)
    assert done.returncode == 0, done.stderr
    assert volumes() == VOLUMES[:3]


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_rows_are_written_with_y_up_and_in_triangles_on_request(jobs):
    prepare(heights(2))
    for options, extents, sizes in [
        ([], [2, 2, 3], {4}),
        (["--up", "y", "--triangulate"], [2, 3, 2], {3}),  # so the earlier files are not kept
    ]:
        assert main([*COMMAND, "--jobs", jobs, *options]) == 0
        assert trimesh.load_mesh("out/r2.obj").extents == approx(extents)
        lines = Path("out/r2.obj").read_text().splitlines()
        assert {len(line.split()) - 1 for line in lines if line.startswith("f ")} == sizes
