"""Drawing a step's DAGs as SVG."""

from __future__ import annotations

import textwrap
from html import escape
from itertools import pairwise

from .columns import place_columns
from .dag import Arrow, Node
from .explanation import Account, Explanation
from .layout import DAG_TITLES, DagRow, arrange_rows, write_caption
from .page import MARGIN, SvgPage
from .palette import ARROWS, BANDS, EDITS, EVENTS, FAINT, INK, RULE
from .story import list_clauses, tell_story
from .words import make_printable

_TITLES, _NUMBERS = 180, 56
_COLUMN, _BOX_WIDTH, _BOX_HEIGHT, _HEAD = 128, 114, 60, 20
_ROW, _FOLD, _GAP = 100, 56, 4
_LEAST_COLUMNS = 2
_LINE, _TEXT_COLUMNS = 20, 92
_DASHED = ' stroke-dasharray="5 4"'


def draw_svg(told: Explanation) -> str:
    """Return an SVG file with the story and the two DAGs of each account, side by side."""
    page = _DagPage(MARGIN + _TITLES + 2 * (_NUMBERS + _LEAST_COLUMNS * _COLUMN + 12))
    page.add_paragraph(told.headline, 18, bold=True)
    page.y += 6
    if told.accounts:
        page.add_paragraph(make_printable(told.report.message))
        page.add_paragraph(told.summary)
        for account in told.accounts:
            page.add_account(told, account)
        page.add_legend()
    else:
        page.add_paragraph(" ".join(tell_story(told).splitlines()[1:]))
    heads = "".join(
        f'<marker id="{kind}" viewBox="0 0 8 8" refX="1" refY="4" markerWidth="8" markerHeight="8"'
        f' markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z" fill="{color}"/>'
        "</marker>"
        for kind, color in ARROWS.items()
    )
    description = f"<desc>{escape(tell_story(told))}</desc>"
    return page.format_svg(told.headline, description, f"<defs>{heads}</defs>")


def _style(color: str, anchor: str = "start", *, bold: bool = False) -> str:
    return f'fill="{color}" text-anchor="{anchor}"' + ' font-weight="bold"' * bold


