"""What the SVG pictures of DAGs and of rules share: a page that is filled from the top."""

from __future__ import annotations

from html import escape

MARGIN = 24


class SvgPage:
    """Collects elements. `y` is the bottom of what is drawn so far, and `right` its right edge."""

    def __init__(self, least_width: float) -> None:
        self.parts: list[str] = []
        self.y: float = MARGIN
        self.right = least_width

    def add_text(self, x: float, y: float, markup: str, size: float, style: str) -> None:
        """Add a line of text, which must be escaped already."""
        place = f'x="{x:.1f}" y="{y:.1f}"'
        self.parts.append(f'<text {place} font-size="{size}" {style}>{markup}</text>')

    def format_svg(self, title: str, *head: str) -> str:
        """Return the whole file. The elements of `head` come before all that is drawn."""
        width, height = round(self.right + MARGIN), round(self.y + MARGIN)
        lines = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" '
            "font-family=\"'Segoe UI', Helvetica, Arial, 'DejaVu Sans', sans-serif\">",
            f"<title>{escape(title)}</title>",
            *head,
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
        ]
        return "\n".join([*lines, *self.parts, "</svg>\n"])
