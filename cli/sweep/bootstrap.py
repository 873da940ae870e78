"""The start of a worker process. It is run by path, as its package cannot be imported yet."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_file_location
from pathlib import Path


class _Finder:
    """Finds what a plain Python cannot find when Blender has started it."""

    def __init__(self, root: str) -> None:
        self._root = root

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name == self._root:
            return spec_from_file_location(name, Path(__file__).parents[2] / "__init__.py")
        # Inside Blender the package is `bl_ext.<repository>.spolia`, whose parents Blender makes.
        if self._root.startswith(f"{name}."):
            return ModuleSpec(name, None, is_package=True)
        # A loaded Blender puts its scripts on the path, and their `bpy` would hide the real module.
        # Once the real module has made `_bpy`, it imports the `bpy` of its scripts itself.
        if name == "bpy" and "_bpy" not in sys.modules:
            others = [each for each in sys.path if not Path(each, "bpy_extras").is_dir()]
            if spec := PathFinder.find_spec(name, others):
                return spec
            raise ModuleNotFoundError("No module named 'bpy'", name=name)
        return None


def _end_with_the_sweep() -> None:
    sweep = multiprocessing.parent_process()
    assert sweep
    sweep.join()
    os._exit(0)  # bpy may crash or hang in its own clean-up


def _prepare(root: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The sweep ends its workers itself.
    threading.Thread(target=_end_with_the_sweep, daemon=True).start()
    # The workers are the parallelism: threads in numpy would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.meta_path.insert(0, _Finder(root))


if __name__ == "__worker__":
    _prepare(globals()["root"])
