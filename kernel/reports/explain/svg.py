"""Drawing a step's DAGs as SVG."""

from __future__ import annotations

import textwrap
from html import escape
from itertools import pairwise

from .columns import place_columns
from .dag import Arrow, Node
from .explanation import Account, Explanation
from .layout import DAG_TITLES, DagRow, arrange_rows, write_caption
from .palette import ARROWS, BANDS, EDITS, EVENTS, FAINT, INK, RULE
from .story import list_clauses, tell_story
from .words import make_printable

_MARGIN, _TITLES, _NUMBERS = 24, 180, 56
_COLUMN, _BOX_WIDTH, _BOX_HEIGHT, _HEAD = 128, 114, 60, 20
_ROW, _FOLD, _GAP = 100, 56, 4
_LEAST_COLUMNS = 2
_LINE, _TEXT_COLUMNS = 20, 92
_DASHED = ' stroke-dasharray="5 4"'


def draw_svg(told: Explanation) -> str:
    sheet = _Sheet()
    sheet.paragraph(told.headline, 18, bold=True)
    sheet.y += 6
    if told.accounts:
        sheet.paragraph(make_printable(told.report.message))
        sheet.paragraph(told.summary)
    else:
        sheet.paragraph(" ".join(tell_story(told).splitlines()[1:]))
    for account in told.accounts:
        sheet.account(told, account)
    if told.accounts:
        sheet.legend()
    width, height = round(sheet.right + _MARGIN), round(sheet.y + _MARGIN)
    heads = "".join(
        f'<marker id="{kind}" viewBox="0 0 8 8" refX="1" refY="4" markerWidth="8" markerHeight="8"'
        f' markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z" fill="{color}"/>'
        "</marker>"
        for kind, color in ARROWS.items()
    )
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" '
            "font-family=\"'Segoe UI', Helvetica, Arial, 'DejaVu Sans', sans-serif\">",
            f"<title>{escape(told.headline)}</title>",
            f"<desc>{escape(tell_story(told))}</desc>",
            f"<defs>{heads}</defs>",
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            *sheet.parts,
            "</svg>\n",
        ]
    )


