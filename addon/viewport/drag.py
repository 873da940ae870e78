"""A drag of a step's main length: what each event means, and what the header says."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from ...kernel.operations.handles import Handle
from ...kernel.rules.parameter import Parameter
from ..base.parameter_properties import make_title
from ..store.origins import compute_world_matrix
from .drag_arithmetic import Projection, choose_increment, clamp, find_track, snap, to_world
from .typed_numbers import Typing, Units

_PRECISION = 0.1
"""The share of its travel that the mouse counts for while Shift is held."""

Outcome = Literal["goes on", "confirmed", "cancelled"]


class Drag:
    """Turns events into a value. It changes nothing itself."""

    def __init__(
        self, handle: Handle, parameter: Parameter, context: Any, view: Projection, event: Any
    ) -> None:
        self.handle, self.value = handle, handle.value
        self._parameter = parameter
        self._units = Units.from_scene(context.scene) if parameter.unit == "length" else Units()
        self._track = find_track(to_world(handle, compute_world_matrix(context.object)), view)
        self._snaps = context.scene.tool_settings.use_snap
        self._mouse, self._travel = read_mouse(event), np.zeros(2)
        self._typing = Typing()

    def take(self, event: Any, *, ends_on_release: bool = False) -> Outcome:
        """Update `value` from an event, and return whether the drag goes on."""
        is_press = event.value == "PRESS"
        if is_press and event.type in ("ESC", "RIGHTMOUSE"):
            return "cancelled"
        is_click = event.type == "LEFTMOUSE" and (is_press or ends_on_release)
        if is_click or (is_press and event.type in ("RET", "NUMPAD_ENTER")):
            return "goes on" if self._is_mistyped else "confirmed"
        if event.type == "MOUSEMOVE":
            self._travel += (read_mouse(event) - self._mouse) * (_PRECISION if event.shift else 1)
            self._mouse = read_mouse(event)
        elif is_press:
            self._typing.take(event.type, event.unicode, ctrl=event.ctrl)
        if self._typing.text:
            typed = self._typing.parse(self._units)
            value = self.value if typed is None else typed
        else:
            value = self._follow_mouse(event)
        self.value = clamp(value, self._parameter.minimum, self._parameter.maximum)
        return "goes on"

    def format_header(self) -> str:
        shown = "not a number" if self._is_mistyped else self._units.show(self.value)
        typed = f"[{self._typing}|] = " if self._typing else ""
        return f"{make_title(self._parameter.name)}: {typed}{shown}"

    @property
    def _is_mistyped(self) -> bool:
        return bool(self._typing.text) and self._typing.parse(self._units) is None

    def _follow_mouse(self, event: Any) -> float:
        change, units = self._track.measure(self._travel), self._units
        pixels = self._track.pixels_per_unit / (_PRECISION if event.shift else 1)
        if event.ctrl != self._snaps and (change or event.ctrl):
            step = choose_increment(pixels, units.system, units.metres)
        elif change:
            step = choose_increment(pixels) / 100  # Finer digits than a pixel would only be noise.
        else:
            return self.handle.value
        return snap(self.handle.value + change, step)


def read_mouse(event: Any) -> np.ndarray:
    return np.array((event.mouse_x, event.mouse_y), float)
