"""One run of a sweep: what is left to build, who builds it, and what becomes of each row."""

from __future__ import annotations

import json
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from ...kernel.base.errors import SpoliaError, show
from ...kernel.base.text import write_atomically
from .cluster import Cluster, connect
from .ledger import Ledger, open_ledger
from .outputs import Outputs
from .plan import SweepPlan
from .processes import Processes
from .progress import Progress
from .summary import CONTACT_SHEET, SUMMARY, format_contact_sheet, format_summary
from .worker import Builder, Replies, Reply, Task, encode_job, refuse_row


@contextmanager
def _survive_broken_pipes() -> Iterator[None]:
    """Ignore SIGPIPE. Blender's program, unlike Python, dies on writing to a dead worker."""
    if sys.platform == "win32" or signal.getsignal(signal.SIGPIPE) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGPIPE, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)


@_survive_broken_pipes()
def run_sweep(plan: SweepPlan) -> tuple[Progress, list[Path]]:
    """Build the rows that are not there yet, and write the summary and any contact sheet.

    Returns how the rows fared, and the paths of those reports. If the workers or the scheduler are
    lost midway, it warns, and still reports on every row.
    """
    progress, headings = Progress(plan.total), plan.rows.headings
    with nullcontext() if plan.scheduler is None else connect(plan.scheduler) as client:
        plan.folder.mkdir(parents=True, exist_ok=True)
        with open_ledger(plan.folder) as ledger:
            if plan.rows.free_text:
                names = ", ".join(map(show, plan.rows.free_text))
                progress.warn(f"{plan.table}: carried into the summary as text, not used: {names}")
            _Sweep(plan, ledger, progress).run(client)
            lines = format_summary(headings, ledger.read_results(), for_excel=plan.for_excel)
            reports = {plan.folder / SUMMARY: lines}
            if ".png" in plan.suffixes:
                title = f"{plan.source.path.name}: {plan.table.name}"
                lines = format_contact_sheet(title, headings, ledger.read_results())
                reports[plan.folder / CONTACT_SHEET] = lines
            for path, lines in reports.items():
                write_atomically(path, (line.encode(errors="replace") for line in lines))
    return progress, list(reports)


class _Sweep:
    def __init__(self, plan: SweepPlan, ledger: Ledger, progress: Progress) -> None:
        self._plan, self._ledger, self._progress = plan, ledger, progress
        self._outputs = Outputs(plan, ledger)

    def run(self, client: Any) -> None:
        """Build and record every row that can be. `client` is that of a Dask cluster, or None."""
        count = self._queue()
        if not count:
            return
        try:
            with closing(self._build_rows(count, client)) as replies:
                for task, reply in replies:
                    self._record(task, self._outputs.store(task, self._complete(task, reply)))
                    self._progress.advance()
        except SpoliaError as error:  # The rows built so far still deserve their summary.
            self._progress.warn(str(error))
        finally:
            self._progress.clear()

    def _queue(self) -> int:
        """Record the rows that are faulty or already built, queue the rest, and count those."""
        count = 0
        for row, stem in self._ledger.enter(self._plan.rows):
            task = Task(row.line, stem, json.dumps(row.view, sort_keys=True))
            if row.fault:
                self._record(task, self._outputs.store(task, refuse_row(row.fault)))
            elif not self._plan.is_forced and (figures := self._outputs.find_built(task)):
                self._progress.kept += 1
                self._record(task, figures)
            else:
                # Rows with the same steps come together, as then only positions are computed anew.
                year = row.view.get("year") or 0
                self._ledger.queue(task, f"{row.view.get('hypothesis')} {year + 10**8:09}")
                count += 1
        return count

    def _build_rows(self, count: int, client: Any) -> Replies:
        plan, tasks = self._plan, self._ledger.read_tasks()
        if client is None and plan.jobs == 1:
            builder = Builder(plan.source, plan.folder, plan.suffixes)
            return ((task, builder.build(task)) for task in tasks)
        job = encode_job(plan.source, plan.folder, plan.suffixes)
        if client is None:
            return Processes(job, self._progress, min(plan.jobs, count)).build_rows(tasks, count)
        return Cluster(job, self._progress, client).build_rows(tasks, count)

    def _complete(self, task: Task, reply: Reply) -> Reply:
        """Quote the cell at fault, or make the files that a worker without Blender has left out."""
        plan, (figures, files) = self._plan, reply
        if figures["status"] == "error":
            row = self._ledger.read_row(task.line)
            return refuse_row(plan.rows.explain_refusal(row, figures["message"]))
        missing = [suffix for suffix in plan.suffixes if suffix not in files]
        if not missing:
            return reply
        own, others = Builder(plan.source, plan.folder, missing).build(task)
        # The worker's dart limit may be lower than that of this process.
        return figures if others and figures["is_limited"] else own, others and files | others

    def _record(self, task: Task, figures: dict[str, Any]) -> None:
        self._ledger.keep_figures(task.line, figures)
        self._progress.statuses[figures["status"]] += 1
        if figures["status"] != "ok":
            name = self._ledger.read_row(task.line).name
            where = f"{self._plan.table}: line {task.line}, {name!r:.70}"
            self._progress.warn(f"{where}: {figures['message']}")
