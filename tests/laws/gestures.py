"""Random things that a user might do, held as places in space so that any model can take them."""

from dataclasses import dataclass, field

import numpy as np
import recipes_building
import recipes_carving
import recipes_editing
import recipes_placing
from hypothesis import strategies as st
from judge import polygons, vector_area

FLAT_SPLITS = ("insert", "insert_edge", "triangulate", "inset", "subdivide")
MOST_DARTS = 2500

lengths = st.sampled_from([0.7, 1.0, 1.3, 2.1])
choices = st.integers(0, 10**4)


def loop(points):
    """A wound polygon as a value, whichever corner it starts at."""
    corners = [tuple(point) for point in (np.round(points, 6) + 0.0).tolist()]
    return min(tuple(corners[k:] + corners[:k]) for k in range(len(corners)))


def normal(points):
    area = vector_area(points)
    return area / max(np.linalg.norm(area), 1e-12)


def is_planar(points):
    return np.abs((points - points[0]) @ normal(points)).max() < 1e-9 and normal(points).any()


def is_convex(points):
    sides = np.roll(points, -1, axis=0) - points
    return (np.cross(sides, np.roll(sides, -1, axis=0)) @ normal(points) > -1e-9).all()


@dataclass
class Gesture:
    operation: str
    kind: str = ""
    faces: list = field(default_factory=list)
    """The faces that are picked, or whose first corner or edge is."""
    parameters: dict = field(default_factory=dict)

    def indices(self, result):
        """Each face's vertices in a result, and its index; None unless all are there, once."""
        loops = list(map(loop, polygons(result)))
        found = []
        for points in self.faces:
            if loops.count(loop(points)) != 1:
                return None
            index = loops.index(loop(points))
            face = result.faces[index]
            first = np.abs(result.positions[list(face)] - points[0]).sum(axis=1).argmin()
            found.append((index, face[first:] + face[:first]))
        return found

    def targets(self, model):
        found = self.indices(model.evaluate())
        if found is None:
            return None
        if self.kind == "face":
            return [model.pick_faces([index for index, _ in found])]
        if self.kind == "faces":
            return model.pick_faces([index for index, _ in found])
        if self.kind == "edge":
            return [model.pick_edges([face[:2] for _, face in found])]
        if self.kind == "corners":
            return model.pick_vertices([found[0][1][0], found[0][1][2]])
        return [model.pick_vertices([face[0] for _, face in found])] if self.kind else []

    def make(self, model):
        """Add the step, and return its id; None if the model lacks its faces."""
        targets = self.targets(model)
        return None if targets is None else model.add(self.operation, *targets, **self.parameters)


def slanted(draw, points):
    """A vector out of a face, so irregular that the normal of a wall tells which step made it."""
    seed = draw(choices)
    return tuple(normal(points) * draw(lengths) + np.random.default_rng(seed).uniform(-0.2, 0.2, 3))


def _place(draw):
    return (10.0 * draw(st.integers(0, 3)), 0.0, 0.0)


def _extrusion(draw, points):
    if draw(st.integers(0, 2)):
        return {"vector": slanted(draw, points)}
    return {"distance": draw(lengths)}


def _color(draw):
    return (draw(st.integers(1, 99)) / 100, 0.5, 0.5, 1.0)


RECIPES = {
    "square": ("", lambda draw, _: {"size": draw(lengths), "at": _place(draw)}),
    "polygon": ("", lambda draw, _: {"sides": draw(st.integers(3, 7)), "at": _place(draw)}),
    "extrude": ("face", _extrusion),
    "color": ("face", lambda draw, _: {"color": _color(draw)}),
    "insert": ("edge", lambda *_: {}),
    "insert_edge": ("corners", lambda *_: {}),
    "triangulate": ("face", lambda *_: {}),
    "inset": ("face", lambda draw, _: {"thickness": draw(st.sampled_from([0.01, 0.03]))}),
    "subdivide": ("face", lambda *_: {}),
    "collapse": ("face", lambda *_: {}),
    "chamfer": ("vertex", lambda draw, _: {"factor": draw(st.sampled_from([0.1, 0.25, 0.4]))}),
    **recipes_building.RECIPES,
    **recipes_carving.RECIPES,
    **recipes_editing.RECIPES,
    **recipes_placing.RECIPES,
}
"""For each operation, what to pick and how to draw its parameters.

The first is "" for nothing, "face", "edge", "vertex", "faces" for two targets, or "corners" for two
of one face. The second takes Hypothesis's `draw` and the (n, 3) corners of the first picked face.
The lists at the head of machine.py choose the operations and parameters that some laws apply to.
"""


def gesture(draw, result, operations, most_picks=1):
    """Draw one of these operations somewhere on a result; None if there is no place for it."""
    operation = draw(st.sampled_from(operations))
    kind, parameters = RECIPES[operation]
    if not kind:
        return Gesture(operation, parameters=parameters(draw, None))
    if not len(result.faces) or result.darts * (4 if operation == "subdivide" else 1) > MOST_DARTS:
        return None
    count = {"corners": 1, "faces": 2}.get(kind) or draw(st.integers(1, most_picks))
    faces = []
    for _ in range(count):
        # Counted from the end, since the newest faces have the longest histories.
        face = result.faces[-1 - draw(choices) % len(result.faces)]
        faces.append(np.roll(result.positions[list(face)], draw(st.integers(0, 3)), axis=0))
    return Gesture(operation, kind, faces, parameters(draw, faces[0]))
