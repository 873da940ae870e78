"""The worked examples of the papers, with the values that they print."""

import pytest
from judge import BLUE, ROOT, centres, polygons, rounded, solid_volume

import spolia
from spolia.kernel.model import loads
from spolia.kernel.naming.lineage import format_level, format_name, walk_levels
from spolia.kernel.rules.board import format_orbit

LISTING_1 = {
    1: (8, (4, 4, 1, 1), 1),
    2: (48, (8, 12, 6, 1), 1),
    3: (52, (9, 13, 6, 1), 1),
    4: (112, (14, 23, 12, 2), 1),
    5: (128, (15, 27, 15, 2), 1),
    6: (108, (11, 22, 14, 2), 1),
    7: (128, (15, 27, 15, 2), 1),
    8: (128, (15, 27, 15, 2), 1),
}
LISTING_2 = {
    1: (8, (4, 4, 1, 1), 1),
    9: (10, (5, 5, 1, 1), 1),
    2: (60, (10, 15, 7, 1), 1),
    3: (60, (10, 15, 7, 1), 0),
    4: (120, (15, 25, 13, 2), 1),
    5: (152, (17, 33, 19, 2), 2),
    6: (132, (13, 28, 18, 2), 1),
    7: (152, (17, 33, 19, 2), 1),
    8: (152, (17, 33, 19, 2), 2),
}
TWO_TRIANGLES = rounded([(1, 1 / 12, 1 / 2), (1, 11 / 12, 1 / 2)])


def listing(number):
    return spolia.load(ROOT / "examples" / f"listing{number}.txt")


@pytest.mark.parametrize(("number", "expected"), [(1, LISTING_1), (2, LISTING_2)])
def test_the_counts_after_each_step(number, expected):
    model = listing(number)
    assert [step.id for step in model.steps] == list(expected)
    for step, values in expected.items():
        model.cursor = step
        result = model.evaluate()
        assert (result.darts, result.cells, result.steps[step].matches) == values


@pytest.mark.parametrize(
    ("number", "faces", "blue"),
    [(1, 14, rounded([(1, 1 / 6, 1 / 2)])), (2, 18, TWO_TRIANGLES)],
)
def test_the_solid_and_its_blue_triangles(number, faces, blue):
    model = listing(number)
    assert solid_volume(model) == pytest.approx(85 / 64)
    assert model.evaluate().volume == pytest.approx(85 / 64)
    assert len(model.evaluate().faces) == faces
    assert centres(model) == blue
    assert {len(points) for points in polygons(model.evaluate(), BLUE)} == {3}


@pytest.mark.parametrize("number", [1, 2])
def test_the_seven_names_are_derived_from_the_darts(number):
    # The reader keeps no text: it finds the dart, and the dart's history gives the name again.
    names = [format_name(step.targets[0][0].name) for step in listing(number).steps if step.targets]
    assert names[-7:] == [
        "[1n6]",
        "[1n5;2n5]",
        "[1n5;2n6;3n0]",
        "[1n3;2n2]",
        "[1n4;2n6;4n6]",
        "[1n5;2n6;3n0;4n4;6n2]",
        "[1n3;2n4;5n0]",
    ]


def test_picks_by_position_give_the_same_two_triangles():
    model = spolia.Model()
    model.add("square")
    model.add("extrude", model.face_at((0.5, 0.5, 0)), vector=(0, 0, 1))
    model.add("insert", model.edge_at((0.5, 1, 1)))
    model.add("extrude", model.face_at((0.5, 0.5, 1)), vector=(0, 0, 1))
    model.add("triangulate", model.face_at((1, 0.5, 0.5)))
    model.add("collapse", model.face_at((0.5, 0.5, 2)))
    model.add("chamfer", model.vertex_at((0.5, 0.6, 2)))
    model.add("color", model.face_at((1, 0.1, 0.5)), color=BLUE)
    model.cursor = 1
    model.add("insert", model.edge_at((1, 0.5, 0)))
    model.cursor = None
    model.mute(3)
    assert centres(model) == TWO_TRIANGLES


def entity(step):
    return listing(1).step(step).targets[0][0].entity


def event(level):
    return level.step, level.event.name, format_orbit(level.orbit)


def origins(level):
    return [origin.lineage for origin in level.origins]


def test_the_evaluation_dag_of_pn3():
    third = entity(4)
    (second,) = third.traces
    (first,) = origins(second)
    assert list(walk_levels([third])) == [first, second, third]
    assert [(format_level(level), *event(level)[1:]) for level in (first, second, third)] == [
        ("1n5", "CREATION", "⟨0,1⟩"),
        ("2n6", "CREATION", "⟨0,1⟩"),
        ("3n0", "MODIFICATION", "⟨0,1⟩"),
    ]


def test_the_evaluation_dag_of_pn7():
    triangle = entity(8)
    assert (format_level(triangle), *event(triangle)[1:]) == ("5n0", "SPLIT", "⟨0,1⟩")
    (wall,), (edge,) = triangle.traces, origins(triangle)
    assert [event(wall), event(edge)] == [(2, "CREATION", "⟨0,1⟩"), (2, "CREATION", "⟨0⟩")]
    (side,), (dart,) = origins(wall), origins(edge)
    assert [event(side), event(dart)] == [(1, "CREATION", "⟨0⟩"), (1, "CREATION", "⟨⟩")]
    assert list(map(format_level, (wall, edge, side, dart))) == ["2n4", "2n4", "1n3", "1n3"]
    assert len(list(walk_levels([triangle]))) == 5


def test_the_evaluation_dag_of_pn6():
    apex = entity(7)
    assert (format_level(apex), *event(apex)[1:]) == ("6n2", "MERGE", "⟨1,2⟩")
    assert (format_level(apex.traces[0]), *event(apex.traces[0])[1:]) == (
        "4n4",
        "CREATION",
        "⟨1,2⟩",
    )
    (origin,) = apex.origins
    assert event(origin.lineage) == (4, "CREATION", "⟨0,1⟩")
    # The paper's @1.@2 leads from the vertex to the face; it is stored the other way round.
    assert origin.path[::-1] == (1, 2)


TRIANGLE = "1-polygon(sides=3)\n{}\n2-triangulate([1n0])\n3-color([1n1;2n1], color=(0,0,1))"
PENTAGON = """1-polygon(sides=5)
2-insert_edge([1n7], [1n2])
{}
3-triangulate([1n7;2n2])
4-color([1n7;2n2;3n0], color=(0,0,1))"""


@pytest.mark.parametrize(
    ("text", "cells", "colored"),
    [
        (TRIANGLE.format(""), (4, 6, 3, 1), 1),
        (TRIANGLE.format("ADD1-insert([1n1])"), (5, 8, 4, 1), 2),
        (PENTAGON.format(""), (6, 10, 5, 1), 1),
        (PENTAGON.format("ADD1-insert([1n7;2n2])"), (7, 12, 6, 1), 2),
    ],
)
def test_the_earlier_papers(text, cells, colored):
    model = loads(text)
    assert (model.evaluate().cells, len(centres(model))) == (cells, colored)
