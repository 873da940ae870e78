"""Putting a dossier together. It holds no script, and asks for no other file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ...base.text import FilePath, write_atomically
from ...history.dates import format_year, read_year
from ...model import Model
from ..comparison import Comparison, Variant, format_amount
from ..legends import LegendEntry, build_legend, list_entries
from ..pictures.camera import Camera
from ..pictures.markup import escape
from ..pictures.png import Pixels, encode_data_url
from ..pictures.shader import Shot
from . import tables
from .phases import Phase, list_phases
from .style import STYLE

_WIDTH, _HEIGHT = 640, 480
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Dossier:
    """The named hypotheses, or all, in one year or in each period. The model is left as it is.

    All are evaluated at once, which raises SpoliaError as `Model.compare` does. The pictures are
    drawn by `format_html`.
    """

    def __init__(
        self,
        model: Model,
        names: Iterable[str] | None = None,
        year: int | str | None = None,
        variables: Mapping[str, Any] | None = None,
    ) -> None:
        self._model, self._variables = model, variables or {}
        names = names if names is None or isinstance(names, str) else list(names)

        def compare_in(year: int | None) -> Comparison:
            return model.compare(names, year="" if year is None else year, variables=variables)

        year = None if year in (None, "") else read_year(year)
        shown = list_phases(model) if year is None else [Phase(format_year(year), year)]
        self._whole = compare_in(year)
        self._phases = [(phase, compare_in(phase.year)) for phase in shown]

    def describe_troubles(self) -> Iterator[str]:
        """Name each step that does not fully apply in some picture."""
        for phase, comparison in self._phases:
            for variant in comparison:
                where = ", ".join(filter(None, (variant.name, phase.title)))
                for trouble in variant.troubles:
                    yield f"{where}: {trouble}" if where else trouble

    def format_html(self, title: str) -> str:
        """Return the whole page, with its pictures embedded."""
        parts = [f"<h1>{escape(title)}</h1>", *self._format_pictures(), *self._format_tables()]
        body = "\n".join(parts)
        return (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{escape(title)}</title>\n<style>{STYLE}</style>\n</head>\n"
            f"<body>\n{body}\n</body>\n</html>\n"
        )

    def _format_pictures(self) -> Iterator[str]:
        model = self._model
        clouds = (each.result.positions for _, compared in self._phases for each in compared)
        camera = Camera.fit_to(clouds, _WIDTH, _HEIGHT)
        rows: dict[str, list[str]] = {"": [], "certainty": [], "period": []}
        used: set[LegendEntry] = set()
        for phase, comparison in self._phases:
            figures: dict[str, list[str]] = {by: [] for by in rows}
            for variant in comparison:
                shot, result = Shot(camera, variant.result), variant.result
                figures[""].append(self._format_figure(shot.shade(result.colors), variant, phase))
                for by in ("certainty", "period") if phase.year is not None else ("certainty",):
                    key = build_legend(model, result, by)
                    used.update(key.entries)
                    pixels = shot.shade(key.colors)
                    figures[by].append(self._format_figure(pixels, variant, phase, by))
            for by, row in figures.items():
                rows[by] += [_format_phase(phase, row)] if row else []

        yield (
            "<p>A reconstruction, with what is known of it and what is guessed. All pictures have "
            "one viewpoint and one scale. Measures are in the model's units.</p>"
        )
        if model.cursor is not None:
            yield f'<p class="trouble">The history is rolled back to step {model.cursor}.</p>'
        yield "<h2>The reconstruction</h2>"
        if noted := [(v.name, model.hypotheses[v.name].note) for v in self._whole if v.name]:
            yield tables.format_table(["Hypothesis", "Note"], noted)
        yield from rows[""]
        yield "<h2>How certain each part is</h2>"
        yield '<p class="lead">No part counts as more certain than what it stands on.</p>'
        yield tables.format_legend(list_entries(model, "certainty"), used)
        yield from rows["certainty"]
        if rows["period"]:
            yield "<h2>When each part was built</h2>"
            yield tables.format_legend(list_entries(model, "period"), used)
            yield from rows["period"]

    def _format_figure(self, pixels: Pixels, variant: Variant, phase: Phase, by: str = "") -> str:
        name = variant.label if self._model.hypotheses else ""
        words = ", ".join(filter(None, (name or "The model", phase.title, by and f"by {by}")))
        caption = escape(name)
        if not by:
            measures = ", ".join(
                f"{measure} {format_amount(getattr(variant, measure), digits=4)}"
                for measure in ("volume", "area", "height")
            )
            remark = measures if len(variant.result.faces) else "Nothing stands"
            caption += f"<small>{remark}</small>"
            caption += "".join(
                f'<div class="trouble">{escape(each)}</div>' for each in variant.troubles
            )
        return (
            f'<figure><img width="{_WIDTH}" height="{_HEIGHT}" alt="{escape(words)}" '
            f'src="{encode_data_url(pixels)}"><figcaption>{caption}</figcaption></figure>'
        )

    def _format_tables(self) -> Iterator[str]:
        if len(self._whole) > 1:
            year = self._whole.year
            when = "With every step, whatever its dates" if year is None else format_year(year)
            header, *rows = self._whole.rows()
            yield f'<h2>What differs</h2>\n<p class="lead">{when}.</p>'
            yield tables.format_table(header, rows)
        if self._model.definitions:
            yield "<h2>Variables</h2>"
            yield tables.tabulate_variables(self._model, self._variables)
        yield "<h2>Steps and their evidence</h2>"
        yield tables.tabulate_steps(self._model)
        yield "<h2>Sources</h2>"
        yield tables.tabulate_sources(self._model)


def _format_phase(phase: Phase, figures: Sequence[str]) -> str:
    heading = f"<h3>{escape(phase.title)} <small>{escape(phase.remark)}</small></h3>\n"
    return (
        f'<div class="phase">{heading if phase.title else ""}'
        f'<div class="row" style="--columns:{2 if len(figures) == 4 else min(len(figures), 3)}">\n'
        + "\n".join(figures)
        + "\n</div></div>"
    )


def write_dossier(model: Model, path: FilePath, title: str = "Dossier") -> None:
    """Write the dossier of every hypothesis in every period, whole or not at all.

    Raises SpoliaError if the file cannot be written.
    """
    write_atomically(path, Dossier(model).format_html(title))
