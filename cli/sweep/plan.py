"""Reading and checking all that a sweep is given, before anything is written."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...kernel.base.errors import SpoliaError
from ...kernel.base.text import read_text
from ...kernel.history.variables import clean_name
from ..base.console import prefix_errors
from ..base.source import Source
from ..base.view import View, read_view
from ..encoders import check_format, warn_of_idle_flags, warn_of_losses
from ..mesh_files.obj import list_material_libraries
from ..readers import read_model_argument
from .ledger import LEDGER
from .rows import Rows
from .summary import CONTACT_SHEET, SUMMARY


@dataclass(frozen=True)
class SweepPlan:
    source: Source
    table: Path
    rows: Rows
    total: int
    folder: Path
    suffixes: list[str]
    """The suffixes of a row's files. The summary names the file of the first."""
    inputs: list[Path]
    """The files that are read, which nothing may replace."""
    jobs: int
    scheduler: str | None
    is_forced: bool
    for_excel: bool
    any_version: bool
    """Whether a .blend is replaced whichever Blender it is from."""


def plan_sweep(arguments: argparse.Namespace) -> SweepPlan:
    """Read the model and the table. Raises SpoliaError for any fault but one in a row's cells."""
    folder, inputs = arguments.folder, [arguments.model, arguments.table, *arguments.rules]
    inputs += list_material_libraries(arguments.model)
    suffixes = [f".{each}" for each in dict.fromkeys(arguments.formats or ["obj"])]
    for suffix in suffixes:
        check_format(folder / f"*{suffix}")
    warn_of_idle_flags(arguments, suffixes)
    suffixes += [".png"] * arguments.render
    if folder.exists() and not folder.is_dir():
        raise SpoliaError(f"{folder}: cannot write: it is not a folder")
    for name in (SUMMARY, LEDGER, *[CONTACT_SHEET] * arguments.render):
        check_replaceable(folder / name, inputs)

    view = read_view(arguments)
    source = read_model_argument(arguments)
    defaults = _read_defaults(source, view)
    source = replace(source, view=View(color_by=view.color_by, mesh_options=view.mesh_options))
    if arguments.table.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise SpoliaError(f"{arguments.table}: this is a workbook; save its sheet as CSV")
    text = read_text(arguments.table)
    with prefix_errors(arguments.table):
        rows = Rows(text, source.model, defaults)
        if not (total := rows.count()):
            raise SpoliaError("the table has no rows under its header")
    warn_of_losses(source, suffixes)
    return SweepPlan(
        source,
        arguments.table,
        rows,
        total,
        folder,
        suffixes,
        inputs,
        jobs=arguments.jobs or 1,
        scheduler=arguments.scheduler,
        is_forced=arguments.force,
        for_excel=arguments.excel,
        any_version=arguments.any_version,
    )


def _read_defaults(source: Source, view: View) -> dict[str, Any]:
    """Return the options as arguments of `Model.evaluate`, once it has accepted them."""
    hypothesis = view.hypotheses[0] if view.hypotheses else None
    with prefix_errors(source.path):
        variables = {clean_name(name): each for name, each in (view.variables or {}).items()}
        given = {"variables": variables or None, "year": view.year, "hypothesis": hypothesis}
        defaults: dict[str, Any] = {key: each for key, each in given.items() if each is not None}
        if defaults:
            source.model.evaluate(**defaults)
    return defaults


def check_replaceable(path: Path, inputs: Sequence[Path]) -> None:
    """Raise SpoliaError if a path is a link, a folder, or one of the files that are read."""
    if path.is_symlink():
        raise SpoliaError(f"{path}: cannot write: it is a link, which may lead out of the folder")
    if path.is_dir():
        raise SpoliaError(f"{path}: cannot write: it is a folder")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise SpoliaError(f"{path}: cannot write: the sweep reads that file")
