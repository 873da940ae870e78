"""Reading and checking all that a sweep is given, before anything is written."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from pathlib import Path

from ...kernel.errors import SpoliaError
from ...kernel.text import read_text
from ..formats import encoder_for
from ..source import Source, read_source
from .ledger import LEDGER
from .outputs import check_replaceable
from .rows import Rows
from .summary import CONTACT_SHEET, SUMMARY


@dataclass(frozen=True)
class Plan:
    source: Source
    table: Path
    rows: Rows
    total: int
    folder: Path
    suffixes: list[str]
    """Of each row's files. The first is the one that the summary names."""
    inputs: list[Path]
    """The files that are read, which nothing may replace."""
    jobs: int
    scheduler: str | None
    is_forced: bool


def plan_of(arguments: argparse.Namespace) -> Plan:
    folder, inputs = arguments.folder, [arguments.model, arguments.table]
    suffixes = [f".{each}" for each in dict.fromkeys(arguments.formats or ["obj"])]
    suffixes += [".png"] * arguments.render
    for suffix in suffixes:
        encoder_for(folder / f"*{suffix}")
    if folder.exists() and not folder.is_dir():
        raise SpoliaError(f"{folder}: cannot write: it is not a folder")
    for name in (SUMMARY, LEDGER, *[CONTACT_SHEET] * arguments.render):
        check_replaceable(folder / name, inputs)

    source = read_source(arguments.model)
    if arguments.table.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise SpoliaError(f"{arguments.table}: this is a workbook; save its sheet as CSV")
    text = read_text(arguments.table)
    try:
        rows = Rows(text, source.model, {})
        if not (total := rows.count()):
            raise SpoliaError("the table has no rows under its header")
    except SpoliaError as error:
        raise SpoliaError(f"{arguments.table}: {error}") from None
    how = (arguments.jobs or 1, arguments.scheduler, arguments.force)
    return Plan(source, arguments.table, rows, total, folder, suffixes, inputs, *how)
