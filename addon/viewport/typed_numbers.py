"""Numbers that are typed during a drag, and lengths as the scene's units show them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

_SYMBOLS = {
    "KILOMETERS": "km",
    "CENTIMETERS": "cm",
    "MILLIMETERS": "mm",
    "MICROMETERS": "um",
    "MILES": "mi",
    "FEET": "ft",
    "INCHES": "in",
    "THOU": "thou",
}
_METRES = {"km": 1e3, "m": 1, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "mi": 1609.344}
_METRES |= {"yd": 0.9144, "ft": 0.3048, "'": 0.3048, "in": 0.0254, '"': 0.0254, "thou": 2.54e-5}
_NUMBER = r"\d+\.?\d*|\.\d+"
_TERM = re.compile(rf"""({_NUMBER})(?:/({_NUMBER}))? *([a-z]+|['"])? *""")


class Units(NamedTuple):
    """How lengths are typed and shown. `Units()` stands for a plain number."""

    system: str = "NONE"
    metres: float = 1.0  # in one unit of the scene
    symbol: str = ""  # of a number that is typed without one

    @classmethod
    def from_scene(cls, scene: Any) -> Units:
        settings = scene.unit_settings
        if settings.system == "NONE":
            return cls()
        symbol = _SYMBOLS.get(settings.length_unit, "m" if settings.system == "METRIC" else "ft")
        return cls(settings.system, float(f"{settings.scale_length:.7g}"), symbol)

    def show(self, value: float) -> str:
        if not self.symbol:
            return f"{value:.5g}"
        return f"{value * self.metres / _METRES[self.symbol]:.5g} {self.symbol}"

    def read(self, text: str) -> float | None:
        """Return a text such as "3/4" or "1m 20cm" in units of the scene, or None if it is none."""
        total, place = 0.0, 0
        while term := _TERM.match(text, place):
            symbol, divisor = term[3] or self.symbol, float(term[2] or 1)
            if not divisor or (symbol and not (self.symbol and symbol in _METRES)):
                return None
            total += float(term[1]) / divisor * _METRES.get(symbol, 1) / self.metres
            place = term.end()
            if not term[3]:
                break
        is_read = text and place == len(text) and math.isfinite(total)
        return float(f"{total:.12g}") if is_read else None


@dataclass
class Typing:
    """What has been typed. As in Blender's own tools, minus flips the sign at any time."""

    text: str = ""
    is_negative: bool = False

    def __bool__(self) -> bool:
        return bool(self.text) or self.is_negative

    def __str__(self) -> str:
        return "-" * self.is_negative + self.text

    def take(self, key: str, character: str, *, ctrl: bool = False) -> None:
        if key == "BACK_SPACE":
            self.is_negative &= bool(self.text) and not ctrl
            self.text = "" if ctrl else self.text[:-1]
        elif character == "-":
            self.is_negative = not self.is_negative
        elif re.fullmatch(r"""[0-9a-zA-Z.,/'" ]""" if self.text else "[0-9.,]", character):
            self.text += character.lower().replace(",", ".")

    def parse(self, units: Units) -> float | None:
        value = units.read(self.text)
        return -value if value and self.is_negative else value
