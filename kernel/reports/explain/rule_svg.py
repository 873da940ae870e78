"""Drawing rules as SVG graphs: the left side, an arrow, and the right side."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from ...base.arrays import Floats
from ...rules.board import Event
from ...rules.rule import Pattern, Rule
from .page import MARGIN, SvgPage
from .palette import BAND, EVENTS, FAINT, INK, RULE
from .rule_layout import place_nodes
from .rule_text import summarize_rule
from .words import make_printable, shorten

_PAD, _ARROW, _LEAST_WIDTH = 34, 56, 640
_BOX_HEIGHT, _LETTER, _LONGEST_NAME = 40, 7.6, 16
_ARCS = ("#1f2933", "#d62828", "#1d5fd1", "#1b7f45")
_DIRECTIONS = np.array([(0, -1), (0, 1), (-1, 0), (1, 0)])
_HIGHER_ARCS = "#8a4fbf"
_FILLS = {"kept": "#fff", "created": EVENTS[Event.CREATION], "deleted": EVENTS[Event.DELETION]}


def draw_rules(rules: Sequence[Rule]) -> str:
    """Return an SVG file that shows sound rules, one below the other, with a legend."""
    page = _RulePage(_LEAST_WIDTH)
    for rule in rules:
        page.add_rule(rule)
    page.add_legend()
    return page.format_svg(", ".join(rule.name for rule in rules))


def _choose_color(dimension: int | None) -> str:
    if dimension is None:
        return FAINT
    return _ARCS[dimension] if dimension < len(_ARCS) else _HIGHER_ARCS


def _format_curve(command: str, points: list[Floats]) -> str:
    start, *rest = (f"{x:.1f} {y:.1f}" for x, y in points)
    return f"M{start}{command}{' '.join(rest)}"


class _RulePage(SvgPage):
    def add_box(self, x: float, y: float, width: float, height: float, style: str) -> None:
        size = f'width="{width:.1f}" height="{height:.1f}"'
        self.parts.append(f'<rect x="{x:.1f}" y="{y:.1f}" {size} rx="9" {style}/>')

    def add_line(self, words: str, size: int, style: str) -> None:
        words = shorten(make_printable(words), 90)
        self.y += size + 6
        self.add_text(MARGIN, self.y - 6, escape(words), size, style)
        self.right = max(self.right, MARGIN + 0.6 * size * len(words))

    def add_rule(self, rule: Rule) -> None:
        self.add_line(rule.name, 18, f'font-weight="bold" fill="{INK}"')
        for words in filter(None, (rule.description, summarize_rule(rule).capitalize())):
            self.add_line(words, 13, f'fill="{FAINT}"')
        names = (*rule.left.labels, *rule.right.labels)
        letters = max(min(max(map(len, names)), _LONGEST_NAME), 1.6 * len(rule.hook_orbit) + 1)
        width = max(44, letters * _LETTER + 14)
        patterns, pitch = (rule.left, rule.right), width + 46
        sides = [(each, place_nodes(each, rule.dimensions) * pitch) for each in patterns]
        inset = np.array((width / 2 + _PAD, _BOX_HEIGHT / 2 + _PAD))
        sizes = [points.max(axis=0, initial=0) + 2 * inset for _, points in sides]
        x, top, height = float(MARGIN), self.y + 6, max(size[1] for size in sizes)
        for (pattern, points), size in zip(sides, sizes, strict=True):
            if pattern is rule.right:
                self.parts.append(
                    f'<path d="M{x - _ARROW + 12:.1f} {top + height / 2:.1f}h32m-9 -8l9 8l-9 8" '
                    f'fill="none" stroke="{INK}" stroke-width="2"/>'
                )
            self.add_box(x, top, size[0], height, f'fill="{BAND}" stroke="{RULE}"')
            corner = inset + np.array((x, top + (height - size[1]) / 2))
            self.add_side(rule, pattern, points + corner, width)
            x += size[0] + _ARROW
        self.right, self.y = max(self.right, x - _ARROW), top + height + MARGIN

    def add_side(self, rule: Rule, pattern: Pattern, points: Floats, width: float) -> None:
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
                    ends = (pattern.arcs.get((near, k), near) for k in rule.dimensions)
                    others = [at[end] for end in ends if end != near]
                    badges.append((self.add_loop(at[near], others, width, i, shift), i))
                else:
                    badges.append((self.add_arc(at[near], at[far], i, shift), i))
        for node, point in at.items():
            self.add_node(rule, pattern, node, point, width)
        for point, i in badges:
            self.add_badge(point[0], point[1], i)

    def add_stroke(self, path: str, i: int) -> None:
        style = f'fill="none" stroke="{_choose_color(i)}" stroke-width="2"'
        self.parts.append(f'<path class="arc" d="{path}" {style}/>')

    def add_arc(self, start: Floats, end: Floats, i: int, shift: float) -> Floats:
        """Draw an arc, bowed aside if others join the same nodes. Return its middle."""
        along = (end - start) / np.linalg.norm(end - start)
        bow = 20 * shift * np.array((-along[1], along[0]))
        middle = (start + end) / 2
        self.add_stroke(_format_curve("Q", [start, middle + 2 * bow, end]), i)
        return middle + bow

    def add_loop(
        self, centre: Floats, others: list[Floats], width: float, i: int, shift: float
    ) -> Floats:
        """Draw a loop where a node is farthest from its arcs. Return its far end."""
        arcs = [(other - centre) / np.linalg.norm(other - centre) for other in others]
        out = min(_DIRECTIONS, key=lambda way: max([0.3, *(float(way @ arc) for arc in arcs)]))
        across = np.abs(out[::-1])
        foot = centre + out * (width / 2, _BOX_HEIGHT / 2) + 20 * shift * across
        points = [foot + a * across + b * out for a, b in ((-4, 0), (-16, 22), (16, 22), (4, 0))]
        self.add_stroke(_format_curve("C", points), i)
        return foot + 18 * out

    def add_badge(self, x: float, y: float, i: int) -> None:
        self.parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="8" fill="{_choose_color(i)}"/>')
        self.add_text(x, y + 4, str(i), 11, 'text-anchor="middle" font-weight="bold" fill="#fff"')

    def add_node(
        self, rule: Rule, pattern: Pattern, node: str, centre: Floats, width: float
    ) -> None:
        fate = "kept" if node in rule.left.labels else "created"
        fate = fate if node in rule.right.labels else "deleted"
        x, y = centre - (width / 2, _BOX_HEIGHT / 2)
        self.parts.append(f'<g class="node {fate}"><title>{escape(node)}</title>')
        if node in pattern.hooks:
            style = f'class="hook" fill="#fff" stroke="{INK}"'
            self.add_box(x - 4, y - 4, width + 8, _BOX_HEIGHT + 8, style)
        self.add_box(x, y, width, _BOX_HEIGHT, f'fill="{_FILLS[fate]}" stroke="{INK}"')
        label = ",".join(
            f'<tspan fill="{_choose_color(i)}">{"_" if i is None else i}</tspan>'
            for i in pattern.labels[node]
        )
        style = f'text-anchor="middle" fill="{INK}"'
        name = escape(shorten(node, _LONGEST_NAME))
        self.add_text(centre[0], y + (16 if label else 24), name, 12, f'{style} font-weight="bold"')
        if label:
            self.add_text(centre[0], y + 32, f"&lt;{label}&gt;", 12, style)
        self.parts.append("</g>")

    def add_legend(self) -> None:
        x, y = MARGIN, self.y
        self.add_box(x - 3, y - 3, 32, 24, f'fill="#fff" stroke="{INK}"')
        for word, fill in {"hook": "#fff", **_FILLS}.items():
            self.add_box(x, y, 26, 18, f'fill="{fill}" stroke="{INK}"')
            self.add_text(x + 35, y + 13, word, 12, f'fill="{FAINT}"')
            x += 52 + 7 * len(word)
        for i in range(len(_ARCS)):
            self.add_badge(x + 8 + 20 * i, y + 9, i)
        self.add_text(x + 84, y + 13, "an arc's dimension", 12, f'fill="{FAINT}"')
        self.y += 18
