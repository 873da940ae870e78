"""JSON as an editor may have left it."""

from __future__ import annotations

import json
import re
from collections import Counter
from contextlib import suppress
from typing import Any

from ..base.errors import SpoliaError, shown
from ..base.text import plain_punctuation

_STRING_OR_OTHER = re.compile(r'("(?:[^"\\\n]|\\.)*+")|[^"]++')


def read_json(text: str) -> Any:
    """Parse JSON. Only if that fails is typeset punctuation made plain, first outside strings."""
    try:
        return _parsed(text)
    except json.JSONDecodeError:
        if text.isascii():
            raise
    with suppress(json.JSONDecodeError):
        return _parsed(
            _STRING_OR_OTHER.sub(lambda each: each[1] or plain_punctuation(each[0]), text)
        )
    return _parsed(plain_punctuation(text))


def _parsed(text: str) -> Any:
    return json.loads(text, object_pairs_hook=_object, strict=False)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise SpoliaError(f"the key {shown(key)} stands twice in one object")
    return data
