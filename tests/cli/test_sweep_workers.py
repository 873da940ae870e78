"""`spolia sweep` in several processes and on Dask, some of which are killed."""

import json
import struct
from pathlib import Path

import psutil
import pytest
import trimesh
from distributed import Client, LocalCluster
from pytest import approx
from sweeping import COMMAND, column, heights, meshes, midway, prepare, volumes

from spolia.cli import main
from spolia.cli.sweep import processes
from spolia.cli.sweep.worker import Task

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
    send = processes._Worker.send

    def fatal(worker, message):
        if isinstance(message, tuple) and Task(*message).stem == "r2":
            worker.process.kill()
            worker.process.join()
        send(worker, message)

    monkeypatch.setattr(processes._Worker, "send", fatal)
    prepare(heights(3))
    assert main([*COMMAND, "--jobs", "2"]) == 1
    assert volumes() == [8, None, 16] and "died twice" in column("message")[1]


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
