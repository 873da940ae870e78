"""Spolia: a construction history for Blender.

The names in `__all__` are the public interface; everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .addon.edit.transaction import edit
    from .kernel.base.errors import SpoliaError
    from .kernel.history.result import Result
    from .kernel.inference.pipeline import infer
    from .kernel.model import Model, load, loads
    from .registration import register, unregister

__all__ = [
    "Model",
    "Result",
    "SpoliaError",
    "edit",
    "infer",
    "load",
    "loads",
    "register",
    "unregister",
]

# Each name is imported when first used, so the kernel works without Blender.
_MODULES = {
    "Model": ".kernel.model",
    "Result": ".kernel.history.result",
    "SpoliaError": ".kernel.base.errors",
    "edit": ".addon.edit.transaction",
    "infer": ".kernel.inference.pipeline",
    "load": ".kernel.model",
    "loads": ".kernel.model",
    "register": ".registration",
    "unregister": ".registration",
}


def _resolve(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        return getattr(import_module(_MODULES[name], __name__), name)
    except ModuleNotFoundError as error:
        if error.name not in ("bpy", "bmesh", "mathutils"):
            raise

    # Refuse the call, not the look-up: `from spolia import *` and `help` must work anywhere.
    def needs_blender(*args: object, **kwargs: object) -> None:
        from .kernel.base.errors import SpoliaError

        raise SpoliaError(f"spolia.{name} needs Blender, and this Python has no bpy module")

    return needs_blender


if not TYPE_CHECKING:
    __getattr__ = _resolve


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
