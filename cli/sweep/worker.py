"""Building one row. Jobs, tasks and replies are plain data, as they cross between processes.

A sweep of any version may ask a cluster's worker for this module by its path, and for its
`FULL_VERSION`, `load` and `answer`. Those names must stay.
"""

from __future__ import annotations

import json
import re
import threading
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ...kernel.base.errors import SpoliaError
from ...kernel.formats.meshes import MeshOptions
from ...kernel.history.result import Result
from ...kernel.history.step import TROUBLED
from ...kernel.model import loads
from ...kernel.reports.legends import build_legend
from ...kernel.reports.pictures.camera import Camera
from ...kernel.reports.pictures.png import encode_png
from ...kernel.reports.pictures.shader import Shot
from .. import blender
from ..base.source import Source
from ..base.view import View
from ..encoders import encode
from .installation import FULL_VERSION

PICTURE_SIZE = (640, 480)
WITHOUT_BLENDER = (".obj", ".ply", ".png")
"""The formats that need no Blender."""

Reply = tuple[dict[str, Any], dict[str, bytes]]
"""A row's figures for the summary, and its files by suffix."""

_MOST_JOBS = 8
"""Several sweeps may share a cluster's worker."""

_jobs: dict[str, tuple[str, bool]] = {}
_one_at_a_time = threading.Lock()


class Task(NamedTuple):
    """A row to build: its line in the table, the stem of its files, and its view."""

    line: int
    stem: str
    view: str
    """The arguments of `Model.evaluate`, in JSON."""


Replies = Generator[tuple[Task, Reply], None, None]
"""Rows in the order in which they are finished. Closing it stops the workers."""


def encode_job(source: Source, folder: Path, suffixes: Sequence[str]) -> str:
    """Return, as JSON, all that a worker is told once for a whole sweep."""
    return json.dumps(
        {
            "model": source.model.dumps(),
            "path": str(source.path.absolute()),
            "object_name": source.object_name,
            "color_by": source.view.color_by,
            "mesh_options": source.view.mesh_options,
            "folder": str(folder.absolute()),
            "suffixes": list(suffixes),
        }
    )


def refuse_row(cause: str) -> Reply:
    """Return the reply for a row that is not built."""
    return {"status": "error", "message": cause}, {}


class Builder:
    """Keeps one model, so that a row costs only a reevaluation."""

    def __init__(self, source: Source, folder: Path, suffixes: Sequence[str]) -> None:
        self._source, self._folder, self._suffixes = source, folder, suffixes

    def build(self, task: Task) -> Reply:
        """Return a row's figures and files. Any Exception becomes the reply of an error."""
        try:
            source, view = self._source, json.loads(task.view)
            result = source.model.evaluate(**view)
            figures = _collect_figures(source, result)
            files: dict[str, bytes] = {}
            if any(suffix not in WITHOUT_BLENDER for suffix in self._suffixes):
                source = replace(source, model=source.model.copy())
                source.model.set_view(**view)  # Blender stores the model, and builds what it shows.
            for suffix in self._suffixes:
                files |= _encode_by_suffix(source, result, self._folder / (task.stem + suffix))
            return figures, files
        except SpoliaError as error:
            return refuse_row(str(error))
        except MemoryError:
            return refuse_row("there is not enough memory for this row")
        except OSError as error:  # such as a full temporary folder
            return refuse_row(f"cannot write: {error.strerror or error}")
        except Exception as error:  # A fault of ours in one row must not cost all the others.
            return refuse_row(f"internal error: {error!r}")


def _encode_by_suffix(source: Source, result: Result, path: Path) -> dict[str, bytes]:
    if path.suffix != ".png":
        return {each.suffix: data for each, data in encode(source, result, path)}
    # Our own renderer, as every worker has it.
    by = source.view.color_by
    colors = build_legend(source.model, result, by).colors if by else result.colors
    camera = Camera.fit_to([result.positions], *PICTURE_SIZE)
    return {".png": encode_png(Shot(camera, result).shade(colors))}


def _collect_figures(source: Source, result: Result) -> dict[str, Any]:
    def select(*statuses: str) -> dict[int, Any]:
        return {step: each for step, each in result.steps.items() if each.status in statuses}

    troubled = select(*TROUBLED)
    return {
        "status": "incomplete" if troubled else "ok",
        "volume": f"{result.volume + 0.0:.15g}",
        "area": f"{result.area:.15g}",
        "not_applied": "; ".join(f"{step} {each.status}" for step, each in troubled.items()),
        "switched_off": "; ".join(f"{k} {v.status}" for k, v in select("muted", "paused").items()),
        "message": "; ".join(source.describe_troubles(result)),
        "is_limited": any(_met_the_dart_limit(each.message) for each in troubled.values()),
    }


def _met_the_dart_limit(message: str) -> bool:
    # A long list of reasons is cut short, and the limit may be among the rest.
    return bool(re.search(r"more than [\d,]+ darts|; and \d+ more", message))


@lru_cache(maxsize=2)
def _make_builder(job: str, *, may_use_blender: bool) -> Builder:
    """Return a job's builder. Formats that this process cannot make are left to the sweep's own."""
    given = json.loads(job)
    suffixes = given["suffixes"]
    plain = [suffix for suffix in suffixes if suffix in WITHOUT_BLENDER]
    if plain != suffixes and not (may_use_blender and _has_blender()):
        suffixes = plain
    model = loads(given["model"], given["path"])
    view = View(color_by=given["color_by"], mesh_options=MeshOptions(*given["mesh_options"]))
    source = Source(Path(given["path"]), model, given["object_name"], view)
    return Builder(source, Path(given["folder"]), suffixes)


def _has_blender() -> bool:
    try:
        blender.require(Path())
    except SpoliaError:
        return False
    return True


def load(name: str, job: str, *, may_use_blender: bool = False) -> None:
    """Keep a job in this process, so that each row need only name it.

    Raises SpoliaError if its model cannot be read. Only the latest `_MOST_JOBS` are kept.
    """
    with _one_at_a_time:
        _make_builder(job, may_use_blender=may_use_blender)
        _jobs[name] = job, may_use_blender
        if len(_jobs) > _MOST_JOBS:
            del _jobs[next(iter(_jobs))]


def answer(job: str, task: str) -> Reply:
    """Build a task, given as JSON, of the job of that name. Raises SpoliaError if none is loaded.

    Calls take turns, since neither a model nor bpy suits several threads.
    """
    with _one_at_a_time:
        if job not in _jobs:  # An older sweep sends the job itself, and checks no version.
            raise SpoliaError(
                f"a worker with version {FULL_VERSION} of Spolia was not given the job: "
                "install that version on every machine"
            )
        text, may_use_blender = _jobs[job]
        return _make_builder(text, may_use_blender=may_use_blender).build(Task(*json.loads(task)))
