"""Operators on users' rules: using a text block or the folder, and opening a model's own."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Mesh

from ..addon.base.registry import find_registry
from ..addon.base.rule_names import operator_name
from ..addon.edit.transaction import edit_mesh
from ..addon.store import storage
from ..addon.user_rules import rule_offers, rule_sources, rule_updates
from ..addon.user_rules.rule_sources import RuleSource
from ..kernel.base.errors import SpoliaError
from .base import HistoryOperator, SpoliaOperator

_EXAMPLE = """\
# Edit this, then press Use Rules.
[[rule]]
name = "spike"
description = "Raise a face to a point"
left = "n0<0,1,3>*"
right = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
parameters.height = { default = 1.0, min = 0, unit = "length" }
position.n2 = "middle(position<0,1>(n0)) + height * normal(n0)"
"""


class RulesOperator(SpoliaOperator):
    # Without "REGISTER" it is never redone, so it may replace other operators.
    bl_options = {"UNDO"}

    def follow(self, sources: Iterable[RuleSource]) -> int:
        rebuilt = rule_updates.follow(sources)
        for mesh, before in rebuilt.items():
            self.report_rebuild(mesh, before)
        return len(rebuilt)

    def finish(self) -> None:
        storage.make_undoable()
        find_registry().announce_rules(may_replace=True)

    def show(self, context: Any, block: Any, news: str = "") -> None:
        """In a Text Editor, if one is open."""
        areas = (area for each in context.window_manager.windows for area in each.screen.areas)
        editor = next((area for area in areas if area.type == "TEXT_EDITOR"), None)
        if editor is not None:
            editor.spaces.active.text = block
            editor.spaces.active.top = max(0, block.current_line_index - 10)
        if news:
            self.report({"INFO"}, f"{news}: see '{block.name}' in the Text Editor")


class SPOLIA_OT_use_rules(RulesOperator):
    """Check a text block's rules, offer them as operations, and rebuild the steps that use them"""

    bl_idname = "spolia.use_rules"
    bl_label = "Use Rules"

    text: StringProperty(
        name="Text",
        description="The text block. By default, the one in the Text Editor",
        options={"SKIP_SAVE"},
    )

    def carry_out(self, context: Any) -> None:
        block = bpy.data.texts.get(self.text) if self.text else getattr(context, "edit_text", None)
        if block is None:
            raise SpoliaError(f"there is no text block '{self.text}'")
        if not block.is_editable:
            raise SpoliaError(f"'{block.name}' is linked from another file; make it local first")
        try:
            source = rule_sources.of_block(block).edited(block.as_string())
        except SpoliaError as error:
            if line := re.match(rf"{re.escape(block.name)}, line (\d+)", str(error)):
                block.cursor_set(int(line[1]) - 1)
                self.show(context, block)
            raise SpoliaError(f"in {error}") from None
        count = self.follow([source])
        rule_sources.keep_in_block(block, source)
        self.finish()
        if not count:
            self.report({"INFO"}, f"In the menus: {', '.join(_titles(source))}")


def _titles(source: RuleSource) -> list[str]:
    return [each.title for each in rule_sources.operations_of((source.text_for(None),)).values()]


class SPOLIA_OT_reload_rules(RulesOperator):
    """Read the rules folder again, and rebuild the steps that use its rules"""

    bl_idname = "spolia.reload_rules"
    bl_label = "Reload Folder"

    @classmethod
    def poll(cls, context: Any) -> bool:
        if rule_sources.folder_path() is None:
            cls.poll_message_set("Choose a rules folder in the add-on's preferences")
            return False
        return True

    def carry_out(self, context: Any) -> None:
        found = rule_sources.read_folder()
        self.follow(found.sources.values())
        rule_sources.keep_folder(found)
        self.finish()
        for fault in found.faults:
            self.report({"ERROR"}, fault)


class SPOLIA_OT_new_rules(RulesOperator):
    """Start a text block with a small rule to build on"""

    bl_idname = "spolia.new_rules"
    bl_label = "New Rule"

    def carry_out(self, context: Any) -> None:
        offered, name, number = rule_offers.on_offer(), "spike", 1
        while name in offered:
            name = f"spike_{(number := number + 1)}"
        block = rule_sources.new_block(name, _EXAMPLE.replace('"spike"', f'"{name}"'))
        self.finish()
        self.show(context, block, f"Made the rule {name}")


class _OnKeptRule(RulesOperator, HistoryOperator):
    rule: StringProperty(
        name="Rule",
        description="One of the model's rules. By default, the active step's, or the newest",
        options={"SKIP_SAVE"},
    )

    def kept(self, mesh: Mesh) -> rule_offers.Offer:
        offers = rule_offers.offers_of(storage.cached(mesh).stored.rules).values()
        by_name = {each.operation.name: each for each in offers}
        step = storage.active_step(mesh)
        names = [self.rule] if self.rule else [step and step.operation, *reversed(by_name)]
        for name in names:
            if name in by_name:
                return by_name[name]
        raise SpoliaError(f"this model keeps no rule {self.rule}".rstrip())


class SPOLIA_OT_open_rules(_OnKeptRule):
    """Open the model's copy of a rule as a text block, to read or edit it"""

    bl_idname = "spolia.open_rules"
    bl_label = "Open as Text"

    def carry_out(self, context: Any) -> None:
        offer = self.kept(context.object.data)
        model = storage.cached(context.object.data).stored
        for block in rule_sources.blocks():
            source = rule_sources.of_block(block)
            if source.text and source.text_for(model) == offer.text:
                break
        else:
            block = rule_sources.new_block(offer.operation.name, offer.text)
            self.finish()
        self.show(context, block, f"Opened {offer.operation.name}")


class SPOLIA_OT_take_rule(_OnKeptRule):
    """Replace the model's copy of a rule with the one of that name in a text block or the folder"""

    bl_idname = "spolia.take_rule"
    bl_label = "Take Written Rule"

    def change(self, context: Any, mesh: Mesh) -> None:
        operation = self.kept(mesh).operation
        offer = rule_offers.written(storage.cached(mesh).stored).get(operator_name(operation))
        if offer is None:
            raise SpoliaError(f"no text block in use, and no file, has a rule {operation.name}")
        with edit_mesh(mesh) as model:
            model.use_rules(offer.text, offer.origin)
        self.finish()


CLASSES = (
    SPOLIA_OT_use_rules,
    SPOLIA_OT_reload_rules,
    SPOLIA_OT_new_rules,
    SPOLIA_OT_open_rules,
    SPOLIA_OT_take_rule,
)
