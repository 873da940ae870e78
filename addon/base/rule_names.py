"""What a user's rule, its parameters and its embeddings are called in Blender."""

from __future__ import annotations

import keyword
import zlib
from collections.abc import Callable, Iterable

from ...kernel.operations import OPERATIONS
from ...kernel.operations.operation import Operation
from .registry import find_registry

OWN = "own_"
_LONGEST_OPERATOR = 50
_LONGEST_PROPERTY = 63


def is_shipped(operation: Operation) -> bool:
    return OPERATIONS.get(operation.name) is operation


def digest(text: str) -> str:
    return f"{zlib.crc32(text.encode(errors='replace')):08x}"


def shortened(name: str, longest: int) -> str:
    return name if len(name) <= longest else f"{name[: longest - 9]}_{digest(name)}"


def operator_name(operation: Operation) -> str:
    """What follows `bpy.ops.spolia.`"""
    if is_shipped(operation):
        return operation.name
    name = operation.name.lower()
    return shortened(OWN + name if _is_reserved(name) else name, _LONGEST_OPERATOR)


def _is_reserved(name: str) -> bool:
    if name in find_registry().shipped_operators or name in OPERATIONS or keyword.iskeyword(name):
        return True
    rest = name.removeprefix(OWN)  # The operator of a rule named so has this name already.
    return rest != name and rest not in OPERATIONS and _is_reserved(rest)


def property_names(names: Iterable[str], is_taken: Callable[[str], bool]) -> dict[str, str]:
    """For each parameter, its property of an operator: the same name, or that with a `_` more."""
    given = {name: name for name in names}
    for name in given:
        chosen = name
        while is_taken(chosen) or keyword.iskeyword(chosen) or (chosen != name and chosen in given):
            chosen += "_"
        given[name] = shortened(chosen, _LONGEST_PROPERTY)
    return given
