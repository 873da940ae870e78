"""One experiment for each law that can be tried on any model, and undone.

They judge by geometry alone, and return whether the model gave them anything to try.
"""

import numpy as np
from gestures import (
    FLAT_SPLITS,
    RECIPES,
    Gesture,
    choices,
    gesture,
    is_convex,
    is_planar,
    loop,
    slanted,
)
from hypothesis import strategies as st
from judge import polygons, shape, statuses, vector_area

MARK, OTHER_MARK = (0, 1, 0, 1), (0, 0, 1, 1)
LOCAL = ("extrude", "color", "insert", "insert_edge", "triangulate", "inset", "collapse", "chamfer")


def marked(model, color=MARK):
    return polygons(model.evaluate(), color)


def mark(model, points, color=MARK):
    return Gesture("color", "face", [points], {"color": color}).make(model)


def unwound(points):
    return min(loop(points), loop(points[::-1]))


def some_face(draw, model):
    drawn = gesture(draw, model.evaluate(), ["color"])
    return drawn.faces[0] if drawn and drawn.indices(model.evaluate()) else None


def applied(model, step):
    return step is not None and statuses(model)[step] == "ok"


def identity(draw, model):
    """Law 1: a color lands on the picked face, and a vertex on the picked edge."""
    if (face := some_face(draw, model)) is None:
        return False
    mark(model, face)
    assert list(map(loop, marked(model))) == [loop(face)]
    before = set(map(tuple, model.evaluate().positions.round(6)))
    Gesture("insert", "edge", [face]).make(model)
    middle = tuple(face[:2].mean(axis=0).round(6))
    new = np.array([*set(map(tuple, model.evaluate().positions.round(6))) - before, middle])
    assert np.allclose(new, middle, atol=2e-6) and (len(new) == 2 or middle in before)
    return True


