"""Users' text in HTML and SVG."""

from __future__ import annotations

import html
import re

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def escape(text: object) -> str:
    """Return text that stays text, between tags and in a quoted attribute."""
    return html.escape(_FORBIDDEN.sub("\ufffd", str(text)))
