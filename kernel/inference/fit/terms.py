"""The terms of which an inferred expression may be made."""

from __future__ import annotations

from typing import Literal, NamedTuple

from ...gmap.orbits import COMPONENT, EDGE, VERTEX, VOLUME, Orbit
from ...rules.rule import Rule

TermKind = Literal["point", "length", "scaled"]
"""The weights of points add up to 1. The others are directions: the weight of a `length` is a
distance, and a `scaled` one already grows with the shape."""


class Term(NamedTuple):
    text: str
    kind: TermKind
    reach: int
    """How far it looks from its dart. Of two terms that fit, the one with less is chosen."""
    is_normal: bool = False


_WHOLE_FACE: Orbit = (0, 1, 3)

# Each point of interest: the orbit of which it is the middle, and the cell whose darts share it.
_POINTS: tuple[tuple[Orbit, Orbit], ...] = (
    ((), VERTEX),
    ((0,), EDGE),
    ((0, 1), _WHOLE_FACE),
    (VOLUME, VOLUME),
    (COMPONENT, COMPONENT),
)

_EDGE_LENGTH = "length({0}@0.position - {0}.position)"

# In the order of preference: an extrusion keeps its distance, and von Koch's peak its proportion.
_DIRECTIONS: tuple[tuple[str, TermKind, Orbit, bool], ...] = (
    ("normal({0})", "length", (0, 1), True),
    (_EDGE_LENGTH + " * outward({0})", "scaled", (0, 3), True),
    ("sqrt(area({0})) * normal({0})", "scaled", (0, 1), True),
    (_EDGE_LENGTH + " * normal({0})", "scaled", (0,), True),
    ("mitre({0})", "length", (1, 3), False),
    ("outward({0})", "length", (0, 3), True),
)


def list_points(rule: Rule, slots: tuple[int, ...]) -> list[Term]:
    """Return the points of interest for an orbit that has implicit arcs in these slots."""
    terms = []
    for reach, (orbit, cell) in enumerate(_POINTS):
        for node, *_ in rule.left.list_orbits(cell):
            # Over an orbit that holds the next wider cell, this point's mean is that cell's middle.
            spanned = {rule.left.labels[node][slot] for slot in slots}
            if orbit == COMPONENT or not spanned.issuperset(range(reach + 1)):
                terms.append(Term(_format_middle("position", orbit, node), "point", reach))
    return terms


def list_directions(rule: Rule) -> list[Term]:
    """Return the directions along which a point may be moved, the preferred first."""
    return [
        Term(text.format(node), kind, reach, is_normal)
        for reach, (text, kind, cell, is_normal) in enumerate(_DIRECTIONS)
        for node, *_ in rule.left.list_orbits(cell)
    ]


def list_own_colors(rule: Rule) -> list[Term]:
    """Return the color of each face of the left side."""
    return [Term(f"{node}.color", "point", 0) for node, *_ in rule.left.list_orbits((0, 1))]


def list_nearby_colors(rule: Rule) -> list[Term]:
    """Return the colors of the faces next to the left side's, and the means of its volumes."""
    beside = [
        Term(f"{node}@{dimension}.color", "point", 1)
        for dimension, cell in ((2, (0,)), (3, (0, 1)))
        for node, *_ in rule.left.list_orbits(cell)
        if (node, dimension) not in rule.left.arcs
    ]
    means = (_format_middle("color", VOLUME, node) for node, *_ in rule.left.list_orbits(VOLUME))
    return beside + [Term(text, "point", 2) for text in means]


def _format_middle(embedding: str, orbit: Orbit, node: str) -> str:
    if not orbit:
        return f"{node}.{embedding}"
    return f"middle({embedding}<{','.join(map(str, orbit))}>({node}))"
