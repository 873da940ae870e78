"""Results side by side at one scale, with labels and a legend, as an SVG drawing."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from ...base.arrays import Floats
from ...history.result import Result
from ..legends import LegendEntry
from .camera import Camera
from .markup import escape
from .png import encode_data_url, format_css_color
from .shader import Shot

WIDTH, HEIGHT = 560, 440
_CAPTION, _LINE, _KEY_WIDTH = 64, 24, 280


class Panel(NamedTuple):
    label: str
    result: Result
    colors: Floats


def count_columns(count: int) -> int:
    """Return how many pictures stand in a row."""
    return count if count <= 4 else math.ceil(math.sqrt(count))


def shorten(label: str, most: int = 34) -> str:
    """Return a label as one line of at most so many letters."""
    line = " ".join(label.split())
    return line if len(line) <= most else f"{line[: most - 1]}…"


def draw_contact_sheet(panels: Sequence[Panel], entries: Sequence[LegendEntry] = ()) -> str:
    """Return the SVG text of at least one panel, with a legend of these entries below."""
    camera = Camera.fit_to((panel.result.positions for panel in panels), WIDTH, HEIGHT)
    columns, parts = count_columns(len(panels)), []
    for place, panel in enumerate(panels):
        x, y = place % columns * WIDTH, place // columns * (HEIGHT + _CAPTION)
        address = encode_data_url(Shot(camera, panel.result).shade(panel.colors))
        parts.append(f'<image x="{x}" y="{y}" width="{WIDTH}" height="{HEIGHT}" href="{address}"/>')
        lines = textwrap.wrap(shorten(panel.label, 80), 44)
        parts += (
            f'<text x="{x + WIDTH // 2}" y="{y + HEIGHT + _LINE * number}" font-size="20" '
            f'text-anchor="middle">{escape(line)}</text>'
            for number, line in enumerate(lines, 1)
        )
    width, top = columns * WIDTH, math.ceil(len(panels) / columns) * (HEIGHT + _CAPTION)
    keys = width // _KEY_WIDTH
    for place, (label, color) in enumerate(entries):
        x, y = 16 + place % keys * _KEY_WIDTH, top + place // keys * _LINE
        parts.append(
            f'<rect x="{x}" y="{y}" width="16" height="16" fill="{format_css_color(color)}"/>'
        )
        parts.append(f'<text x="{x + 22}" y="{y + 13}">{escape(shorten(label))}</text>')
    height = top + math.ceil(len(entries) / keys) * _LINE + 8
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="14">\n'
        '<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )
