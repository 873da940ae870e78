"""jerboapy, given the same rules as Spolia, with positions as its only embedding.

It calls a Python function for each dart that it creates, so these are kept lean: plain tuples, and
the fewest look-ups that are right for the benchmark's boxes.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import compress
from typing import Any

import jerboapy  # type: ignore[import-not-found]
import numpy as np

from ..meshes import Mesh, from_lists
from ..trial import Trial

Point = tuple[float, float, float]
Formula = Callable[[Any], Point]

_ALIVE: list[Any] = []
"""The engine holds no reference to its expressions, nor a map to its modeler."""

_PRISM = """n1<0,1> n2<0,_> n3<_,2> n4<_,2> n5<0,_> n6<0,1>
n1-2-n2 n2-1-n3 n3-0-n4 n4-1-n5 n5-2-n6 n2-3-n2 n3-3-n3 n4-3-n4 n5-3-n5 n6-3-n6"""
_SUBDIVISION = "n0<_,1,2,3> n1<_,_,2,3> n2<2,_,_,3> n3<2,1,_,3> n0-0-n1 n1-1-n2 n2-0-n3"
_MENGER = """
n0<_,1,2,3> n1<_,_,2,3> n2<_,_,_,3> n3<_,1,_,3> n4<_,_,1,_> n5<_,_,_,_> n6<_,2,_,_> n7<_,2,1,_>
n8<0,_,2,3> n9<_,_,_,3> n10<_,_,_,3> n11<_,_,1,_> n12<0,_,_,3> n13<_,_,_,_> n14<0,_,_,_>
n15<_,_,_,_> n16<_,_,_,_> n17<_,_,1,_> n18<_,_,_,_> n19<0,_,2,_>
n0-0-n1 n2-0-n3 n4-0-n5 n6-0-n7 n9-0-n10 n11-0-n13 n15-0-n17 n16-0-n18
n1-1-n2 n5-1-n6 n8-1-n9 n10-1-n12 n13-1-n15 n14-1-n16 n18-1-n19
n2-2-n4 n3-2-n5 n9-2-n11 n10-2-n13 n12-2-n14 n15-2-n16 n17-2-n18
n4-3-n11 n5-3-n13 n6-3-n15 n7-3-n17 n14-3-n14 n16-3-n16 n18-3-n18 n19-3-n19"""


def _rule(left: str, right: str, positions: dict[str, Formula]) -> Any:
    """Build a rule from Spolia's notation. Every created node needs a formula."""
    rule, expressions = jerboapy.Rule3D("rule", "benchmark"), {}
    for names, formula in positions.items():
        expression = jerboapy.Expr3DEbd123("pos", formula)
        expressions.update(dict.fromkeys(names.split(), [expression]))
        _ALIVE.append((expression, formula))
    for text, link in ((left, rule.linkLeftNodes), (right, rule.linkRightNodes)):
        nodes = {}
        for name, label in re.findall(r"(\w+)<(.*?)>", text):
            orbit = [-1 if each == "_" else int(each) for each in label.split(",") if each]
            if text is left:
                nodes[name] = rule.make_leftnode(name, orbit, True)
            else:
                nodes[name] = rule.make_rightnode(name, orbit, expressions.get(name, []))
        for one, dimension, other in re.findall(r"(\w+)-(\d)-(\w+)", text):
            link(int(dimension), nodes[one], nodes[other])
    rule.compile()
    return rule


def _fixed(point: Point) -> Formula:
    return lambda _context: point


def _same(context: Any) -> Point:
    return context.leftpattern[0].ebd123["pos"]


def _above(context: Any) -> Point:
    x, y, z = context.leftpattern[0].ebd123["pos"]
    return x, y, z + 1


def _towards(path: list[int], share: float) -> Formula:
    """A point on the way to the vertex at the end of a path of links."""
    rest = 1 - share

    def formula(context: Any) -> Point:
        dart = far = context.leftpattern[0]
        for dimension in path:
            far = far.a(dimension)
        (x, y, z), (u, v, w) = dart.ebd123["pos"], far.ebd123["pos"]
        return rest * x + share * u, rest * y + share * v, rest * z + share * w

    return formula


def _cube(room: int) -> Any:
    """Return a map that holds the unit cube, and has room for that many darts."""
    _ALIVE.append(modeler := jerboapy.Modeler3D())
    gmap = modeler.make_gmap()
    gmap.reserve(room)
    ring = " ".join(f"n{i}<> n{i}-{i % 2}-n{(i + 1) % 8} n{i}-2-n{i} n{i}-3-n{i}" for i in range(8))
    corners = {"n7 n0": (0, 0, 0), "n1 n2": (1, 0, 0), "n3 n4": (1, 1, 0), "n5 n6": (0, 1, 0)}
    gmap.apply(_rule("", ring, {nodes: _fixed(point) for nodes, point in corners.items()}), [])
    gmap.apply(_rule("n1<0,1> n1-2-n1", _PRISM, {"n2 n3": _same, "n4 n5 n6": _above}), [0])
    return gmap


def _measured(trial: Trial, room: int, rule: Any, hook: int, times: int) -> Mesh:
    """Apply a rule again and again to a cube. A negative hook counts from the newest dart."""
    with trial.timed():
        gmap = _cube(room)
        for _ in range(times):
            gmap.apply(rule, [hook % len(gmap)])
        vertices, faces = gmap.extractGeometryCompacted3D()
        positions = [gmap.ebd123(dart)["pos"] for dart in vertices]
        from_lists(positions, faces)
    # Spolia leaves out what is hidden between volumes. jerboapy is not charged for that.
    is_visible = [gmap[darts[0]].isFree(3) for darts in gmap.extractFaces3D()]
    mesh = from_lists(positions, list(compress(faces, is_visible)))
    used, corners = np.unique(mesh.corners, return_inverse=True)
    return Mesh(mesh.positions[used], corners, mesh.starts)


def cube(trial: Trial, levels: int) -> Mesh:
    middles = {"n1 n2": _towards([0], 1 / 2), "n3": _towards([0, 1, 0], 1 / 2)}
    return _measured(trial, 48 * 4**levels, _rule("n0<0,1,2,3>", _SUBDIVISION, middles), 0, levels)


def menger(trial: Trial, levels: int) -> Mesh:
    thirds = {
        "n1 n2 n4 n8 n9 n11": _towards([0], 1 / 3),
        "n3 n5 n6 n10 n12 n13 n14 n15 n16": _towards([0, 1, 0], 1 / 3),
        "n7 n17 n18 n19": _towards([0, 1, 0, 2, 1, 0], 1 / 3),
    }
    return _measured(trial, 48 * 20**levels, _rule("n0<0,1,2,3>", _MENGER, thirds), 0, levels)


def tower(trial: Trial, storeys: int) -> Mesh:
    positions: dict[str, Formula] = {"n1 n2 n3": _same, "n4 n5 n6": _above}
    rule = _rule("n0<0,1> n0-3-n0", f"n0<0,1> n0-3-n1 {_PRISM}", positions)
    return _measured(trial, 48 * storeys, rule, -1, storeys - 1)
