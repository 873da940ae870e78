"""Writing a step's DAGs in Graphviz's DOT language."""

from __future__ import annotations

from itertools import pairwise

from .dag import Node
from .explanation import Account, Explanation
from .layout import DAG_TITLES, arrange_rows, write_caption
from .palette import ARROWS, EDITS, EVENTS, INK, RULE
from .story import tell_story
from .words import shorten


def draw_dot(told: Explanation) -> str:
    """Return a DOT file with the story and the two DAGs of each account, in shared ranks."""
    heading = "".join(_escape(shorten(line, 200)) + "\\l" for line in tell_story(told).split("\n"))
    lines = [
        f'graph [label="{heading}", labelloc=t, labeljust=l, newrank=true, fontname=Helvetica]',
        'node [shape=box, style="rounded,filled", fontname=Helvetica, fontsize=11]',
        "edge [fontname=Helvetica, fontsize=10]",
    ]
    for number, account in enumerate(told.accounts):
        lines += _format_account(told, account, f"t{number}")
    return "digraph references {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _escape(text: str) -> str:
    # Graphviz reads entities and backslash escapes even in a quoted label.
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def _format_label(*lines: str) -> str:
    return 'label="' + "\\n".join(_escape(line) for line in lines if line) + '"'


def _format_account(told: Explanation, account: Account, prefix: str) -> list[str]:
    rows = arrange_rows(told, account)
    titles = [f"{prefix}_row{index}" for index in range(len(rows))]
    ranks = [[title] for title in titles]
    lines = [
        f"{title} [{_format_label(row.title, row.note)}, shape=plaintext, style=solid, "
        f'fontcolor="{EDITS[row.edit] if row.edit else INK}"]'
        for title, row in zip(titles, rows, strict=True)
    ]
    lines += [f"{upper} -> {lower} [style=invis]" for upper, lower in pairwise(titles)]
    names: dict[Node, str] = {}
    for dag, heading in enumerate(DAG_TITLES):
        lines.append(f"subgraph cluster_{prefix}_{dag} {{")
        label = _format_label(heading, account.title * (len(told.matches) > 1))
        lines.append(f'  graph [{label}, color="{RULE}"]')
        for row, rank in zip(rows, ranks, strict=True):
            for node in row.nodes[dag]:
                names[node] = f"{prefix}_{len(names)}"
                rank.append(names[node])
                lines += [f"  {line}" for line in _format_node(node, names)]
            if row.hidden[dag]:
                rank.append(f"{rank[0]}_more{dag}")
                more = _format_label(f"+{row.hidden[dag]:,} more")
                lines.append(f"  {rank[-1]} [{more}, shape=plaintext, style=solid]")
        lines.append("}")
    return lines + [f"{{ rank=same; {'; '.join(rank)} }}" for rank in ranks]


def _format_node(node: Node, names: dict[Node, str]) -> list[str]:
    style = ', style="rounded,filled,dashed"' if node.edit == "deleted" else ""
    outline = f'color="{EDITS[node.edit]}", penwidth=2' if node.edit else f'color="{RULE}"'
    fill = EVENTS[node.event] if node.count else "white"
    label = _format_label(*write_caption(node))
    lines = [f'{names[node]} [{label}, fillcolor="{fill}", {outline}{style}]']
    for arrow in node.arrows:
        color = ARROWS[arrow.kind]
        more = f', {_format_label(arrow.label)}, fontcolor="{color}"' if arrow.label else ""
        more += ", style=dashed" * (arrow.kind == "folded")
        lines.append(f'{names[arrow.source]} -> {names[node]} [color="{color}"{more}]')
    return lines
