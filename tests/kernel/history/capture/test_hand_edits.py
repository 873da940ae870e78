"""Edits made with Blender's own mesh tools, captured by the kernel as steps."""

import random

import bpy  # noqa: F401  (bmesh needs it)

# isort: split
import bmesh
import numpy as np
import pytest
from judge import BLUE, all_ok, area, centres, cube, exactly, solid_volume, statuses, tower
from mathutils import Matrix
from pytest import approx

import spolia
from spolia.kernel.history.capture.mesh_diff import PolygonMesh
from spolia.kernel.history.capture.recorder import Hints
from spolia.kernel.history.result import Faces
from spolia.kernel.model import add_hand_edit, loads


def by_hand(model, edit, *, hinted=True, **options):
    """Edit the result in bmesh, capture that, and see that the model then gives that very mesh."""
    result, mesh = model.evaluate(), bmesh.new()
    try:
        vertex_ids, face_ids = mesh.verts.layers.float.new("id"), mesh.faces.layers.int.new("id")
        vertices = [mesh.verts.new(point) for point in result.positions]
        for index, vertex in enumerate(vertices):
            vertex[vertex_ids] = np.sqrt(index + 2)
        for index, face in enumerate(result.faces):
            mesh.faces.new([vertices[k] for k in face])[face_ids] = index + 1
        mesh.normal_update()
        edit(mesh)
        mesh.verts.index_update()
        corners = np.array([v.index for face in mesh.faces for v in face.verts], int)
        starts = np.cumsum([0, *(len(face.verts) for face in mesh.faces)])
        positions = np.array([v.co for v in mesh.verts], np.float32).reshape(-1, 3)
        ids = np.array([v[vertex_ids] for v in mesh.verts]) ** 2 - 2
        sources = np.where(abs(ids - ids.round()) < 1e-4, ids.round(), -1).clip(-1).astype(int)
        parents = np.array([face[face_ids] - 1 for face in mesh.faces], int)
    finally:
        mesh.free()
    hints = Hints(sources, parents, **options) if hinted else Hints(**options)
    steps, order = add_hand_edit(model, PolygonMesh(positions, Faces(corners, starts)), hints)
    made = model.evaluate()
    assert np.allclose(made.positions[made.faces.corners], positions[corners[order]], atol=1e-5)
    assert sorted(order) == list(range(len(corners)))
    return steps


def top(mesh):
    return max(mesh.faces, key=lambda face: face.calc_center_median().z)


def poke(mesh):
    bmesh.ops.poke(mesh, faces=[top(mesh)], offset=0.5)


def extrude(mesh, faces=None, vector=(0, 0, 1)):
    faces = faces or [top(mesh)]
    made = bmesh.ops.extrude_face_region(mesh, geom=faces)["geom"]
    bmesh.ops.translate(
        mesh, vec=vector, verts=[v for v in made if isinstance(v, bmesh.types.BMVert)]
    )
    bmesh.ops.delete(mesh, geom=[face for face in faces if face.is_valid], context="FACES")


def before_the_last(model, operation, pick, **parameters):
    model.cursor = 2
    step = model.add(operation, pick(model), **parameters)
    model.cursor = None
    return step


both_ways = pytest.mark.parametrize("hinted", [True, False])


@both_ways
def test_moves_are_offsets_on_named_vertices(hinted):
    model = cube()
    (step,) = by_hand(
        model, lambda m: bmesh.ops.translate(m, vec=(0, 0, 0.5), verts=top(m).verts), hinted=hinted
    )
    model.set(2, distance=2)
    assert (model.step(step).operation, solid_volume(model)) == ("hand_move", approx(2.5))
    model.mute(step)
    assert solid_volume(model) == approx(2)


@both_ways
def test_a_poked_top_rises_with_its_wall_and_can_be_picked(hinted):
    model = cube()
    (step,) = by_hand(model, poke, hinted=hinted)
    model.add("color", model.face_at((0.5, 0.1, 1.1)), color=BLUE)
    model.set(2, distance=3)
    model.set(1, size=2)
    assert solid_volume(model) == approx(12 + 4 * 0.5 / 3)
    assert centres(model) == [approx((1, 1 / 3, 3 + 0.5 / 3), abs=1e-6)]
    before_the_last(model, "extrude", lambda m: m.face_at((1, 1, 3)), distance=1)
    before_the_last(model, "insert", lambda m: m.edge_at((1, 0, 3)))
    before_the_last(model, "triangulate", lambda m: m.face_at((1, 1, 3)))
    assert all_ok(model) and solid_volume(model) == approx(16 + 4 * 0.5 / 3)
    assert exactly(loads(model.listing()).evaluate()) == exactly(model.evaluate())
    model.mute(step)
    assert area(model) == approx(4)


