"""The rows of a sweep and what has been built of them, kept on disk so that memory stays level.

The table `built` lasts from run to run, and SQLite keeps it whole whenever the process is killed.
"""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ...kernel.base.errors import SpoliaError
from .names import fold_stem, make_safe_stem
from .rows import Row
from .worker import Task, refuse_row

LEDGER = ".spolia-sweep"

_TABLES = """
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    PRAGMA cache_size = -256;
    PRAGMA temp.cache_size = -256;
    PRAGMA temp.journal_mode = OFF;
    BEGIN EXCLUSIVE;
    CREATE TABLE IF NOT EXISTS built (stem TEXT PRIMARY KEY, receipt TEXT);
    CREATE TEMP TABLE stems (folded TEXT PRIMARY KEY, line INTEGER UNIQUE, copies INTEGER);
    CREATE TEMP TABLE rows (line INTEGER PRIMARY KEY, stem TEXT, row TEXT, figures TEXT);
    CREATE TEMP TABLE tasks (batch TEXT, line INTEGER, stem TEXT, view TEXT);
    COMMIT;
"""


class Receipt(NamedTuple):
    """What a run has built for a row, by which a later run tells whether it can be kept."""

    key: str
    """A digest of all that the files were made from."""
    figures: dict[str, Any]
    digests: dict[str, str]
    """The digest of each file, by suffix."""
    versions: dict[str, str] = {}
    """The version of Spolia that made each file, by suffix."""


class Ledger:
    """The rows, queue and figures of this run, by line; and the receipts of all runs, by stem."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._sql = database.execute

    def enter(self, rows: Iterable[Row]) -> Iterator[tuple[Row, str]]:
        """Store each row, and yield it with a file stem that no other row has.

        A name that is safe as it was typed comes before any derived one, so `rows` is read twice.
        """
        for row in rows:
            if make_safe_stem(row.name) == row.name:
                self._claim(row.name, row.line)
        for row in rows:
            stem = base = make_safe_stem(row.name)
            while not self._claim(stem, row.line):
                folded = fold_stem(base)
                self._sql("UPDATE stems SET copies = copies + 1 WHERE folded = ?", [folded])
                copies = self._fetch("SELECT copies FROM stems WHERE folded = ?", folded)
                stem = f"{base}-{copies}"
            self._sql("INSERT INTO rows VALUES (?, ?, ?, NULL)", (row.line, stem, json.dumps(row)))
            yield row, stem

    def _claim(self, stem: str, line: int) -> bool:
        """Take a stem for a line if it is free, and tell whether that line has it."""
        self._sql("INSERT OR IGNORE INTO stems VALUES (?, ?, 1)", (fold_stem(stem), line))
        return bool(self._fetch("SELECT line FROM stems WHERE folded = ?", fold_stem(stem)) == line)

    def queue(self, task: Task, batch: str) -> None:
        self._sql("INSERT INTO tasks VALUES (?, ?, ?, ?)", (batch, *task))

    def read_tasks(self) -> Iterator[Task]:
        """Return the queue, batch by batch."""
        return map(Task._make, self._sql("SELECT line, stem, view FROM tasks ORDER BY batch, line"))

    def keep_figures(self, line: int, figures: dict[str, Any]) -> None:
        self._sql("UPDATE rows SET figures = ? WHERE line = ?", (json.dumps(figures), line))

    def read_row(self, line: int) -> Row:
        return Row(*json.loads(self._fetch("SELECT row FROM rows WHERE line = ?", line)))

    def read_results(self) -> Iterator[tuple[Row, dict[str, Any]]]:
        """Yield the rows in the table's order, with their figures."""
        for row, figures in self._sql("SELECT row, figures FROM rows ORDER BY line"):
            unbuilt, _ = refuse_row("the sweep stopped before this row")
            yield Row(*json.loads(row)), json.loads(figures) if figures else unbuilt

    def read_receipt(self, stem: str) -> Receipt | None:
        try:
            return Receipt(
                *json.loads(self._fetch("SELECT receipt FROM built WHERE stem = ?", stem))
            )
        except (TypeError, ValueError):
            return None

    def keep_receipt(self, stem: str, receipt: Receipt) -> None:
        self._sql("REPLACE INTO built VALUES (?, ?)", (stem, json.dumps(receipt)))

    def _fetch(self, query: str, key: Any) -> Any:
        """Return the first value that a query finds, or None."""
        return (self._sql(query, [key]).fetchone() or [None])[0]


@contextmanager
def open_ledger(folder: Path) -> Iterator[Ledger]:
    """Open a folder's ledger, which also keeps other sweeps out. A damaged one is begun afresh.

    Raises SpoliaError if another sweep has it open, or if SQLite fails within the block.
    """
    path = folder / LEDGER
    try:
        try:
            database = _connect(path)
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError:
            path.unlink()
            database = _connect(path)
        with closing(database):
            yield Ledger(database)
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
            raise SpoliaError(f"{folder}: another sweep is writing there") from None
        raise SpoliaError(f"{path}: cannot keep the record of the sweep: {error}") from None


def _connect(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=1, isolation_level=None)
    try:
        database.executescript(_TABLES)
    except BaseException:
        database.close()
        raise
    return database
