"""The summary and the contact sheet, both in the table's order and written line by line."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any
from urllib.parse import quote

from ...kernel.formats.tables import format_csv_line
from .rows import Row

SUMMARY = "summary.csv"
CONTACT_SHEET = "contact-sheet.html"

Results = Iterable[tuple[Row, dict[str, Any]]]

_FIGURES = ("status", "volume", "area", "not_applied", "switched_off", "file", "message")
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>{title}</title>
<style>
body {{ font: 14px/1.4 system-ui, sans-serif; margin: 1.5rem; }}
main {{ display: grid; grid-template-columns: repeat(auto-fill, minmax(240px, 1fr)); gap: 1rem; }}
figure {{ margin: 0; break-inside: avoid; overflow-wrap: anywhere; }}
img, .none {{ display: block; width: 100%; aspect-ratio: 4 / 3; background: #ddd; }}
p {{ margin: 0; }}
.trouble {{ color: #a40000; }}
</style>
<h1>{title}</h1>
<main>
"""


def format_summary(inputs: Sequence[str], results: Results, *, for_excel: bool) -> Iterator[str]:
    if for_excel:
        yield "\ufeff"  # Without this byte order mark, Excel does not read the file as UTF-8.
    headings = (f"{each} (input)" if each.lower() in _FIGURES else each for each in inputs)
    yield format_csv_line(["name", *headings, *_FIGURES])
    for row, figures in results:
        cells = (figures.get(each, "") for each in _FIGURES)
        yield format_csv_line([row.name, *row.inputs, *cells])


def format_contact_sheet(title: str, inputs: Sequence[str], results: Results) -> Iterator[str]:
    yield _HEAD.format(title=escape(title))
    for row, figures in results:
        given = (f"{k} {v}" for k, v in zip(inputs, row.inputs, strict=True) if v)
        sizes = (f"{k} {float(figures[k]):.6g}" for k in ("volume", "area") if k in figures)
        picture = '<div class="none"></div>'
        if link := quote(figures.get("picture", "")):
            picture = f'<a href="{link}"><img src="{link}" alt="{escape(row.name)}"></a>'
        yield (
            f"<figure>{picture}<figcaption><b>{escape(row.name)}</b>"
            f"<p>{escape(', '.join(given))}</p><p>{', '.join(sizes)}</p>"
            f'<p class="trouble">{escape(figures["message"])}</p></figcaption></figure>\n'
        )
    yield "</main>\n</html>\n"