class _DagPage(SvgPage):
    def write(self, x: float, y: float, text: str, size: float, style: str = _style(FAINT)) -> None:
        self.add_text(x, y, escape(text), size, style)

    def add_box(
        self, x: float, y: float, width: float, height: float, fill: str, more: str = ""
    ) -> None:
        self.parts.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height}" rx="6" '
            f'fill="{fill}"{more}/>'
        )

    def add_line(self, path: str, kind: str) -> None:
        self.parts.append(
            f'<path class="{kind}" d="{path}" fill="none" stroke="{ARROWS[kind]}" '
            f'stroke-width="1.5" marker-end="url(#{kind})"{_DASHED * (kind == "folded")}/>'
        )

    def add_paragraph(self, text: str, size: int = 14, *, bold: bool = False) -> None:
        width = _TEXT_COLUMNS * 14 // (size + 4 * bold)
        for line in textwrap.wrap(text, width, max_lines=8, placeholder=" …"):
            self.y += _LINE
            self.write(MARGIN, self.y - 4, line, size, _style(INK, bold=bold))

    def add_account(self, told: Explanation, account: Account) -> None:
        said = "; ".join(list_clauses(told, account))
        self.add_paragraph(make_printable(f"{account.title.capitalize()}: {said}."))
        self.y += 40
        rows = arrange_rows(told, account)
        tops = [self.y]
        for row in rows:
            tops.append(tops[-1] + (_FOLD if row.is_fold else _ROW))
        for row, (top, bottom) in zip(rows, pairwise(tops), strict=True):
            self._add_row_title(row, top, bottom - top - _GAP)
        left: float = MARGIN + _TITLES
        for dag in range(len(DAG_TITLES)):
            left = self._add_dag(rows, dag, tops, left + 2 * _GAP)
        self.right, self.y = max(self.right, left), tops[-1] + 16

    def _add_row_title(self, row: DagRow, top: float, height: float) -> None:
        middle = top + height / 2 + (-3 if row.note else 5)
        if not row.is_fold:
            self.add_box(MARGIN, top, _TITLES, height, BANDS[row.edit])
        style = _style(FAINT) if row.is_fold else _style(INK, bold=True)
        self.write(MARGIN + 12, middle, row.title, 13, style)
        if row.note:
            style = _style(EDITS[row.edit], bold=bool(row.edit))
            self.write(MARGIN + 12, middle + 18, row.note, 12, style)

    def _add_dag(self, rows: list[DagRow], dag: int, tops: list[float], left: float) -> float:
        """Draw one DAG, and return its right edge."""
        places = place_columns([row.nodes[dag] for row in rows])
        span = max(places.values(), default=0) + 1
        count = max(span, _LEAST_COLUMNS)
        width = _NUMBERS + count * _COLUMN + _GAP
        first = left + _NUMBERS + (count - span + 1) * _COLUMN / 2
        xs = {item: first + place * _COLUMN for item, place in places.items()}
        self.write(
            left + width / 2,
            tops[0] - 10,
            DAG_TITLES[dag],
            14,
            _style(INK, "middle", bold=True),
        )
        for row, top in zip(rows, tops, strict=False):
            if not row.is_fold:
                self.add_box(left, top, width, _ROW - _GAP, BANDS[row.edit if dag else ""])
            if row.numbers[dag]:
                self.write(left + 8, top + 17, f"level {row.numbers[dag]}", 10)
            if row.hidden[dag]:
                self.write(left + 8, top + _ROW - 12, f"+{row.hidden[dag]:,} more", 10)
        row_of = {node: index for index, row in enumerate(rows) for node in row.nodes[dag]}
        inset = (_ROW - _GAP - _BOX_HEIGHT) / 2
        for node, index in row_of.items():
            arrows = sorted(node.arrows, key=lambda arrow: xs[arrow.source, index - 1])
            pitch = min(22, (_BOX_WIDTH - 16) / max(len(arrows), 1))
            for number, arrow in enumerate(arrows):
                start = row_of[arrow.source]
                points = [(xs[arrow.source, start], tops[start] + inset + _BOX_HEIGHT)]
                for passed in range(start + 1, index):
                    x = xs[arrow.source, passed]
                    points += [(x, tops[passed] + inset), (x, tops[passed + 1] - inset - _GAP)]
                shift = (number - (len(arrows) - 1) / 2) * pitch
                points.append((xs[node, index] + shift, tops[index] + inset - 7))
                self._add_arrow(arrow, points)
        for node, index in row_of.items():
            self._add_node(node, xs[node, index], tops[index] + inset)
        return left + width

    def _add_arrow(self, arrow: Arrow, points: list[tuple[float, float]]) -> None:
        path = "M{:.1f} {:.1f}".format(*points[0])
        for (x0, y0), (x1, y1) in pairwise(points):
            middle = (y0 + y1) / 2
            path += f"C{x0:.1f} {middle:.1f} {x1:.1f} {middle - 4:.1f} {x1:.1f} {y1:.1f}"
        self.add_line(path, arrow.kind)
        if arrow.label:
            x, y = points[0]
            self.write(x + 6, y + 13, arrow.label, 11, _style(ARROWS[arrow.kind]))

    def _add_node(self, node: Node, x: float, y: float) -> None:
        event, orbit, words = write_caption(node)
        left, ink = x - _BOX_WIDTH / 2, INK if node.count else FAINT
        self.add_box(left, y, _BOX_WIDTH, _BOX_HEIGHT, "#fff")
        if node.count or node.edit != "deleted":
            self.parts.append(
                f'<path d="M{left:.1f} {y + _HEAD:.1f}v{6 - _HEAD}q0 -6 6 -6h{_BOX_WIDTH - 12}'
                f'q6 0 6 6v{_HEAD - 6}z" fill="{EVENTS[node.event]}"/>'
            )
        stroke = f' stroke="{EDITS[node.edit]}" stroke-width="1.6"'
        outline = stroke + _DASHED * (node.edit == "deleted") if node.edit else f' stroke="{RULE}"'
        self.add_box(left, y, _BOX_WIDTH, _BOX_HEIGHT, "none", outline)
        self.write(x, y + 14, event, 10.5, _style(ink, "middle", bold=True))
        self.write(x, y + 38, orbit, 14 if len(orbit) < 14 else 10, _style(ink, "middle"))
        self.write(x, y + 53, words, 10.5, _style(FAINT, "middle"))

    def add_legend(self) -> None:
        x, y = MARGIN, self.y + 4
        for kind in ("trace", "origin"):
            self.add_line(f"M{x} {y}h22", kind)
            self.write(x + 36, y + 4, kind, 12)
            x += 92
        for edit in ("added", "deleted"):
            outline = f' stroke="{EDITS[edit]}"' + _DASHED * (edit == "deleted")
            self.add_box(x, y - 8, 28, 16, BANDS[edit], outline)
            self.write(x + 36, y + 4, f"{edit} level", 12)
            x += 130
        self.write(x, y + 4, "⟨orbit⟩(node) on the left, ⟨orbit⟩(dart) on the right", 12)
        self.y = y + 4
