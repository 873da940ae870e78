"""From a fold to a rule: what the example leaves unsaid, and what succeeds the hook's cells."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..base.arrays import Indices, dot, length
from ..gmap.orbits import EDGE, FACE
from ..rules.board import derive_board
from ..rules.rule import Pattern, Rule
from .fold import DoesNotFold, Fold
from .folded_rule import Instance
from .joined_map import JoinedMap


class Candidate(NamedTuple):
    """A rule that has no expressions yet, and the example that was folded into it."""

    rule: Rule
    instance: Instance
    joined: JoinedMap


def interpret(fold: Fold, name: str) -> Candidate:
    """Make a rule of a fold, whose sides are changed on the way.

    Where the hook is free in dimension 2 or 3, loops become implicit arcs, so that the rule also
    fits faces that have neighbours. The cap and the pieces are told from the geometry. Raises
    DoesNotFold if the example depends on those links being free.
    """
    joined, plain = fold.joined, fold.right.build_pattern()
    faces = plain.list_orbits(FACE)
    pieces = [face for face in faces if _lies_in_the_face(fold, face)]
    if 2 in fold.free_dimensions:
        _extend_across_edges(fold, plain)
    if 3 in fold.free_dimensions:
        _extend_across_faces(fold, faces, pieces)
    cap, names = _find_cap(fold, faces, pieces), {node: node for node in plain.labels}
    # A rule cannot turn a sheet over. It moves the sheet to the cap, or else makes it anew.
    turned = [n for n in plain.labels if n in fold.left.families and _is_turned(fold, n)]
    if cap and turned == list(fold.left.families) == ["n0"]:
        names["n0"], names[cap], cap = cap, "n0", None
    else:
        names |= {node: f"n{len(fold.nodes) + k}" for k, node in enumerate(turned)}
        cap = names["n0"] if "n0" in turned and fold.orbit[:2] == FACE else cap

    def keep_created(cells: list[list[str]]) -> list[list[str]]:
        renamed = [[names[node] for node in cell] for cell in cells]
        return [cell for cell in renamed if fold.left.families.keys().isdisjoint(cell)]

    edges = [edge for edge in plain.list_orbits(EDGE) if _lies_on_the_edge(fold, edge[0])]
    order = sorted(plain.labels, key=lambda node: int(names[node][1:]))
    if not any(names[node] in fold.left.families for node in order):
        order.sort(key=lambda node: not _is_wound_alike(fold, node))  # The first sets the winding.
    right = Pattern(
        {names[node]: tuple(fold.right.labels[node]) for node in order},
        {(names[node], i): names[far] for (node, i), far in fold.right.arcs.items()},
    )
    rule = Rule(
        name,
        fold.left.build_pattern(),
        right,
        cap=cap,
        face_pieces=tuple(node for face in keep_created(pieces) for node in face),
        edge_pieces=tuple(edge[0] for edge in keep_created(edges)),
    )
    before, after = joined.before, joined.after
    instance = Instance(
        before.gmap,
        after.gmap,
        {node: before.darts[darts] for node, darts in fold.left.families.items()},
        {names[node]: after.darts[fold.right.families[node]] for node in order},
    )
    return Candidate(_correct_successors(rule), instance, joined)


def _correct_successors(rule: Rule) -> Rule:
    """Drop the cap and the pieces that the checker would refuse.

    Only a cell that is split or deleted has pieces. The cap of a split face counts as a piece, and
    a face that may merge has no cap.
    """
    face, edge = (derive_board(rule, orbit).entry("n0") for orbit in (FACE, (0,)))
    if edge and not edge.may_split:
        rule = replace(rule, edge_pieces=())
    if face and face.may_split:
        caps = (rule.cap,) if rule.cap else ()
        return replace(rule, cap=None, face_pieces=rule.face_pieces + caps)
    if face:
        return replace(rule, cap=None if face.may_merge else rule.cap, face_pieces=())
    return rule


def _is_turned(fold: Fold, node: str) -> bool:
    return bool(fold.joined.turned[fold.left.families[node][0]])


def _is_wound_alike(fold: Fold, node: str) -> bool:
    joined = fold.joined
    orientation = joined.after.orientation[fold.right.families[node][0]] ^ joined.is_reversed
    return bool(orientation == joined.before.orientation[fold.hook[0]])


def _lies_in_the_face(fold: Fold, face: list[str]) -> bool:
    """Whether a face of the after lies in the plane of the hook's, and looks the same way."""
    joined, hook = fold.joined, fold.hook
    before, after = joined.before, joined.after
    if 2 in fold.orbit and any(fold.right.labels[n][fold.orbit.index(2)] in FACE for n in face):
        return False  # It reaches across an edge, into the next face.
    normals, centres = before.normals[hook], before.centres[hook]
    slack = 1.5 * before.warps[hook] + 4 * joined.tolerance
    facing = dot(after.normals[fold.right.families[face[0]]], normals)
    return bool(((-facing if joined.is_reversed else facing) > 0.5).all()) and all(
        (abs(dot(after.points[fold.right.families[n]] - centres, normals)[:, 0]) <= slack).all()
        for n in face
    )


