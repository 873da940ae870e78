"""Arranging a reference's two DAGs in shared rows, folded to a size that can be read."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import groupby

from ...rules.board import format_orbit
from .dag import Arrow, LevelEdit, Node
from .explanation import Account, Explanation
from .words import format_count, make_printable, name_orbit, shorten

DAG_TITLES = ("Evaluation DAG", "Reevaluation DAG")
_MOST_ROWS = 12
_MOST_IN_A_ROW = 8
_MOST_FOLDED_ARROWS = 3

_Pair = tuple[list[Node], list[Node]]


@dataclass
class DagRow:
    """A level of the evaluation DAG, of the reevaluation DAG, or of both; or a run left out."""

    title: str
    nodes: _Pair = field(default_factory=lambda: ([], []))
    """Those of the evaluation DAG, and those of the reevaluation DAG."""
    numbers: tuple[int, int] = (0, 0)
    """The level's number in each DAG, or 0."""
    hidden: list[int] = field(default_factory=lambda: [0, 0])
    """How many nodes of each DAG are left out."""
    edit: LevelEdit = ""
    note: str = ""
    is_fold: bool = False


def write_caption(node: Node) -> tuple[str, str, str]:
    """Return a node's three lines: its event, its orbit, and that orbit in words."""
    orbit, thing = format_orbit(node.orbit), name_orbit(node.orbit) if node.orbit else "dart"
    if node.count != 1:
        words = format_count(node.count, thing) if node.count else "not found"
        return node.event.name, orbit, words
    place = f"({shorten(make_printable(node.place), 9)})" if node.place else ""
    role = f", {node.role}" if node.role and node.edit != "deleted" else ""
    return node.event.name, orbit + place, thing + role


def arrange_rows(told: Explanation, account: Account) -> list[DagRow]:
    """Return the rows, top down. Their nodes are copies, whose arrows come from earlier rows."""
    rows = _build_rows(told, account)
    kept = _choose_rows(rows)
    shown = []
    for is_kept, group in groupby(enumerate(rows), lambda pair: pair[0] in kept):
        run = [row for _, row in group]
        changed = sum(bool(row.edit) for row in run)
        note = f"{changed:,} added or deleted" if changed else ""
        fold = DagRow(format_count(len(run), "more level"), note=note, is_fold=True)
        shown += run if is_kept else [fold]
    for which, dag in enumerate((account.evaluation, account.reevaluation)):
        _thin(shown, which, dag)
    return shown


def _build_rows(told: Explanation, account: Account) -> list[DagRow]:
    order = {step: index for index, step in enumerate(told.steps)}
    levels: dict[tuple[int, int, int], _Pair] = defaultdict(lambda: ([], []))
    for which, dag in enumerate((account.evaluation, account.reevaluation)):
        ranks: dict[Node, tuple[int, int]] = {}
        for node in dag:
            # A script has several levels, and a moved step may stand before its source.
            below = [(ranks[a.source][0], ranks[a.source][1] + 1) for a in node.arrows]
            ranks[node] = max([(order.get(node.step, -1), 0), *below])
            levels[*ranks[node], node.step][which].append(node)
    rows, counts = [], [0, 0]
    for (_, _, number), pair in sorted(levels.items()):
        counts = [count + bool(nodes) for count, nodes in zip(counts, pair, strict=True)]
        step = told.steps.get(number)
        title = f"{number}-{step.label or step.operation}" if step else f"step {number}"
        row = DagRow(shorten(make_printable(title), 20), pair)
        row.numbers = counts[0] * bool(pair[0]), counts[1] * bool(pair[1])
        if len(edits := {node.edit for node in pair[1]}) == 1:
            row.edit = edits.pop()
        state = told.name_state(number) if row.edit == "deleted" else ""
        row.note = row.edit + (f": {state}" if state else "")
        rows.append(row)
    return rows


def _choose_rows(rows: list[DagRow]) -> set[int]:
    """Choose the ends, then the levels that change the outcome, then the other edited ones."""
    last = len(rows) - 1

    def rank(index: int) -> tuple[bool, ...]:
        row = rows[index]
        return index in (0, 1, last - 1, last), any(n.is_news for n in row.nodes[1]), bool(row.edit)

    if len(rows) <= _MOST_ROWS:
        return set(range(len(rows)))
    notable = [index for index in range(len(rows)) if any(rank(index))]
    kept = set(sorted(notable, key=rank, reverse=True)[: _MOST_ROWS - 2])
    return kept | {i for i in range(len(rows)) if i - 1 in kept and i + 1 in kept}


def _thin(rows: list[DagRow], which: int, dag: list[Node]) -> None:
    """Keep a few nodes in each row, and lead the arrows around those that are left out."""
    kept: set[Node] = set()
    needed: set[Node] = set()
    for row in reversed(rows):
        nodes = row.nodes[which]
        best = sorted(nodes, key=lambda node: (not node.is_news, node not in needed))
        kept.update(best[:_MOST_IN_A_ROW])
        needed.update(arrow.source for node in best[:_MOST_IN_A_ROW] for arrow in node.arrows)
        row.hidden[which] = len(best[_MOST_IN_A_ROW:])
    copies: dict[Node, Node] = {}
    above: dict[Node, list[Node]] = {}
    for node in dag:
        direct = [a._replace(source=copies[a.source]) for a in node.arrows if a.source in kept]
        near = [arrow.source for arrow in direct]
        far = dict.fromkeys(each for a in node.arrows for each in above.get(a.source, ()))
        around = [each for each in far if each not in near][:_MOST_FOLDED_ARROWS]
        if node in kept:
            copies[node] = replace(node, arrows=direct + [Arrow(n, "folded") for n in around])
        else:
            above[node] = (near + around)[:_MOST_FOLDED_ARROWS]
    for row in rows:
        row.nodes[which][:] = [copies[node] for node in row.nodes[which] if node in kept]