class _Sheet:
    """A page that is filled from the top."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self.y: float = _MARGIN
        self.right: float = _MARGIN + _TITLES + 2 * (_NUMBERS + _LEAST_COLUMNS * _COLUMN + 12)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        color: str = INK,
        anchor: str = "start",
        bold: bool = False,
    ) -> None:
        weight = ' font-weight="bold"' if bold else ""
        self.parts.append(
            f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size}" fill="{color}" '
            f'text-anchor="{anchor}"{weight}>{escape(text)}</text>'
        )

    def box(
        self, x: float, y: float, width: float, height: float, fill: str, more: str = ""
    ) -> None:
        self.parts.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height}" rx="6" '
            f'fill="{fill}"{more}/>'
        )

    def line(self, path: str, kind: str) -> None:
        self.parts.append(
            f'<path class="{kind}" d="{path}" fill="none" stroke="{ARROWS[kind]}" '
            f'stroke-width="1.5" marker-end="url(#{kind})"{_DASHED * (kind == "folded")}/>'
        )

    def paragraph(self, text: str, size: int = 14, bold: bool = False) -> None:
        width = _TEXT_COLUMNS * 14 // (size + 4 * bold)
        for line in textwrap.wrap(text, width, max_lines=8, placeholder=" …"):
            self.y += _LINE
            self.text(_MARGIN, self.y - 4, line, size, bold=bold)

    def account(self, told: Explanation, account: Account) -> None:
        said = "; ".join(list_clauses(told, account))
        self.paragraph(make_printable(f"{account.title.capitalize()}: {said}."))
        self.y += 40
        rows = arrange_rows(told, account)
        tops = [self.y]
        for row in rows:
            tops.append(tops[-1] + (_FOLD if row.is_fold else _ROW))
        for row, (top, bottom) in zip(rows, pairwise(tops), strict=True):
            self._row_title(row, top, bottom - top - _GAP)
        left: float = _MARGIN + _TITLES
        for side in range(len(DAG_TITLES)):
            left = self._side(rows, side, tops, left + 2 * _GAP)
        self.right, self.y = max(self.right, left), tops[-1] + 16

    def _row_title(self, row: DagRow, top: float, height: float) -> None:
        middle = top + height / 2 + (-3 if row.note else 5)
        if not row.is_fold:
            self.box(_MARGIN, top, _TITLES, height, BANDS[row.edit])
        color = FAINT if row.is_fold else INK
        self.text(_MARGIN + 12, middle, row.title, 13, color, bold=not row.is_fold)
        if row.note:
            self.text(_MARGIN + 12, middle + 18, row.note, 12, EDITS[row.edit], bold=bool(row.edit))

    def _side(self, rows: list[DagRow], side: int, tops: list[float], left: float) -> float:
        """Draw one DAG, and return its right edge."""
        places = place_columns([row.nodes[side] for row in rows])
        span = max(places.values(), default=0) + 1
        count = max(span, _LEAST_COLUMNS)
        width = _NUMBERS + count * _COLUMN + _GAP
        first = left + _NUMBERS + (count - span + 1) * _COLUMN / 2
        xs = {slot: first + place * _COLUMN for slot, place in places.items()}
        self.text(left + width / 2, tops[0] - 10, DAG_TITLES[side], 14, INK, "middle", bold=True)
        for row, top in zip(rows, tops, strict=False):
            if not row.is_fold:
                self.box(left, top, width, _ROW - _GAP, BANDS[row.edit if side else ""])
            if row.numbers[side]:
                self.text(left + 8, top + 17, f"level {row.numbers[side]}", 10, FAINT)
            if row.hidden[side]:
                self.text(left + 8, top + _ROW - 12, f"+{row.hidden[side]:,} more", 10, FAINT)
        row_of = {node: index for index, row in enumerate(rows) for node in row.nodes[side]}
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
                self._arrow(arrow, [*points, (xs[node, index] + shift, tops[index] + inset - 7)])
        for node, index in row_of.items():
            self._node(node, xs[node, index], tops[index] + inset)
        return left + width

    def _arrow(self, arrow: Arrow, points: list[tuple[float, float]]) -> None:
        path = "M{:.1f} {:.1f}".format(*points[0])
        for (x0, y0), (x1, y1) in pairwise(points):
            middle = (y0 + y1) / 2
            path += f"C{x0:.1f} {middle:.1f} {x1:.1f} {middle - 4:.1f} {x1:.1f} {y1:.1f}"
        self.line(path, arrow.kind)
        if arrow.label:
            x, y = points[0]
            self.text(x + 6, y + 13, arrow.label, 11, ARROWS[arrow.kind])

    def _node(self, node: Node, x: float, y: float) -> None:
        event, orbit, words = write_caption(node)
        left, ink = x - _BOX_WIDTH / 2, INK if node.count else FAINT
        self.box(left, y, _BOX_WIDTH, _BOX_HEIGHT, "#fff")
        if node.count or node.edit != "deleted":
            self.parts.append(
                f'<path d="M{left:.1f} {y + _HEAD:.1f}v{6 - _HEAD}q0 -6 6 -6h{_BOX_WIDTH - 12}'
                f'q6 0 6 6v{_HEAD - 6}z" fill="{EVENTS[node.event]}"/>'
            )
        stroke = f' stroke="{EDITS[node.edit]}" stroke-width="1.6"'
        outline = stroke + _DASHED * (node.edit == "deleted") if node.edit else f' stroke="{RULE}"'
        self.box(left, y, _BOX_WIDTH, _BOX_HEIGHT, "none", outline)
        self.text(x, y + 14, event, 10.5, ink, "middle", bold=True)
        self.text(x, y + 38, orbit, 14 if len(orbit) < 14 else 10, ink, "middle")
        self.text(x, y + 53, words, 10.5, FAINT, "middle")

    def legend(self) -> None:
        x, y = _MARGIN, self.y + 4
        for kind in ("trace", "origin"):
            self.line(f"M{x} {y}h22", kind)
            self.text(x + 36, y + 4, kind, 12, FAINT)
            x += 92
        for edit in ("added", "deleted"):
            outline = f' stroke="{EDITS[edit]}"' + _DASHED * (edit == "deleted")
            self.box(x, y - 8, 28, 16, BANDS[edit], outline)
            self.text(x + 36, y + 4, f"{edit} level", 12, FAINT)
            x += 130
        self.text(x, y + 4, "⟨orbit⟩(node) on the left, ⟨orbit⟩(dart) on the right", 12, FAINT)
        self.y = y + 4
