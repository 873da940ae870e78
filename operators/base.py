"""What all the operators share: polling, tooltips, the file browser, and reporting errors."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Mesh, Operator

from ..addon.edit.objects import has_history
from ..addon.store import storage
from ..addon.store.history_cache import Report
from ..kernel.base.errors import SpoliaError

_MOST_REPORTS = 3


def poll_that(operator: Any, condition: object, advice: str) -> bool:
    """Return whether the condition holds. If not, the advice shows in the operator's tooltip."""
    if not condition:
        operator.poll_message_set(advice)
    return bool(condition)


def describe_by(name: str, items: tuple[tuple[str, str, str], ...]) -> Any:
    """Return a `description` method that gives that of the item chosen in an enum property."""
    descriptions = {key: description for key, _, description in items}
    return classmethod(lambda _cls, _context, properties: descriptions[getattr(properties, name)])


def declare_text(name: str, description: str = "", *, hidden: bool = False, **more: Any) -> Any:
    """Return a text property that is not remembered from one call to the next."""
    options: Any = {"SKIP_SAVE", "HIDDEN"} if hidden else {"SKIP_SAVE"}
    return StringProperty(name=name, description=description, options=options, **more)


def fill_unset(operator: Operator, values: dict[str, Any]) -> None:
    """Give these values to the properties that neither the user nor a script has set."""
    for name, value in values.items():
        if not operator.properties.is_property_set(name):
            setattr(operator.properties, name, value)


class SpoliaOperator(Operator):
    """Turns a SpoliaError from `carry_out` into an error report."""

    bl_options = {"UNDO"}

    def carry_out(self, context: Any) -> None:
        """Do the operator's work. Raise SpoliaError to cancel it with a message."""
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
        entry = storage.read_entry(mesh)
        troubles = [
            f"Step {step} ({entry.stored.step(step).operation}) {report.status}: {report.message}"
            for step, report in storage.read_reports(mesh).items()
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
        advice = "The active object has no history; use Start from Mesh"
        return poll_that(cls, has_history(context.object), advice)

    def change(self, context: Any, mesh: Mesh) -> None:
        """Edit the active object's mesh. Steps that go wrong by it are reported afterwards."""
        raise NotImplementedError

    def carry_out(self, context: Any) -> None:
        mesh = context.object.data
        before = storage.read_reports(mesh)
        self.change(context, mesh)
        self.report_rebuild(mesh, before)


class SaveOperator(HistoryOperator):
    """Asks for a file's name in the file browser."""

    bl_options = set()

    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"SKIP_SAVE"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def add_suffix(self, path: str) -> str:
        """Return the path with a suffix that fits what is saved."""
        raise NotImplementedError

    def invoke(self, context: Any, event: Any) -> set[Any]:
        self.filepath = self.add_suffix(self.filepath or bpy.path.clean_name(context.object.name))
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Any) -> bool:
        """Complete the name in the file browser, which can then warn of overwriting."""
        old = self.filepath
        if bpy.path.basename(old):
            self.filepath = self.add_suffix(old)
        return self.filepath != old

    def require_path(self) -> str:
        if not bpy.path.basename(self.filepath):
            raise SpoliaError("give the file a name")
        return bpy.path.abspath(self.filepath)
