"""The grammar of the labels that scripts give, and of the nodes that a patch's names store.

Lineages and files hold a node as text. Only this module reads such a text or puts one together.
The origin of a node is the orbit from before the patch that the node's darts were made from.

    Text          Type         Stands for
    wall          LabelNode    the faces of that label
    at:tip        LabelNode    the vertices of that label
    on:side3-4    LabelNode    the half-edges of that label
    by:wall       BorderNode   the darts across the edges of any other node, here of `wall`
    nth:wall:3    PlaceNode    the dart at that place in the faces of that label
    part012       PartNode     what is left of the origin, which is an orbit of these dimensions
    cap           KeywordNode  the darts that stand over those of the origin
    subject       KeywordNode  all of the patch, if it is the one that was made for the origin

A single dart, as in the name of a listing, is a DartNode:

    wall:3        the dart at that place in a face of that label; at place 0 it is just `wall`
    cut:3         the dart at that place among those that were inserted in edges

Texts come from files, so every text parses, in linear time, and `str` gives it back unchanged.
That is why numbers are held as their digits. A damaged text is a label that no script gives.
"""

from __future__ import annotations

import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from ..gmap.orbits import Orbit

_TERM = re.compile(r"(.*\D|)(\d*)", re.DOTALL)
RESERVED = re.compile(r"cap|subject|cut|part[0-3]*|.*:.*")
"""Matches the texts that cannot be a face's label, since they read as another node."""
_BORDERS = re.compile(r"(?:by:)+")


class Label(NamedTuple):
    """Terms joined by hyphens. Each is a word and then a number, and either may be empty.

    `side3-4` has the words ("side", "") and the digits ("3", "4"), and `beside-left` has the
    words ("beside", "left") and the digits ("", "").
    """

    words: tuple[str, ...]
    digits: tuple[str, ...]

    def __str__(self) -> str:
        return "-".join(map(str.__add__, self.words, self.digits))

    @property
    def numbers(self) -> tuple[int | None, ...]:
        """Each term's number, or None where it has none, or one of more than nine digits."""
        return tuple(map(_parse_number, self.digits))

    @property
    def family(self) -> Label:
        """The first term alone: `bevel` for `bevel-2`, for `bevel-middle` and for `bevel`."""
        return Label(self.words[:1], self.digits[:1])

    def renumber(self, *numbers: int) -> Label:
        """Give the first terms other numbers: with 3 and 9, `side3-4-1` becomes `side3-9-1`."""
        return Label(self.words, (*map(str, numbers), *self.digits[len(numbers) :]))


class LabelKind(StrEnum):
    """What carries a label. The value is the prefix of its node."""

    FACE = ""
    VERTEX = "at:"
    HALF_EDGE = "on:"


class KeywordNode(StrEnum):
    CAP = "cap"
    SUBJECT = "subject"


class LabelNode(NamedTuple):
    kind: LabelKind
    label: Label

    def __str__(self) -> str:
        return f"{self.kind}{self.label}"


class DartNode(NamedTuple):
    label: Label
    digits: str | None = None
    """What follows the colon, if there is one."""

    def __str__(self) -> str:
        return str(self.label) if self.digits is None else f"{self.label}:{self.digits}"

    @property
    def place(self) -> int:
        """The dart's index, or 0 if none can be read. Half-edge k has the darts 2k and 2k + 1."""
        return _parse_number(self.digits or "") or 0


class PlaceNode(NamedTuple):
    dart: DartNode

    def __str__(self) -> str:
        return f"nth:{self.dart}"


class BorderNode(NamedTuple):
    inner: PatchNode
    crossings: int = 1
    """How often the prefix stands. It is counted, not nested, so that no text nests deeply."""

    def __str__(self) -> str:
        return "by:" * self.crossings + str(self.inner)


class PartNode(NamedTuple):
    orbit: Orbit

    def __str__(self) -> str:
        return "part" + "".join(map(str, self.orbit))


PatchNode = LabelNode | DartNode | PlaceNode | BorderNode | PartNode | KeywordNode


@lru_cache(maxsize=4096)
def parse_node(text: str) -> PatchNode:
    """Return the node that is written as this text. No text is refused."""
    if borders := _BORDERS.match(text):
        return BorderNode(parse_node(text[borders.end() :]), borders[0].count(":"))
    head, colon, rest = text.partition(":")
    if head + colon == "nth:":
        label, colon, digits = rest.partition(":")
        return PlaceNode(DartNode(parse_label(label), digits if colon else None))
    if head + colon in (LabelKind.VERTEX, LabelKind.HALF_EDGE):
        return LabelNode(LabelKind(head + colon), parse_label(rest))
    if _parse_number(rest) is not None:
        return DartNode(parse_label(head), rest)
    if text in tuple(KeywordNode):
        return KeywordNode(text)
    if re.fullmatch("part[0-3]*", text):
        return PartNode(tuple(map(int, text.removeprefix("part"))))
    return LabelNode(LabelKind.FACE, parse_label(text))


@lru_cache(maxsize=4096)
def parse_label(text: str) -> Label:
    """Return the label that is written as this text, without a prefix. No text is refused."""
    words, digits = zip(*(_TERM.findall(term)[0] for term in text.split("-")), strict=True)
    return Label(words, digits)


def _parse_number(digits: str) -> int | None:
    return int(digits) if digits.isdecimal() and len(digits) < 10 else None


CUT = parse_label("cut")
"""Takes the place of a face's label for the darts that a patch inserts in edges."""
