"""The start of a worker process. It is run by path, as its package cannot be imported yet.

Inside Blender the package is `bl_ext.<repository>.spolia`, whose parents only Blender makes.
"""

from __future__ import annotations

import importlib.util
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any


def _import_root(name: str) -> None:
    parts = name.split(".")
    for length in range(1, len(parts)):
        parent = ModuleType(".".join(parts[:length]))
        parent.__path__ = []
        sys.modules.setdefault(parent.__name__, parent)
    spec = importlib.util.spec_from_file_location(name, Path(__file__).parents[2] / "__init__.py")
    assert spec and spec.loader
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


def _work(package: str, connection: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The sweep ends its workers itself.
    # The workers are the parallelism: threads in numpy would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A loaded Blender puts its scripts on the path, and their `bpy` would hide the real module.
    sys.path[:] = [each for each in sys.path if not Path(each, "bpy_extras").is_dir()]
    if (root := package.rsplit(".", 2)[0]) not in sys.modules:
        _import_root(root)
    with suppress(EOFError, ConnectionError):
        importlib.import_module(f"{package}.worker").serve(connection)
    os._exit(0)  # bpy may crash or hang in its own clean-up


if __name__ == "__worker__":
    _work(*globals()["arguments"])
