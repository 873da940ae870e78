"""The models from which stored work is made. A file that exists is not made again."""

from pathlib import Path

import bpy

# isort: split
import bmesh

import spolia
from spolia.addon.edit.objects import create_object

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "operations"

_BOX = "1-box(size=(2, 2, 1))\n2-"
_HOUSE = "1-box(size=(4, 6, 2))\n2-"
_TOP = "face_at(1, 1, 1)"
_ROOM = "1-square(size=4)\n2-walls(face_at(1, 1, 0), height=2, thickness=0.5)\n3-"
_EDGES = "edge_at(2, 1, 1), edge_at(1, 0, 1), edge_at(2, 0, 0.5)"

# These reach the labels and the rules that the examples do not.
VARIANTS = {
    "bevel_corner": _BOX + f"bevel([{_EDGES}], width=0.2)",
    "bevel_round_corner": _BOX + f"bevel([{_EDGES}], width=0.2, segments=4)",
    "bevel_odd_corner": _BOX + f"bevel([{_EDGES}], width=0.2, segments=3)",
    "bevel_mitre": _BOX + "bevel([edge_at(2, 1, 1), edge_at(1, 0, 1)], width=0.2, segments=3)",
    "bevel_at_apex": _BOX + f"collapse({_TOP})\n3-bevel(edge_at(0.5, 0.5, 0.5), segments=2)",
    "bridge_unlike": _BOX
    + "cylinder(radius=0.5, height=1, sides=6, at=(1, 1, 2))\n"
    + f"3-bridge({_TOP}, face_at(1, 1, 2))",
    "chamfer_sheet": "1-square(size=2)\n2-chamfer(vertex_at(0, 0, 0))",
    "cone": "1-cylinder(radius=1, height=3, sides=4, taper=1)",
    "dissolve_vertex": _BOX + "insert(edge_at(2, 1, 1))\n3-dissolve(vertex_at(2, 1, 1))",
    "extrude_sheet": "1-square(size=2)\n2-extrude(face_at(1, 1, 0), vector=(0, 0, 3))",
    "extrude_region": _BOX
    + "loop_cut(edge_at(2, 1, 1))\n"
    + "3-extrude([face_at(1, 0.5, 1), face_at(1, 1.5, 1)], distance=1)",
    "groove_square": _BOX + f"groove({_TOP}, width=0.5, depth=0.25)",
    "groove_stopped": _BOX + f"groove({_TOP}, width=0.5, depth=0.25, length=1)",
    "groove_round_stopped": _BOX + f"groove({_TOP}, width=0.5, length=1, rounded=true, segments=3)",
    "loop_cut_crossed": _BOX + "loop_cut([edge_at(2, 1, 1), edge_at(1, 0, 1)], cuts=2)",
    "loop_cut_crossed_odd": _BOX + "loop_cut([edge_at(2, 1, 1), edge_at(1, 0, 1)], cuts=3)",
    "mirror_joined": _BOX + f"mirror({_TOP}, normal=(1, 0, 0))",
    "opening_window": _ROOM + "opening(face_at(4, 2, 1), width=1, height=1, sill=0.5)",
    "push_pull_out": _BOX + f"push_pull({_TOP}, distance=0.5)",
    "push_pull_notch": _BOX
    + "loop_cut(edge_at(2, 1, 1))\n3-push_pull(face_at(1, 0.5, 1), distance=-0.5)",
    "revolve_partial": "1-revolve(profile=((0, 0), (1, 0), (1, 1), (0, 1)), segments=3, angle=90)",
    "revolve_ring": "1-revolve(profile=((1, 0), (2, 0), (2, 1), (1, 1)), segments=4, closed=true)",
    "revolve_open": "1-revolve(profile=((1, 0), (2, 1), (1, 2)), segments=3, angle=180)",
    "roof_gable": _HOUSE + "roof(face_at(2, 3, 2), pitch=45)",
    "roof_hip": _HOUSE + 'roof(face_at(2, 3, 2), shape="hip", pitch=45)',
    "roof_overhang": _HOUSE + "roof(face_at(2, 3, 2), overhang=0.3, thickness=0.1)",
    "roof_on_walls": _ROOM + "roof(face_at(2, 0.25, 2), overhang=0.3)",
    "roof_on_sheet": "1-outline()\n2-roof(face_at(0.5, 0.5, 0))",
    "sew_volumes": _BOX + f"box(size=(2, 2, 1), at=(0, 0, 1.5))\n3-sew({_TOP}, face_at(1, 1, 1.5))",
    "walls_on_solid": _BOX + f"walls({_TOP}, height=1, thickness=0.25)",
}

RULE_FILE = """\
[[embedding]]
name = "age"
orbit = [0, 1]
default = 0

[[rule]]
name = "spike"
description = "Raise a face to a point"
left = "n0<0,1,3>*"
right = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
parameters.height = { default = 1.0, min = 0, unit = "length" }
position.n2 = "middle(position<0,1>(n0)) + height * normal(n0)"

[[rule]]
name = "weather"
left = "n0<0,1>*"
right = "n0<0,1>"
parameters.years = 100
age.n0 = "n0.age + years"
"""

# As a person writes it: names in the paper's form, and rules from a file beside it.
TYPED_LISTING = """\
# A cube with a spike
side = 2
1-square(size=side)
ADD1-insert(3)
2-extrude(PN1=[1n6], vector=(0, 0, 1))
DELETE 3-triangulate(face_at(1, 1, 1))
4-spike(face_at(1, 1, 0), height=3)
"""


