"""`spolia compare`: list what differs between hypotheses, and draw them side by side."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from ..kernel.base.errors import SpoliaError
from ..kernel.base.text import write_together
from ..kernel.history.dates import format_year
from ..kernel.model import Model
from ..kernel.reports.legends import LegendEntry, build_legend, list_entries
from ..kernel.reports.pictures.contact_sheet import Panel, draw_contact_sheet
from . import blender
from .base.console import prefix_errors, say, say_written, warn_of_troubles
from .base.view import add_view_arguments, read_view
from .destinations import add_outputs_argument, check_destinations, check_suffix
from .readers import add_model_argument, read_model_argument

HELP = "list what differs between a model's hypotheses, and draw them side by side"
_SUFFIXES = (".png", ".svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_outputs_argument(parser, "draw them in FILE (.svg, or .png with Blender); may be repeated")
    add_view_arguments(parser, several=True, colors=True)


def run(arguments: argparse.Namespace) -> int:
    view, outputs = read_view(arguments), arguments.outputs
    for path in outputs:
        check_suffix(path, "picture", _SUFFIXES)
        if path.suffix.lower() == ".png":
            blender.require(path)
    check_destinations(outputs, arguments.model)

    model = read_model_argument(arguments).model
    with prefix_errors(arguments.model):
        if not model.hypotheses:
            raise SpoliaError("it has no hypothesis to compare")
        comparison = model.compare(view.hypotheses, year=view.year, variables=view.variables)
    panels = [Panel(each.label, each.result, each.result.colors) for each in comparison]
    entries: list[LegendEntry] = []
    if view.color_by:
        panels, entries = _color_panels(model, panels, view.color_by)
    write_together([(path, _draw(panels, entries, path)) for path in outputs])

    troubles = [f"{each.label}: {trouble}" for each in comparison for trouble in each.troubles]
    status = warn_of_troubles(arguments.model, troubles)
    if comparison.year is not None:
        say(f"In {format_year(comparison.year)}:")
    say(str(comparison))
    say_written(outputs)
    return status


def _color_panels(
    model: Model, panels: Sequence[Panel], by: str
) -> tuple[list[Panel], list[LegendEntry]]:
    """Return the panels in the colors of their evidence, and one legend for all."""
    keys = [build_legend(model, panel.result, by) for panel in panels]
    used = {entry for key in keys for entry in key.entries}
    colored = [panel._replace(colors=key.colors) for panel, key in zip(panels, keys, strict=True)]
    return colored, [entry for entry in list_entries(model, by).values() if entry in used]


def _draw(panels: Sequence[Panel], entries: Sequence[LegendEntry], path: Path) -> bytes | str:
    if path.suffix.lower() == ".svg":
        return draw_contact_sheet(panels, entries)
    with blender.open_session(path):
        from .blender.lineup import render

        return render(panels, entries)
