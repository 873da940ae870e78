"""What all the operators share: polling, and telling the user what went wrong."""

from __future__ import annotations

from typing import Any

from bpy.types import Mesh, Operator

from ..addon.edit.objects import has_history
from ..addon.store import storage
from ..addon.store.history_cache import Report
from ..kernel.base.errors import SpoliaError

_MOST_REPORTS = 3


class SpoliaOperator(Operator):
    """Turns a SpoliaError from `carry_out` into an error report."""

    bl_options = {"REGISTER", "UNDO"}

    def carry_out(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[Any]:
        try:
            self.carry_out(context)
        except SpoliaError as error:
            return self.refuse(error)
        finally:
            for area in context.screen.areas if context.screen else ():
                area.tag_redraw()
        return {"FINISHED"}

    def refuse(self, error: SpoliaError) -> set[Any]:
        message = str(error)
        self.report({"ERROR"}, message[:1].upper() + message[1:])
        return {"CANCELLED"}

    def report_rebuild(self, mesh: Mesh, before: dict[int, Report]) -> None:
        """Warn of dropped data, and of the steps that have gone wrong since `before`."""
        entry = storage.cached(mesh)
        troubles = [
            f"Step {step} ({entry.stored.step(step).operation}) {report.status}: {report.message}"
            for step, report in storage.reports(mesh).items()
            if report.is_trouble and report != before.get(step)
        ]
        if len(troubles) > _MOST_REPORTS:
            troubles[_MOST_REPORTS:] = [f"and {len(troubles) - _MOST_REPORTS} more"]
        # The status bar shows only the last report.
        warning = "; ".join(filter(None, (*troubles, entry.notice)))
        if warning:
            self.report({"WARNING"}, warning)


class HistoryOperator(SpoliaOperator):
    """Changes the history of the active object."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        if not has_history(context.object):
            cls.poll_message_set("The active object has no history; use Start from Mesh")
            return False
        return True

    def change(self, context: Any, mesh: Mesh) -> None:
        raise NotImplementedError

    def carry_out(self, context: Any) -> None:
        mesh = context.object.data
        before = storage.reports(mesh)
        self.change(context, mesh)
        self.report_rebuild(mesh, before)