def study():
    """A tower with every strategy, muted and removed steps, dates, hypotheses and own rules."""
    model = spolia.Model()
    model.use_rules(RULE_FILE)
    model.set_variable("storey", 3)
    model.set_variable("spire", "storey / 2")
    model.set_period("Empire", "27 BC", 476)
    plan = model.add("square", size=2)
    walls = model.add("extrude", model.face_at((1, 1, 0)), distance="storey")
    gone = model.add("extrude", model.face_at((1, 1, 3)), distance=1)
    spire = model.add("spike", model.face_at((1, 1, 4)), height="spire")
    model.remove(gone)
    sides = {"all": (2, 1), "original": (1, 2), "choice": (0, 1), "exact": (1, 0)}
    painted = {
        strategy: model.add("color", model.face_at((*side, 1)), color=(shade / 4, 0, 1))
        for shade, (strategy, side) in enumerate(sides.items())
    }
    model.add("weather", model.face_at((1, 0, 1)), years=250)
    model.mute(model.add("inset", model.face_at((1, 0, 1)), thickness=0.25))
    model.cursor = plan
    model.add("insert", [model.edge_at((*sides[each], 0)) for each in list(sides)[:3]])
    model.cursor = None
    model.set_strategy(painted["original"], "original")
    model.set_strategy(painted["exact"], "exact")
    model.choose(painted["choice"], model.face_at((0, 0.5, 1)))
    model.rename(walls, 'Façade "süd"')
    model.annotate(walls, period="Empire", certainty="extant", source="Wall survey")
    model.annotate(spire, start=200, end=476, certainty="conjectural", note="No trace")
    model.add_hypothesis("Tall", note="By the rubble")
    model.add_hypothesis("Flat")
    with model.varying("Tall"):
        model.set_variable("storey", 6)
        model.set(spire, height=6)
        model.add("box", size=(1, 1, 1), at=(5, 0, 0))
    with model.varying("Flat"):
        model.mute(spire)
    return model


def _lift(mesh):
    bmesh.ops.translate(mesh, verts=[v for v in mesh.verts if v.co.z > 0.5], vec=(0, 0, 1))


def _shift(mesh):
    bmesh.ops.translate(mesh, verts=mesh.verts, vec=(0, 0, 4))


def _top(mesh):
    return [max(mesh.faces, key=lambda face: face.calc_center_median().z)]


def _extrude(mesh):
    (cap,) = bmesh.ops.extrude_discrete_faces(mesh, faces=_top(mesh))["faces"]
    bmesh.ops.translate(mesh, verts=cap.verts, vec=(0, 0, 1))


def _poke(mesh):
    bmesh.ops.poke(mesh, faces=_top(mesh), offset=1.5)


def _cut(mesh):
    everything = [*mesh.verts, *mesh.edges, *mesh.faces]
    bmesh.ops.bisect_plane(mesh, geom=everything, plane_co=(0.5, 0, 0), plane_no=(1, 0, 0))


BY_HAND = {
    "hand_move": [_lift],
    "hand_transform": [_shift],
    "hand_extrude": [_extrude],
    "hand_poke": [_poke],
    "hand_cut": [_cut],
    "hand_all": [_lift, _extrude, _poke, _shift],
}


def by_hand(name):
    """An object whose box was edited with Blender's own tools, and its model."""
    obj = create_object(spolia.loads("1-box(size=(2, 2, 1))"), name)
    for change in BY_HAND[name]:
        mesh = bmesh.new()
        mesh.from_mesh(obj.data)
        change(mesh)
        mesh.to_mesh(obj.data)
        mesh.free()
        with spolia.edit(obj) as model:
            pass
    return model


def texts():
    """The text of each stored file, by its name."""
    listings = {path.stem: path.read_text("utf-8") for path in EXAMPLES.glob("*.txt")} | VARIANTS
    models = {name: spolia.loads(text, name) for name, text in listings.items()}
    models |= {name: by_hand(name) for name in BY_HAND} | {"study": study()}
    return {"typed.toml": RULE_FILE, "typed.txt": TYPED_LISTING} | {
        **{f"{name}.txt": models[name].listing() for name in ("study", "hand_all")},
        **{f"{name}.json": model.dumps() for name, model in models.items()},
    }


def scene():
    """Fill an empty scene: the study, hand edits, and a tower with artist data and keyframes."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.filepath = "//"
    create_object(study(), "study")
    by_hand("hand_all")
    tower = create_object(spolia.loads(VARIANTS["extrude_sheet"]), "tower")
    with spolia.edit(tower) as model:
        model.set(2, distance=1)
    mesh = tower.data
    (top,) = (face for face in mesh.polygons if face.center.z == 1)
    mesh.materials.append(bpy.data.materials.new("Stone"))
    mesh.materials.append(bpy.data.materials.new("Lead"))
    for face in mesh.polygons:
        face.material_index = mesh.materials.find("Lead" if face == top else "Stone")
    top.use_smooth = True
    tower.vertex_groups.new(name="Top").add(list(top.vertices), 0.75, "REPLACE")
    corners = [mesh.vertices[loop.vertex_index].co.copy() for loop in mesh.loops]
    for uv, (x, y, z) in zip(mesh.uv_layers.new(name="UVMap").uv, corners, strict=True):
        uv.vector = (x / 2, y / 4 + z / 2)
    for edge in mesh.edges:
        edge.use_seam = all(mesh.vertices[each].co.z == 1 for each in edge.vertices)
    path = mesh.spolia_view.data_path(2, "distance")
    item, field = path.rsplit(".", 1)
    for frame, height in ((5, 3), (1, 1)):
        setattr(mesh.path_resolve(item), field, height)
        mesh.keyframe_insert(path, frame=frame)
    bpy.context.scene.frame_set(1)
