"""What a sound rule does, in words and as its boards."""

from __future__ import annotations

from ...gmap.orbits import EDGE, FACE, VERTEX, VOLUME, Orbit
from ...operations.operation import from_rule
from ...rules.board import BoardEntry, derive_board, format_orbit
from ...rules.index_tables import compile_rule
from ...rules.rule import Rule
from .words import format_count, make_printable

_MOST_NODES_SHOWN = 12


def summarize_rule(rule: Rule) -> str:
    """Say what a rule takes, and what it does to its nodes."""
    form = compile_rule(rule)
    kinds = [kind.replace("any", "volume or piece") for kind in from_rule(rule).targets]
    takes = " and ".join(f"a picked {kind}" for kind in kinds) or "no target"
    counts = {
        "keeps": len(form.left) - len(form.deleted),
        "creates": len(form.created),
        "deletes": len(form.deleted),
    }
    done = [f"{verb} {format_count(count, 'node')}" for verb, count in counts.items() if count]
    return f"takes {takes}; {', '.join(done)}"


def describe_flaw(rule: Rule) -> str:
    """Say why every step of a sound rule would fail, or return "" if it would not."""
    why = "" if rule.internal or rule.dimension != 3 else compile_rule(rule).no_mesh
    return why and f"it keeps a G-map valid but makes no mesh, so its steps will fail: {why}"


def format_boards(rule: Rule, orbits: list[Orbit]) -> str:
    """Return a table of a rule's events for these orbit types, or else for its cells."""
    names = _name_cells(rule)
    rows = [("orbit", "event", "origin", "nodes")]
    for orbit in orbits or names:
        title = f"{format_orbit(orbit)} {names.get(orbit, '')}"
        for entry in derive_board(rule, orbit).entries:
            rows.append((title, _format_event(entry), entry.format_origin(), _format_nodes(entry)))
            title = ""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    head = [f"{rule.name}: sound; {summarize_rule(rule)}"]
    head += [f"  {make_printable(rule.description)}"] * bool(rule.description)
    return "\n".join(head + lines)


def _name_cells(rule: Rule) -> dict[Orbit, str]:
    if rule.dimension == 3:
        return {VERTEX: "vertex", EDGE: "edge", FACE: "face", VOLUME: "volume"}
    return {tuple(k for k in rule.dimensions if k != i): f"{i}-cell" for i in rule.dimensions}


def _format_event(entry: BoardEntry) -> str:
    return "split, merge" if entry.may_split and entry.may_merge else entry.event.value


def _format_nodes(entry: BoardEntry) -> str:
    more = len(entry.nodes) - _MOST_NODES_SHOWN
    return " ".join(entry.nodes[:_MOST_NODES_SHOWN]) + (f" and {more} more" if more > 0 else "")
