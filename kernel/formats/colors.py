"""Between the linear colors of a model and the sRGB of files and screens."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base.arrays import Floats


def to_srgb(linear: ArrayLike) -> Floats:
    """Return linear color values, of any shape, on the sRGB curve."""
    values = np.asarray(linear)
    curved = 1.055 * np.maximum(values, 0) ** (1 / 2.4) - 0.055
    return np.where(values <= 0.0031308, 12.92 * values, curved)


def encode_srgb(colors: NDArray[Any]) -> NDArray[np.uint8]:
    """Return (n, 4) linear RGBA as (n, 4) sRGB bytes in C order, clipped. Alpha stays linear."""
    linear = np.clip(colors, 0, 1)
    encoded = to_srgb(linear)
    encoded[:, 3] = linear[:, 3]
    channels: NDArray[np.uint8] = np.rint(255 * encoded).astype(np.uint8, order="C")
    return channels


def decode_srgb(code: str) -> tuple[float, ...]:
    """Return the linear channels of an sRGB color in hexadecimal digits, such as "0072B2"."""
    channels = (byte / 255 for byte in bytes.fromhex(code))
    return tuple(c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
