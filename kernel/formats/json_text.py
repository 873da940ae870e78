"""Reading the JSON of a model file, as an editor may have left it, and taking values from it."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from ..base.errors import SpoliaError, show, suggest
from ..base.text import fold_punctuation

Value = TypeVar("Value")

_STRING_OR_OTHER = re.compile(r'("(?:[^"\\\n]|\\.)*+")|[^"]++')


def read_json(text: str) -> Any:
    """Parse JSON. Only if that fails is typeset punctuation made plain, first outside strings.

    Raises what `json.loads` raises, and SpoliaError for a key that stands twice in one object.
    """
    try:
        return _parse(text)
    except json.JSONDecodeError:
        if text.isascii():
            raise
    with suppress(json.JSONDecodeError):
        return _parse(_STRING_OR_OTHER.sub(lambda each: each[1] or fold_punctuation(each[0]), text))
    return _parse(fold_punctuation(text))


def _parse(text: str) -> Any:
    return json.loads(text, object_pairs_hook=_build_object, strict=False)


def _build_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise SpoliaError(f"the key {show(key)} stands twice in one object")
    return data


def read_field(data: Mapping[str, Any], key: str, kind: type[Value], default: Any = None) -> Value:
    """Return a key's value, or the default. Raises SpoliaError unless it has exactly this type."""
    value = data.get(key, default)
    if type(value) is not kind:
        names = {int: "a whole number", str: "text", bool: "true or false", list: "a list"}
        raise SpoliaError(f"'{key}' must be {names.get(kind, 'an object')}")
    return value


def check_keys(data: Mapping[str, Any], known: Sequence[str]) -> None:
    """Raise SpoliaError for the first key that is not known."""
    # Dropping a key that is not understood would lose it at the next save.
    for key in data:
        if key not in known:
            raise SpoliaError(f"unknown key {key[:40]!r}{suggest(key, known)}")
