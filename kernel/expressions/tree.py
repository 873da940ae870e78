"""The syntax tree of an embedding expression."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    """A bare word: a parameter, a constant, or a node given to a function such as `normal`."""

    name: str


@dataclass(frozen=True)
class Walk:
    """`n0@0@1`: the dart reached from a node along these links."""

    node: str
    path: tuple[int, ...] = ()


@dataclass(frozen=True)
class Read:
    """`n0@0.position`"""

    dart: Walk
    embedding: str


@dataclass(frozen=True)
class Collect:
    """`position<0,1>(n0)`: one value for each of the embedding's cells in the orbit."""

    embedding: str
    orbit: tuple[int, ...]
    dart: Walk


@dataclass(frozen=True)
class Vector:
    items: tuple[Expression, ...]


@dataclass(frozen=True)
class Item:
    """`.x`, `.y` or `.z` of a vector."""

    vector: Expression
    axis: int


@dataclass(frozen=True)
class Call:
    """A function, or an operator: `+ - * / ^ < <= > >=` and `neg`."""

    function: str
    arguments: tuple[Expression, ...]


Expression = Number | Name | Walk | Read | Collect | Vector | Item | Call
