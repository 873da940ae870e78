"""What `stitch` promises: its worked example, and what becomes of unmatched half-edges."""

import numpy as np
import pytest

from spolia.kernel.base.errors import CannotApply
from spolia.kernel.gmap.gmap import GMap
from spolia.kernel.gmap.orbits import EDGE, FACE, VERTEX, closure, count_cells
from spolia.kernel.patches.patch import Patch, Tag
from spolia.kernel.patches.stitch import stitch
from spolia.kernel.rules.run import Run

A, B, C, D, E = range(1, 6)
POINTS = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0.5, 2, 0)], float)


def draw(*loops):
    """Return a run with these faces. The vertices A to E are also their position slots."""
    run, patch = Run(GMap(), {}), Patch()
    numbers = {slot: patch.add_vertex(f"corner{slot}") for slot in (A, B, C, D, E)}
    for loop in loops:
        patch.add_face(Tag("face"), [numbers[slot] for slot in loop])
    stitch(run, patch, lambda values: POINTS)
    return run


def list_half_edges(gmap):
    darts, slots = gmap.darts(), gmap.slots("position")
    darts = darts[gmap.orientation[darts] == 1]
    return {(int(slots[dart]), int(slots[gmap.alpha[0, dart]])): int(dart) for dart in darts}


def list_sewn(gmap):
    return {ends for ends, dart in list_half_edges(gmap).items() if gmap.alpha[2, dart] != dart}


def test_the_worked_example():
    run = draw([A, B, C, D])
    gmap, before = run.gmap, list_half_edges(run.gmap)
    ab, patch = before[A, B], Patch(replaced=gmap.darts())
    m = patch.add_vertex("middle", EDGE, ab)
    patch.cut(ab, [m])
    patch.add_face(Tag("left", FACE, [ab]), [A, m, D], "piece")
    patch.add_face(Tag("right", FACE, [ab]), [m, B, C, D], "piece")
    application = stitch(run, patch, lambda values: np.array([[0.5, 0, 0]]))

    after, middle = list_half_edges(gmap), E + 1
    assert gmap.darts().tolist() == list(range(8 + 6))
    assert all(after[ends] == before[ends] for ends in ((B, C), (C, D), (D, A)))
    assert list_sewn(gmap) == {(middle, D), (D, middle)}

    def trace(orbit, dart):
        assert application.find_predecessor(orbit, dart) is None
        darts = closure(gmap, orbit, np.array([dart], np.int32))
        role, sources = application.trace_creation(gmap, orbit, darts, dart)
        return role, [(source.node, source.orbit) for source in sources]

    assert trace(FACE, ab) == ("piece", [("part01", FACE), ("left", FACE)])
    assert trace(VERTEX, after[middle, D]) == ("", [("at:middle", EDGE)])
    assert trace(EDGE, after[middle, D]) == ("", [("left", FACE), ("right", FACE)])
    assert trace(EDGE, ab) == ("piece", [("part023", EDGE), ("left", FACE)])
    for ends in (B, C), (C, D), (D, A):
        assert application.find_predecessor(EDGE, before[ends]) == before[ends]
    for dart in before.values():
        assert application.find_predecessor(VERTEX, dart) == dart


def test_only_half_edges_that_run_against_each_other_are_sewn():
    assert list_sewn(draw([A, B, C, D], [D, C, E]).gmap) == {(C, D), (D, C)}
    gmap = draw([A, B, C, D], [C, D, E]).gmap
    assert (gmap.alpha[2] == np.arange(gmap.size)).all()


@pytest.mark.parametrize(("loop", "sewn"), [([A, C, D], {(C, D), (D, C)}), ([A, B, C], set())])
def test_a_neighbour_stays_sewn_only_if_a_polygon_has_its_edge(loop, sewn):
    run = draw([A, B, C, D], [D, C, E])
    ab = list_half_edges(run.gmap)[A, B]
    patch = Patch(closure(run.gmap, FACE, np.array([ab], np.int32)))
    patch.add_face(Tag("rest", FACE, [ab]), loop, "piece")
    stitch(run, patch)
    assert list_sewn(run.gmap) == sewn
    assert count_cells(run.gmap.alpha)[2] == 2


@pytest.mark.parametrize("is_offered", [True, False])
def test_an_open_border_is_sewn_to_only_if_the_patch_offers_it(is_offered):
    run, patch = draw([A, B, C, D]), Patch()
    if is_offered:
        patch.borders = run.gmap.darts()
    patch.add_face(Tag("gable"), [D, C, E])
    stitch(run, patch)
    assert bool(list_sewn(run.gmap)) == is_offered


def test_a_patch_without_polygons_deletes():
    run = draw([A, B, C, D])
    stitch(run, Patch(run.gmap.darts()))
    assert not len(run.gmap.darts())


def test_a_position_that_is_not_finite_is_refused():
    run, patch = draw([A, B, C, D]), Patch()
    patch.add_face(Tag("gable"), [D, C, patch.add_vertex("tip")])
    with pytest.raises(CannotApply, match="not a finite number"):
        stitch(run, patch, lambda values: np.array([[0, np.inf, 0]]))


@pytest.mark.parametrize("label", ["cap", "subject", "cut", "part", "part01", "at:tip", "wall:3"])
def test_a_face_label_that_reads_as_another_node_is_refused(label):
    with pytest.raises(ValueError, match="reserved"):
        Patch().add_face(Tag(label), [-1, -2, -3])
    Patch().add_face(Tag(label.replace(":", "-") + "s"), [-1, -2, -3])


def test_a_cap_must_say_what_it_stands_over():
    with pytest.raises(ValueError, match="needs `over`"):
        Patch().add_face(Tag("top", FACE, [0]), [-1, -2, -3], "cap")
