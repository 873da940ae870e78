"""Drawing rules as SVG graphs: the left side, an arrow, and the right side."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from ...base.arrays import Floats
from ...rules.board import Event
from ...rules.rule import Pattern, Rule
from .palette import BAND, EVENTS, FAINT, INK, RULE
from .rule_layout import place_nodes
from .rule_text import summarize_rule
from .words import make_printable, shorten

_MARGIN, _PAD, _ARROW, _LEAST_WIDTH = 24, 34, 56, 640
_BOX_HEIGHT, _LETTER, _LONGEST_NAME = 40, 7.6, 16
_ARCS = ("#1f2933", "#d62828", "#1d5fd1", "#1b7f45")
_DIRECTIONS = np.array([(0, -1), (0, 1), (-1, 0), (1, 0)])
_HIGHER_ARCS = "#8a4fbf"
_FILLS = {"kept": "#fff", "created": EVENTS[Event.CREATION], "deleted": EVENTS[Event.DELETION]}


def rules_svg(rules: Sequence[Rule]) -> str:
    """Draw rules one below the other."""
    sheet = _Sheet()
    for rule in rules:
        sheet.rule(rule)
    sheet.legend()
    width, height = round(sheet.right + _MARGIN), round(sheet.y + _MARGIN)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" '
            "font-family=\"'Segoe UI', Helvetica, Arial, 'DejaVu Sans', sans-serif\">",
            f"<title>{escape(', '.join(rule.name for rule in rules))}</title>",
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            *sheet.parts,
            "</svg>\n",
        ]
    )


def _choose_color(dimension: int | None) -> str:
    if dimension is None:
        return FAINT
    return _ARCS[dimension] if dimension < len(_ARCS) else _HIGHER_ARCS


def _format_curve(command: str, points: list[Floats]) -> str:
    start, *rest = (f"{x:.1f} {y:.1f}" for x, y in points)
    return f"M{start}{command}{' '.join(rest)}"


class _Sheet:
    """A page that is filled from the top."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self.y: float = _MARGIN
        self.right: float = _LEAST_WIDTH

    def text(self, x: float, y: float, markup: str, size: int, style: str = "") -> None:
        self.parts.append(
            f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size}" {style}>{markup}</text>'
        )

    def box(self, x: float, y: float, width: float, height: float, style: str) -> None:
        size = f'width="{width:.1f}" height="{height:.1f}"'
        self.parts.append(f'<rect x="{x:.1f}" y="{y:.1f}" {size} rx="9" {style}/>')

    def line(self, words: str, size: int, style: str) -> None:
        words = shorten(make_printable(words), 90)
        self.y += size + 6
        self.text(_MARGIN, self.y - 6, escape(words), size, style)
        self.right = max(self.right, _MARGIN + 0.6 * size * len(words))

    def rule(self, rule: Rule) -> None:
        self.line(rule.name, 18, f'font-weight="bold" fill="{INK}"')
        for words in filter(None, (rule.description, summarize_rule(rule).capitalize())):
            self.line(words, 13, f'fill="{FAINT}"')
        names = (*rule.left.labels, *rule.right.labels)
        letters = max(min(max(map(len, names)), _LONGEST_NAME), 1.6 * len(rule.hook_orbit) + 1)
        width = max(44, letters * _LETTER + 14)
        sides = [
            (each, place_nodes(each, rule.dimensions) * (width + 46))
            for each in (rule.left, rule.right)
        ]
        inset = np.array((width / 2 + _PAD, _BOX_HEIGHT / 2 + _PAD))
        sizes = [points.max(axis=0, initial=0) + 2 * inset for _, points in sides]
        x, top, height = float(_MARGIN), self.y + 6, max(size[1] for size in sizes)
        for (pattern, points), size in zip(sides, sizes, strict=True):
            if pattern is rule.right:
                self.parts.append(
                    f'<path d="M{x - _ARROW + 12:.1f} {top + height / 2:.1f}h32m-9 -8l9 8l-9 8" '
                    f'fill="none" stroke="{INK}" stroke-width="2"/>'
                )
            self.box(x, top, size[0], height, f'fill="{BAND}" stroke="{RULE}"')
            corner = inset + np.array((x, top + (height - size[1]) / 2))
            self.side(rule, pattern, points + corner, width)
            x += size[0] + _ARROW
        self.right, self.y = max(self.right, x - _ARROW), top + height + _MARGIN

    def side(self, rule: Rule, pattern: Pattern, points: Floats, width: float) -> None:
        at = dict(zip(pattern.labels, points, strict=True))
        between: dict[tuple[str, str], list[int]] = {}
        for (near, i), far in sorted(pattern.arcs.items()):
            if near <= far:
                between.setdefault((near, far), []).append(i)
        badges = []
        for (near, far), dimensions in between.items():
            for index, i in enumerate(dimensions):
                shift = index - (len(dimensions) - 1) / 2
                if near == far:
                    others = [
                        at[n]
                        for k in rule.dimensions
                        if (n := pattern.arcs.get((near, k), near)) != near
                    ]
                    badges.append((self.loop(at[near], others, width, i, shift), i))
                else:
                    badges.append((self.arc(at[near], at[far], i, shift), i))
        for node, point in at.items():
            self.node(rule, pattern, node, point, width)
        for point, i in badges:
            self.badge(point[0], point[1], i)

    def stroke(self, path: str, i: int) -> None:
        self.parts.append(
            f'<path class="arc" d="{path}" fill="none" stroke="{_choose_color(i)}" stroke-width="2"/>'
        )

    def arc(self, start: Floats, end: Floats, i: int, shift: float) -> Floats:
        """Draw an arc, bowed aside if others join the same nodes. Return its middle."""
        along = (end - start) / np.linalg.norm(end - start)
        bow = 20 * shift * np.array((-along[1], along[0]))
        middle = (start + end) / 2
        self.stroke(_format_curve("Q", [start, middle + 2 * bow, end]), i)
        return middle + bow

    def loop(
        self, centre: Floats, others: list[Floats], width: float, i: int, shift: float
    ) -> Floats:
        """Draw a loop on the side of a node that is farthest from its arcs. Return its far end."""
        arcs = [(other - centre) / np.linalg.norm(other - centre) for other in others]
        out = min(_DIRECTIONS, key=lambda side: max([0.3, *(float(side @ arc) for arc in arcs)]))
        across = np.abs(out[::-1])
        foot = centre + out * (width / 2, _BOX_HEIGHT / 2) + 20 * shift * across
        points = [foot + a * across + b * out for a, b in ((-4, 0), (-16, 22), (16, 22), (4, 0))]
        self.stroke(_format_curve("C", points), i)
        return foot + 18 * out

    def badge(self, x: float, y: float, i: int) -> None:
        self.parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="8" fill="{_choose_color(i)}"/>')
        self.text(x, y + 4, str(i), 11, 'text-anchor="middle" font-weight="bold" fill="#fff"')

    def node(self, rule: Rule, pattern: Pattern, node: str, centre: Floats, width: float) -> None:
        role = (
            "deleted"
            if node not in rule.right.labels
            else "kept"
            if node in rule.left.labels
            else "created"
        )
        x, y = centre - (width / 2, _BOX_HEIGHT / 2)
        self.parts.append(f'<g class="node {role}"><title>{escape(node)}</title>')
        if node in pattern.hooks:
            self.box(
                x - 4, y - 4, width + 8, _BOX_HEIGHT + 8, f'class="hook" fill="#fff" stroke="{INK}"'
            )
        self.box(x, y, width, _BOX_HEIGHT, f'fill="{_FILLS[role]}" stroke="{INK}"')
        slots = ",".join(
            f'<tspan fill="{_choose_color(i)}">{"_" if i is None else i}</tspan>'
            for i in pattern.labels[node]
        )
        style = f'text-anchor="middle" fill="{INK}"'
        name = escape(shorten(node, _LONGEST_NAME))
        self.text(centre[0], y + (16 if slots else 24), name, 12, f'{style} font-weight="bold"')
        if slots:
            self.text(centre[0], y + 32, f"&lt;{slots}&gt;", 12, style)
        self.parts.append("</g>")

    def legend(self) -> None:
        x, y = _MARGIN, self.y
        self.box(x - 3, y - 3, 32, 24, f'fill="#fff" stroke="{INK}"')
        for word, fill in {"hook": "#fff", **_FILLS}.items():
            self.box(x, y, 26, 18, f'fill="{fill}" stroke="{INK}"')
            self.text(x + 35, y + 13, word, 12, f'fill="{FAINT}"')
            x += 52 + 7 * len(word)
        for i in range(len(_ARCS)):
            self.badge(x + 8 + 20 * i, y + 9, i)
        self.text(x + 84, y + 13, "an arc's dimension", 12, f'fill="{FAINT}"')
        self.y += 18