def identity_of_many(draw, model):
    """Law 1 again, for a stretch of the faces, with an edge and a vertex of each."""
    faces = model.evaluate().faces
    start = draw(choices) % max(1, len(faces))
    for index in range(len(faces))[::-1][start // 2 :][:12]:
        edge = tuple(sorted(faces[index][:2]))
        assert model.indices_of(model.pick_faces([index]), "face") == [index]
        assert model.indices_of(model.pick_vertices(edge[:1]), "vertex") == [edge[0]]
        assert model.indices_of(model.pick_edges([edge]), "edge") == [edge]
    return len(faces) > 0


def independence(draw, model):
    """Law 4: without a step that the next does not use, the model is one that never had it."""
    never, before = model.copy(), model.evaluate()
    ids = [step.id for step in model.steps]
    upstream = draw(st.booleans()) and bool(ids)
    model.cursor = draw(st.sampled_from(ids)) if upstream else None
    first = gesture(draw, model.evaluate(), (*FLAT_SPLITS, "color") if upstream else LOCAL)
    unused = first and first.make(model)
    model.cursor = None
    second = gesture(draw, model.evaluate(), LOCAL)
    if not (unused and second and second.make(never)):
        return False
    step = second.make(model)
    if step is None:
        return False
    if not upstream and _far_apart(before, first, second):
        both = shape(model.evaluate())
        model.move(unused, after=step)
        assert shape(model.evaluate()) == both
    model.remove(unused)
    assert shape(model.evaluate()) == shape(never.evaluate())
    return True


def _far_apart(result, *gestures):
    """Whether no face touches the places of both."""
    near = [{v for _, face in each.indices(result) for v in face} for each in gestures]
    return not any(near[0] & set(face) and near[1] & set(face) for face in result.faces)


def measures(result):
    """For each color, the area and the place of its faces, which no flat split changes."""
    totals = {}
    for points, color in zip(polygons(result), map(tuple, result.colors), strict=True):
        total = totals.setdefault(color, np.zeros((4, 4)))
        total[3, 3] += np.linalg.norm(vector_area(points))
        for k in range(2, len(points)):
            triangle = points[[0, k - 1, k]]
            total[:, :3] += np.outer([*triangle.mean(axis=0), 1], vector_area(triangle))
    return totals


def refinement(draw, model):
    """Law 5: a flat split before extrusions and colors changes neither solid nor colors."""
    steps, before = model.steps, model.evaluate()
    plain = [s.operation in ("extrude", "color") or s.muted for s in steps]
    places = [s.id for k, s in enumerate(steps) if all(plain[k + 1 :])]
    if not places or {"failed", "partial"} & set(statuses(model).values()):
        return False
    model.cursor = draw(st.sampled_from(places))
    there = polygons(model.evaluate())
    split = gesture(draw, model.evaluate(), FLAT_SPLITS)
    if not split or not all(map(is_planar, there + polygons(before))):
        return False
    if not all(map(is_convex, there)) or not applied(model, split.make(model)):
        return False
    total = sum(np.linalg.norm(vector_area(each)) for each in there)
    areas = [np.linalg.norm(vector_area(each)) for each in polygons(model.evaluate())]
    if min(areas) < 1e-9 or not np.isclose(sum(areas), total):
        return False
    model.cursor = None
    expected, found = measures(before), measures(model.evaluate())
    assert found.keys() == expected.keys()
    for color, total in expected.items():
        assert np.allclose(found[color], total, atol=1e-7)
    assert np.isclose(model.evaluate().volume, before.volume)
    return True


def split_undone(draw, model):
    """Law 6: without the split, a color on one of its pieces goes to the whole face."""
    split = gesture(draw, model.evaluate(), FLAT_SPLITS[1:])
    if not split or not mark(model, split.faces[0], OTHER_MARK):
        return False
    step = split.make(model)
    pieces = marked(model, OTHER_MARK)
    if not applied(model, step) or not mark(model, pieces[draw(choices) % len(pieces)]):
        return False
    draw(st.sampled_from([model.mute, model.remove]))(step)
    assert list(map(loop, marked(model))) == [loop(split.faces[0])]
    return True


def merge_undone(draw, model):
    """Law 6: without the collapse, a chamfer of its apex cuts every corner of the face."""
    if (face := some_face(draw, model)) is None:
        return False
    never = model.copy()
    corners = [np.roll(face, k, axis=0) for k in range(len(face))]
    collapse = Gesture("collapse", "face", [face]).make(model)
    at_apex = np.abs(model.evaluate().positions - face.mean(axis=0)).sum(axis=1) < 1e-9
    if not applied(model, collapse) or at_apex.sum() != 1:
        return False
    if not applied(model, model.add("chamfer", model.vertex_at(face.mean(axis=0)))):
        return False
    if not applied(never, Gesture("chamfer", "vertex", corners).make(never)):
        return False
    model.mute(collapse)
    assert shape(model.evaluate()) == shape(never.evaluate())
    return True


def cap_added(draw, model):
    """Law 7: a color goes on to the cap of an extrusion that is put before it."""
    if (face := some_face(draw, model)) is None:
        return False
    last, vector = model.steps[-1].id, slanted(draw, face)
    mark(model, face)
    model.cursor = last
    step = Gesture("extrude", "face", [face], {"vector": vector}).make(model)
    model.cursor = None
    if not applied(model, step):
        return False
    assert list(map(unwound, marked(model))) == [unwound(face + vector)]
    return True


def cap_taken(draw, model):
    """Laws 7 and 8: without an extrusion, its cap is the face beneath, and its wall is gone."""
    if (face := some_face(draw, model)) is None:
        return False
    vector = slanted(draw, face)
    step = Gesture("extrude", "face", [face], {"vector": vector}).make(model)
    wall = np.array([face[0], face[1], face[1] + vector, face[0] + vector])
    on_wall = applied(model, step) and mark(model, face + vector) and mark(model, wall, OTHER_MARK)
    if not on_wall:
        return False
    edit, status = draw(st.sampled_from([(model.mute, "paused"), (model.remove, "lost")]))
    edit(step)
    assert list(map(loop, marked(model))) == [loop(face)]
    assert (statuses(model)[on_wall], marked(model, OTHER_MARK)) == (status, [])
    return True


def any_operation_undone(draw, model):
    """Laws 6 to 8 for every operation: without it, a color on a new face is on an old or none."""
    before = model.evaluate()
    drawn = gesture(draw, before, sorted(RECIPES))
    step = drawn and drawn.make(model)
    if not step or not applied(model, step):
        return False
    old = list(map(loop, polygons(before)))
    faces = polygons(model.evaluate())
    face = faces[-1 - draw(choices) % len(faces)] if faces else None
    if face is None or not (colored := mark(model, face)):
        return False
    assert list(map(loop, marked(model))) == [loop(face)]
    model.mute(step)
    found = list(map(loop, marked(model)))
    assert statuses(model)[colored] == ("ok" if found else "paused")
    if loop(face) in old and drawn.kind:
        assert found == [loop(face)]
    return True


EXPERIMENTS = [
    identity,
    identity_of_many,
    independence,
    refinement,
    split_undone,
    merge_undone,
    cap_added,
    cap_taken,
    any_operation_undone,
]
