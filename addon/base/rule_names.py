"""What a user's rule, its parameters and its embeddings are called in Blender."""

from __future__ import annotations

import keyword
import zlib
from collections.abc import Iterable

from ...kernel.operations import OPERATIONS
from ...kernel.operations.operation import Operation
from .registry import find_registry

OWN = "own_"
_LONGEST_OPERATOR = 50
_LONGEST_PROPERTY = 63


def is_shipped(operation: Operation) -> bool:
    """Whether an operation comes with Spolia, and is not a user's rule."""
    return OPERATIONS.get(operation.name) is operation


def hash_text(text: str) -> str:
    """Return eight hexadecimal digits, which are the same in every run."""
    return f"{zlib.crc32(text.encode(errors='replace')):08x}"


def shorten(name: str, longest: int) -> str:
    """Return the name, or if it is too long its start and a hash of the whole."""
    return name if len(name) <= longest else f"{name[: longest - 9]}_{hash_text(name)}"


def name_operator(operation: Operation) -> str:
    """Return what follows `bpy.ops.spolia.`. A rule whose name is reserved gets the prefix OWN."""
    if is_shipped(operation):
        return operation.name
    name = operation.name.lower()
    return shorten(OWN + name if _is_reserved(name) else name, _LONGEST_OPERATOR)


def _is_reserved(name: str) -> bool:
    if name in find_registry().shipped_operators or name in OPERATIONS or keyword.iskeyword(name):
        return True
    rest = name.removeprefix(OWN)  # The operator of a rule named so has this name already.
    return rest != name and rest not in OPERATIONS and _is_reserved(rest)


def name_properties(names: Iterable[str], taken: set[str]) -> dict[str, str]:
    """Map parameters' names to those of an operator's properties, adding `_` to taken ones."""
    given = {name: name for name in names}
    for name in given:
        chosen = name
        while chosen in taken or keyword.iskeyword(chosen) or (chosen != name and chosen in given):
            chosen += "_"
        given[name] = shorten(chosen, _LONGEST_PROPERTY)
    return given