def _lies_on_the_edge(fold: Fold, node: str) -> bool:
    """Whether both ends of a right node's edge lie on the hook's old edge, in every row."""
    before, after = fold.joined.before, fold.joined.after
    tails = before.points[fold.hook]
    heads = tails + before.edges[fold.hook]

    def is_between(darts: Indices) -> bool:
        along, spokes = before.along[fold.hook], after.points[darts] - tails
        beside = length(spokes - along * dot(spokes, along))
        beyond = -dot(spokes, along), dot(after.points[darts] - heads, along)
        return bool(max(each.max() for each in (beside, *beyond)) <= 4 * fold.joined.tolerance)

    darts = fold.right.families[node]
    return is_between(darts) and is_between(after.alpha[0, darts])


def _find_cap(fold: Fold, faces: list[list[str]], pieces: list[list[str]]) -> str | None:
    """Return the one visible copy of the hook's face that is new and lies off its plane."""
    if fold.orbit[:2] != FACE or len(fold.left.hooks) > 1:
        return None
    caps = [
        node
        for node, *others in faces
        if not others
        and [node] not in pieces
        and node not in fold.left.families
        and fold.right.labels[node][:2] == [0, 1]
        and fold.joined.after.free[3, fold.right.families[node]].all()
        and _is_wound_alike(fold, node)
    ]
    return caps[0] if len(caps) == 1 else None


def _extend_across_faces(fold: Fold, faces: list[list[str]], pieces: list[list[str]]) -> None:
    """Turn 3-loops into implicit arcs on the faces that would also be a neighbouring volume's.

    Those are the old faces and their pieces, or all faces if the rule works within one face and
    makes no volume.
    """
    left, right, slot = fold.left, fold.right, fold.orbit.index(3)
    kept = [node for node in left.families if node in right.families]
    if any(right.arcs.get((node, 3), node) != node or _is_turned(fold, node) for node in kept):
        raise DoesNotFold("the example needs the back of a face to be free")
    is_one_surface = 2 not in fold.orbit and all(
        node == far for (node, i), far in right.arcs.items() if i == 3
    )
    for node in left.families:
        left.make_implicit(node, 3, slot)
    for face in faces:
        if is_one_surface or face in pieces or not left.families.keys().isdisjoint(face):
            for node in face:
                right.make_implicit(node, 3, slot)


def _extend_across_edges(fold: Fold, plain: Pattern) -> None:
    """Turn loops into implicit arcs where a neighbouring face would be sewn.

    That is the old border, with the edges that it is cut into, or else the walls raised on it.
    """
    left, right, arcs, slot = fold.left, fold.right, plain.arcs, fold.orbit.index(2)
    border = [node for node in left.families if left.arcs.get((node, 2)) == node]
    for node in border:
        left.make_implicit(node, 2, slot)
    border = [node for node in border if node in right.families]
    if any(arcs[node, 2] != node for node in border):
        if fold.orbit[:2] != FACE or fold.joined.after.is_open[right.families[border[0]]].any():
            raise DoesNotFold("the example needs an edge to be free")
        for node in border:
            _sew_walls(fold, plain, arcs[node, 2], slot)
        return
    for node in border:
        right.make_implicit(node, 2, slot)
        turn, dimension = arcs.get((node, 1)), 2
        while turn is not None and arcs.get((turn, 2)) != turn:
            turn, dimension = arcs.get((turn, dimension)), 3 - dimension
        border += [far for far in (arcs.get((node, 0)), turn) if far and far not in border]


def _sew_walls(fold: Fold, plain: Pattern, first: str, slot: int) -> None:
    """Sew a wall to its neighbour's by an implicit 3-arc, and so each wall that stands on it."""
    walls = [first]
    for wall in walls:
        for node in plain.reach(wall, FACE):
            fold.right.make_implicit(node, 3, slot)
            floor = plain.arcs.get((node, 2), node)
            above = plain.arcs.get((plain.arcs.get((floor, 3), floor), 2))
            if above and above != node and above not in walls:
                walls.append(above)
