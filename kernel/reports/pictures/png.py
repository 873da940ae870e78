"""Pixels and colors in the forms that files and browsers take."""

from __future__ import annotations

import base64
import struct
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...formats.colors import encode_srgb

Pixels = NDArray[np.uint8]
"""(height, width, 3) in sRGB, with the top row first."""


def encode_png(pixels: Pixels) -> bytes:
    """Return the bytes of a PNG file of (height, width, 3) pixels."""
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # Each starts with its filter, 0.
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.tobytes()),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def encode_data_url(pixels: Pixels) -> str:
    """Return a `data:` URL that holds the picture."""
    return "data:image/png;base64," + base64.b64encode(encode_png(pixels)).decode()


def format_css_color(linear: Sequence[float]) -> str:
    """Return a linear RGB or RGBA color as `#rrggbb` in sRGB. Alpha is dropped."""
    return "#" + encode_srgb(np.array([[*linear[:3], 1.0]]))[0, :3].tobytes().hex()
