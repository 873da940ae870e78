"""Operators on users' rules: using a text block or the folder, and opening a model's own."""

# mypy: disable-error-code="valid-type"
from __future__ import annotations

from typing import Any

import bpy
from bpy.types import Mesh

from ..addon.user_rules import rule_offers, rule_sources, rule_updates
from ..kernel.base.errors import SpoliaError
from .base import HistoryOperator, SpoliaOperator, declare_text, poll_that


class RulesOperator(SpoliaOperator):
    """Without the option "REGISTER" it is never redone, so it may replace other operators."""

    def report_rebuilds(self, rebuilt: rule_updates.Rebuilt) -> None:
        for mesh, before in rebuilt.items():
            self.report_rebuild(mesh, before)

    def report_block(self, news: str, block: Any) -> None:
        rule_sources.show_block(block)
        self.report({"INFO"}, f"{news}: see '{block.name}' in the Text Editor")


class SPOLIA_OT_use_rules(RulesOperator):
    """Check a text block's rules, offer them as operations, and rebuild the steps that use them"""

    bl_idname = "spolia.use_rules"
    bl_label = "Use Rules"

    text: declare_text("Text", "The text block. By default, the one in the Text Editor")

    def carry_out(self, context: Any) -> None:
        block = bpy.data.texts.get(self.text) if self.text else getattr(context, "edit_text", None)
        if block is None:
            raise SpoliaError(f"there is no text block '{self.text}'")
        source, rebuilt = rule_updates.use_block(block)
        self.report_rebuilds(rebuilt)
        if not rebuilt:
            rules = rule_sources.load_operations((source.adapt_text(None),)).values()
            self.report({"INFO"}, f"In the menus: {', '.join(each.title for each in rules)}")


class SPOLIA_OT_reload_rules(RulesOperator):
    """Read the rules folder again, and rebuild the steps that use its rules"""

    bl_idname = "spolia.reload_rules"
    bl_label = "Reload Folder"

    @classmethod
    def poll(cls, context: Any) -> bool:
        advice = "Choose a rules folder in the add-on's preferences"
        return poll_that(cls, rule_sources.find_folder_path() is not None, advice)

    def carry_out(self, context: Any) -> None:
        faults, rebuilt = rule_updates.reload_folder()
        self.report_rebuilds(rebuilt)
        for fault in faults:
            self.report({"ERROR"}, fault)


class SPOLIA_OT_new_rules(RulesOperator):
    """Start a text block with a small rule to build on"""

    bl_idname = "spolia.new_rules"
    bl_label = "New Rule"

    def carry_out(self, context: Any) -> None:
        name, block = rule_updates.add_example_block()
        self.report_block(f"Made the rule {name}", block)


class _OnKeptRule(RulesOperator, HistoryOperator):
    rule: declare_text(
        "Rule", "One of the model's rules. By default, the active step's, or the newest"
    )


class SPOLIA_OT_open_rules(_OnKeptRule):
    """Open the model's copy of a rule as a text block, to read or edit it"""

    bl_idname = "spolia.open_rules"
    bl_label = "Open as Text"

    def carry_out(self, context: Any) -> None:
        kept = rule_offers.require_kept(context.object.data, self.rule)
        block = rule_updates.open_kept_rule(context.object.data, kept)
        self.report_block(f"Opened {kept.operation.name}", block)


class SPOLIA_OT_take_rule(_OnKeptRule):
    """Replace the model's copy of a rule with the one of that name in a text block or the folder"""

    bl_idname = "spolia.take_rule"
    bl_label = "Take Written Rule"

    def change(self, context: Any, mesh: Mesh) -> None:
        rule_updates.replace_kept_rule(mesh, rule_offers.require_kept(mesh, self.rule))
