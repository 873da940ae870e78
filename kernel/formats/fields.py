"""Taking values from the JSON of a model file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from ..base.errors import SpoliaError, suggestion

Value = TypeVar("Value")


def field(data: Mapping[str, Any], key: str, kind: type[Value], default: Any = None) -> Value:
    value = data.get(key, default)
    if type(value) is not kind:
        names = {int: "a whole number", str: "text", bool: "true or false", list: "a list"}
        raise SpoliaError(f"'{key}' must be {names.get(kind, 'an object')}")
    return value


def known_keys(data: Mapping[str, Any], known: Sequence[str]) -> None:
    # Dropping a key that is not understood would lose it at the next save.
    for key in data:
        if key not in known:
            raise SpoliaError(f"unknown key {key[:40]!r}{suggestion(key, known)}")
