"""What starting costs. The imports are the work, so they are inside the functions."""

from __future__ import annotations

from importlib import import_module

from ..trial import Trial


def blender(trial: Trial, _size: int) -> None:
    with trial.timed():
        import_module("bpy")


def enable(trial: Trial, _size: int) -> None:
    import_module("bpy")
    with trial.timed():
        spolia = import_module("spolia")
        spolia.register()
    trial.cleanup.callback(spolia.unregister)
