import random

import pytest
from orbit_events import apply_and_compare
from varied_maps import varied_maps

from spolia.kernel.rules.board import Event, derive_board
from spolia.kernel.rules.library import RULES


@pytest.mark.parametrize(
    ("rule", "orbit", "node", "event", "origin"),
    [
        ("insert", (1, 2), "n0", "NOMODIF", ""),
        ("insert", (1, 2), "n1", "CREATION", "⟨0,2⟩"),
        ("insert", (0,), "n0", "SPLIT", "⟨⟩"),
        ("insert", (0, 1), "n0", "MODIFICATION", ""),
        ("triangulate", (0, 1), "n0", "SPLIT", "⟨0⟩"),
        ("triangulate", (1, 2, 3), "n2", "CREATION", "⟨0,1,3⟩"),
        ("triangulate", (1, 2), "n0", "MODIFICATION", ""),
        ("triangulate", (0,), "n0", "NOMODIF", ""),
        ("extrude_free", (0, 1), "n4", "CREATION", "⟨0⟩"),
        ("extrude_free", (0,), "n4", "CREATION", "⟨⟩"),
        ("extrude_free", (0, 1), "n6", "CREATION", "⟨0,1⟩"),
        ("collapse", (1, 2), "n2", "MERGE", "@1.@2.⟨0,1⟩"),
        ("collapse", (0, 1), "n2", "MODIFICATION", ""),
        ("insert_edge", (0,), "n2", "CREATION", "⟨⟩"),
        ("insert_edge", (0, 1), "n2", "SPLIT", "⟨⟩"),
    ],
)
def test_the_events_of_the_papers(rule, orbit, node, event, origin):
    entry = derive_board(RULES[rule], orbit).entry(node)
    assert (entry.event.name, entry.format_origin()) == (event, origin)


def test_a_collapse_deletes_its_face():
    entries = derive_board(RULES["collapse"], (0, 1)).entries
    assert [entry.nodes for entry in entries if entry.event is Event.DELETION] == [("n0",)]


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_a_board_misses_nothing_that_really_happens(rule):
    chance, applied = random.Random(1), 0
    for gmap in varied_maps():
        darts, here = gmap.darts().tolist(), 0
        for _ in range(300):
            if here < 3:
                seeds = [chance.choice(darts) for _ in rule.left.hooks]
                here += bool(apply_and_compare(gmap, rule, *seeds))
        applied += here
    assert applied
