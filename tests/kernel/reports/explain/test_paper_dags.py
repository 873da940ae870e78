"""The DAGs of PN3, PN6 and PN7, against sections 4 and 5 of the 2024 paper."""

from spolia.kernel.reports.explain.explanation import explain_step
from spolia.kernel.reports.explain.layout import arrange_rows

FACE, EDGE, CORNER, VERTEX, DART = (0, 1), (0,), (1,), (1, 2), ()
ADD1 = 9


def rows(model, step):
    told = explain_step(model._history, model._replay, step)
    (account,) = told.accounts
    return arrange_rows(told, account)


def levels(model, step, which, nodes=None):
    """Return the step, the mark and the events of each level, of all nodes or of some."""
    found = []
    for row in rows(model, step) if nodes is None else nodes[0]:
        if shown := [n for n in row.nodes[which] if nodes is None or n in nodes[1]]:
            events = sorted((node.event.name, node.orbit) for node in shown)
            found.append((shown[0].step, row.edit if which else "", events))
    return found


def arrows(node):
    return [(arrow.kind, arrow.label, arrow.source.orbit) for arrow in node.arrows]


def test_pn3(listing2):
    assert levels(listing2, 4, 0) == [
        (1, "", [("CREATION", FACE)]),
        (2, "", [("CREATION", FACE)]),
        (3, "", [("MODIFICATION", FACE)]),
    ]
    assert levels(listing2, 4, 1) == [
        (1, "", [("CREATION", FACE)]),
        (ADD1, "added", [("MODIFICATION", FACE)]),
        (2, "", [("CREATION", FACE)]),
        (3, "deleted", [("NOMODIF", FACE)]),
    ]
    left, right = ([n for row in rows(listing2, 4) for n in row.nodes[which]] for which in (0, 1))
    assert [node.place for node in left] == ["n5", "n6", "n0"]
    assert [[a.kind for a in node.arrows] for node in left] == [[], ["origin"], ["trace"]]
    assert right[0].place == right[1].place != right[2].place == right[3].place


def test_pn6(listing2):
    shown = rows(listing2, 7)
    for which in (0, 1):
        (apex,) = shown[-1].nodes[which]
        assert arrows(apex) == [("trace", "", VERTEX)] * 5 + [("origin", "@1.@2", FACE)]
    # The paper draws the recorded vertex and the face, and leaves out the other merged vertices.
    drawn = [apex, apex.arrows[0].source, apex.arrows[-1].source]
    for node in drawn:
        drawn += [arrow.source for arrow in node.arrows if node is not apex]
    assert levels(listing2, 7, 1, (shown, drawn)) == [
        (1, "", [("CREATION", FACE), ("CREATION", CORNER)]),
        (ADD1, "added", [("MODIFICATION", FACE), ("NOMODIF", CORNER)]),
        (2, "", [("CREATION", FACE), ("CREATION", CORNER)]),
        (3, "deleted", [("NOMODIF", CORNER)]),
        (4, "", [("CREATION", FACE), ("CREATION", VERTEX)]),
        (6, "", [("MERGE", VERTEX)]),
    ]
    assert sorted(arrow.source.count for arrow in apex.arrows[:5]) == [0, 1, 1, 1, 1]


def test_pn7(listing2):
    assert levels(listing2, 8, 0) == [
        (1, "", [("CREATION", DART), ("CREATION", EDGE)]),
        (2, "", [("CREATION", EDGE), ("CREATION", FACE)]),
        (5, "", [("SPLIT", FACE)]),
    ]
    # The paper also doubles the dart. Here the second triangle is found from its own wall.
    assert levels(listing2, 8, 1) == [
        (1, "", [("CREATION", DART), ("CREATION", EDGE)]),
        (ADD1, "added", [("NOMODIF", DART), ("SPLIT", EDGE), ("SPLIT", EDGE)]),
        (2, "", [("CREATION", EDGE), ("CREATION", FACE), ("CREATION", FACE)]),
        (5, "", [("SPLIT", FACE), ("SPLIT", FACE)]),
    ]
    last = rows(listing2, 8)[-1]
    assert arrows(last.nodes[0][0]) == [("trace", "", FACE), ("origin", "", EDGE)]
    halves = []
    for triangle in last.nodes[1]:
        (wall,) = (arrow.source for arrow in triangle.arrows if arrow.kind == "trace")
        (origin,) = wall.arrows
        halves.append(origin.source.place)
    assert sorted(halves) == ["3", "4"]


def test_without_edits_no_level_is_added_or_deleted(listing1):
    for step in range(2, 9):
        assert {n.edit for row in rows(listing1, step) for n in row.nodes[1]} == {""}
