"""Users' rules in the interface: the Rules panel, the Text Editor's button and the preferences."""

from __future__ import annotations

from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import AddonPreferences

from ..base.attachments import listen, register_classes
from ..base.registry import find_registry
from ..user_rules import rule_offers, rule_sources
from .widgets import Sidebar, draw_text


def _on_new_folder(_preferences: Any, _context: Any) -> None:
    rule_sources.keep_folder(rule_sources.read_folder())
    find_registry().announce_rules()


class SpoliaPreferences(AddonPreferences):
    bl_idname = rule_sources.ADD_ON

    if not TYPE_CHECKING:
        rules_folder: bpy.props.StringProperty(
            name="Rules Folder",
            description="The rules of its .toml files become operations",
            subtype="DIR_PATH",
            update=_on_new_folder,
        )

    def draw(self, context: Any) -> None:
        self.layout.prop(self, "rules_folder")
        _draw_folder(self.layout, context)


def _draw_folder(layout: Any, context: Any) -> None:
    if rule_sources.find_folder_path() is not None:
        layout.operator("spolia.reload_rules", icon="FILE_REFRESH")
        for fault in rule_sources.find_last_folder().faults:
            draw_text(layout.box(), context, f"Not read: {fault}", "ERROR")


def _holds_rules(block: Any) -> bool:
    return rule_sources.KEY in block or (
        not block.name.endswith(".py") and "[[rule]]" in block.as_string()
    )


class SPOLIA_PT_rules(Sidebar):
    bl_label = "Rules"
    bl_order = 4
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator("spolia.learn_operation", icon="LIGHT")
        layout.operator("spolia.new_rules", icon="ADD")
        for block in filter(_holds_rules, bpy.data.texts):
            row = layout.row(align=True)
            row.label(text=block.name, icon="TEXT", translate=False)
            row.operator("spolia.use_rules").text = block.name
        _draw_folder(layout, context)
        model = rule_offers.find_rule_model(getattr(context.object, "data", None))
        if model is None:
            return
        layout.label(text="Kept in this model:")
        written = rule_offers.list_written(model)
        for name, offer in rule_offers.build_offers(model.rules).items():
            row, rule = layout.row(align=True), offer.operation.name
            row.label(text=offer.operation.title, translate=False)
            row.operator("spolia.open_rules").rule = rule
            if name in written and rule_offers.differs(offer, written[name]):
                text = f"Take from {written[name].origin}"
                layout.operator("spolia.take_rule", text=text, icon="IMPORT").rule = rule


def _draw_in_text_editor(header: Any, context: Any) -> None:
    block = context.space_data.text
    if block is not None and _holds_rules(block):
        header.layout.operator("spolia.use_rules", icon="MOD_BUILD").text = block.name


def _draw_in_object_menu(menu: Any, _context: Any) -> None:
    menu.layout.separator()
    menu.layout.operator_context = "INVOKE_REGION_WIN"
    menu.layout.operator("spolia.learn_operation", icon="MOD_BUILD")


def attach(stack: ExitStack) -> None:
    register_classes(stack, (SpoliaPreferences, SPOLIA_PT_rules))
    types: Any = bpy.types
    listen(stack, _draw_in_text_editor, types.TEXT_MT_editor_menus)
    listen(stack, _draw_in_object_menu, types.VIEW3D_MT_object)