@both_ways
def test_an_extrusion_by_hand_has_a_cap_and_walls(hinted):
    model = cube()
    (step,) = by_hand(model, extrude, hinted=hinted)
    model.add("color", model.face_at((0.5, 0.5, 2)), color=BLUE)
    wall = model.add("color", model.face_at((1, 0.5, 1.5)), color=(1, 0, 0))
    model.set(1, size=2)
    assert (solid_volume(model), centres(model)) == (approx(8), [(1, 1, 2)])
    model.mute(step)
    assert (centres(model), statuses(model)[wall]) == ([(1, 1, 1)], "paused")


def test_a_patch_that_cannot_follow_is_lost_and_keeps_its_data():
    model = cube()
    (step,) = by_hand(model, poke)
    poked = exactly(model.evaluate())
    cut = before_the_last(model, "groove", lambda m: m.face_at((0.5, 0.5, 1)), length=0.3)
    assert statuses(model)[step] == "lost" and solid_volume(model) == approx(1 - 0.006)
    model = loads(model.dumps())
    model.remove(cut)
    assert exactly(model.evaluate()) == poked


@pytest.mark.parametrize(
    ("matrix", "is_transform", "factor"),
    [
        (Matrix.Scale(2, 4), False, 8),
        (Matrix.Rotation(0.3, 4, "Z"), False, 1),
        (Matrix.Diagonal((1, 1, 3, 1)), True, 3),
    ],
)
def test_an_applied_transform_takes_later_changes_along(matrix, is_transform, factor):
    model = cube()
    (step,) = by_hand(model, lambda mesh: mesh.transform(matrix), is_transform=is_transform)
    model.set(2, distance=2)
    assert model.step(step).operation == "hand_transform"
    assert solid_volume(model) == approx(2 * factor, rel=1e-5)


def test_a_joined_mesh_is_a_piece_of_its_own():
    model = cube()
    (step,) = by_hand(
        model, lambda m: bmesh.ops.create_cube(m, size=2, matrix=Matrix.Translation((5, 0, 0)))
    )
    model.set(2, distance=2)
    assert (model.step(step).operation, solid_volume(model)) == ("mesh", approx(10))


def test_a_hole_is_deleted_and_filled_again():
    model = tower(2)
    by_hand(model, lambda mesh: mesh.faces.remove(top(mesh)))
    assert model.evaluate().area == approx(9)
    by_hand(model, lambda mesh: bmesh.ops.holes_fill(mesh, edges=mesh.edges))
    before_the_last(model, "insert", lambda m: m.edge_at((0.5, 0, 1)))
    model.set(3, distance=2)
    assert all_ok(model) and solid_volume(model) == approx(3)


def test_an_untouched_mesh_adds_no_step():
    assert by_hand(cube(), lambda mesh: None) == []


def test_the_data_of_a_hand_edit_cannot_be_set_or_damaged():
    model = cube()
    (step,) = by_hand(model, poke)
    with pytest.raises(spolia.SpoliaError, match="cannot change"):
        model.set(step, offsets=(1, 1, 1))
    with pytest.raises(spolia.SpoliaError, match="do not agree"):
        loads(model.dumps().replace('"counts":[1,4]', '"counts":[1,3]'))


def some(dice, items):
    return dice.sample(list(items), min(len(items), dice.randint(1, 3)))


