"""The formats that need Blender. Import this package's modules only within `open_session`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from ...kernel.base.errors import SpoliaError
from ..base.console import silence_output


def require(path: Path) -> None:
    """Import bpy silently. Raises SpoliaError, naming the file `path`, if that fails."""
    try:
        with silence_output():
            import_module("bpy")
    except ImportError as error:
        absent = isinstance(error, ModuleNotFoundError) and error.name == "bpy"
        cause = "this Python has no bpy" if absent else f"bpy does not load ({error})"
        raise SpoliaError(
            f"{path}: this format needs Blender, and {cause}; "
            "install bpy, or run 'blender --background --command spolia'"
        ) from error


@contextmanager
def open_session(path: Path) -> Iterator[None]:
    """Run the block with bpy loaded, the add-on registered, and all output discarded.

    An add-on that was registered before stays so. Raises SpoliaError, naming the file `path`, if
    there is no bpy, or if one of Blender's operators fails within the block.
    """
    require(path)
    import bpy

    # The command line switches the add-on on as any program does, by the public names.
    from ... import register, unregister

    was_registered = bool(dir(bpy.ops.spolia))  # type: ignore[attr-defined]
    with silence_output():
        if not was_registered:
            register()
        try:
            yield
        except RuntimeError as error:  # how Blender's operators fail
            raise SpoliaError(f"{path}: {_find_cause(error)}") from error
        finally:
            if not was_registered:  # the bpy module crashes at exit with an add-on still registered
                unregister()


def _find_cause(error: RuntimeError) -> str:
    """Return the line of an operator's error that says why it failed.

    An operator written in Python reports a whole traceback, where that is the first unindented line
    after the heading.
    """
    first, *rest = str(error).strip().removeprefix("Error: ").split("\n")
    if "Traceback" not in first:
        return first
    cause = next((line for line in rest if line[:1].strip()), first)
    return f"Blender failed on this file: {cause}"