TOOLS = [
    lambda m, d: bmesh.ops.translate(m, vec=(0.1, 0.2, 0), verts=some(d, m.verts)),
    lambda m, d: extrude(m, some(d, m.faces), (0.1, 0.2, d.choice([0, 0.3]))),
    lambda m, d: bmesh.ops.extrude_edge_only(m, edges=some(d, m.edges)),
    lambda m, d: bmesh.ops.poke(m, faces=some(d, m.faces), offset=0.1),
    lambda m, d: bmesh.ops.bevel(m, geom=some(d, m.edges), offset=0.05, affect="EDGES", segments=2),
    lambda m, d: bmesh.ops.delete(m, geom=some(d, m.faces)[: len(m.faces) - 1], context="FACES"),
    lambda m, d: bmesh.ops.subdivide_edges(m, edges=some(d, m.edges), cuts=2),
    lambda m, d: bmesh.ops.inset_region(
        m, faces=some(d, m.faces), thickness=0.05, use_boundary=True
    ),
    lambda m, d: bmesh.ops.dissolve_edges(m, edges=some(d, m.edges)),
    lambda m, d: bmesh.ops.reverse_faces(m, faces=some(d, m.faces)),
    lambda m, d: bmesh.ops.duplicate(m, geom=some(d, m.faces)),
    lambda m, d: bmesh.ops.split_edges(m, edges=some(d, m.edges)),
    lambda m, d: bmesh.ops.collapse(m, edges=some(d, m.edges)),
    lambda m, d: bmesh.ops.triangulate(m, faces=some(d, m.faces)),
    lambda m, d: bmesh.ops.holes_fill(m, edges=m.edges),
    lambda m, d: bmesh.ops.bisect_plane(
        m, geom=[*m.edges, *m.faces], plane_co=(0.4, 0.4, 0.4), plane_no=(1, d.random(), 0)
    ),
]


@pytest.mark.parametrize("seed", [*range(40), 65, 118, 172])
def test_any_mix_of_tools_is_adopted_and_can_be_taken_back(seed):
    dice, model = random.Random(seed), tower(2)
    if seed % 4 == 0:
        result, model = model.evaluate(), spolia.Model()
        faces = [face[:: dice.choice([1, 1, -1])] for face in result.faces]
        model.add("mesh", positions=result.positions, faces=faces)
    start, steps = exactly(model.evaluate()), []
    for _ in range(3):
        tools = dice.sample(TOOLS, dice.randint(1, 2))
        steps += by_hand(
            model, lambda m, tools=tools: [t(m, dice) for t in tools], hinted=seed % 3 > 0
        )
    assert exactly(loads(model.dumps()).evaluate()) == exactly(model.evaluate())
    for step in steps:
        model.remove(step)
    assert exactly(model.evaluate()) == start


def test_a_vertex_put_on_a_moved_face_moves_along():
    model = cube()
    by_hand(model, lambda mesh: bmesh.ops.translate(mesh, vec=(0, 0, 1), verts=top(mesh).verts))
    before_the_last(model, "triangulate", lambda m: m.face_at((0.5, 0.5, 1)))
    before_the_last(model, "insert", lambda m: m.edge_at((0.5, 0, 1)))
    assert set(model.evaluate().positions[:, 2]) == {0, 2}


def test_a_cut_across_a_wall_that_is_now_folded_is_lost():
    model = cube()
    plane = {"plane_co": (0, 0, 0.5), "plane_no": (0, 0, 1)}
    (step,) = by_hand(
        model, lambda m: bmesh.ops.bisect_plane(m, geom=[*m.edges, *m.faces], **plane)
    )
    model.cursor = 1
    model.add("insert", model.edge_at((1, 0.5, 0)))
    bend = model.add("move", model.vertex_at((1, 0.5, 0)), vector=(0, 0.1, 0))
    model.cursor = None
    assert all_ok(model) and solid_volume(model) == approx(1)
    model.set(bend, vector=(1, 0, 0))
    assert (statuses(model)[step], solid_volume(model)) == ("lost", approx(1.5))


def test_two_pokes_apart_are_two_steps():
    model = tower(3)

    def ends(mesh):
        faces = sorted(mesh.faces, key=lambda face: face.calc_center_median().z)
        bmesh.ops.poke(mesh, faces=[faces[0], faces[-1]], offset=0.3)

    model.mute(by_hand(model, ends)[1])
    assert solid_volume(model) == approx(3.1)


def test_a_far_model_is_judged_by_what_the_editor_holds():
    origin, model = np.array([4e6, 0, 0]), spolia.Model()
    near = cube().evaluate()
    model.add("mesh", positions=near.positions + origin, faces=list(near.faces))
    result = model.evaluate()
    positions = (result.positions - origin + (0, 0, 5)).astype(np.float32)
    positions[0, 2] += 0.125
    add_hand_edit(model, PolygonMesh(positions, result.faces), Hints(origin=tuple(origin)))
    assert model.evaluate().positions - origin == approx(positions, abs=1e-6)
