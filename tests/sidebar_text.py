"""Drawing the sidebar without a window."""

from types import SimpleNamespace

from blender_fixtures import bpy, internal

ICONS = bpy.types.UILayout.bl_rna.functions["label"].parameters["icon"].enum_items.keys()


class Layout:
    """Stands in for a layout, which needs a window. It checks names and records what is shown."""

    def __init__(self, context):
        self.context, self.shown, self.fields = context, [], []

    def row(self, **_):
        return self

    column = box = grid_flow = row

    def label(self, text="", icon="NONE", **_):
        assert icon in ICONS
        self.shown.append(text.strip())

    def operator(self, name, text=None, icon="NONE", **_):
        group, operator = name.split(".")
        label = getattr(getattr(bpy.ops, group), operator).get_rna_type().name
        self.label(label if text is None else text, icon)
        return SimpleNamespace()

    def operator_menu_enum(self, name, _property, text):
        self.operator(name, text)

    def prop(self, owner, name, text=None, **_):
        title = owner.bl_rna.properties[name].name
        self.fields.append((owner, name))
        self.label(owner.label if name == "label" else title if text is None else text)

    def operator_enum(self, name, field):
        properties = getattr(bpy.ops.spolia, name.split(".")[1]).get_rna_type().properties
        self.shown += [item.name for item in properties[field].enum_items]

    def prop_search(self, owner, name, data, collection, **_):
        self.prop(owner, name)
        self.label(f"among {data.bl_rna.properties[collection].name}")

    def separator(self):
        pass

    def menu(self, name, icon="NONE", **_):
        menu = getattr(bpy.types, name)
        self.label(f"[{menu.bl_label}]", icon)

    def template_list(self, name, _id, owner, items, view, active, rows):
        for index, row in enumerate(getattr(owner, items)[:rows]):
            draw = getattr(bpy.types, name).draw_item
            draw(None, self.context, self, owner, row, 0, view, active, index)


def sidebar():
    """All the text in the sidebar."""
    return " ".join(filter(None, drawn_sidebar().shown))


def drawn_sidebar():
    names = ("object", "mode", "preferences", "window_manager", "scene")
    context = SimpleNamespace(**{name: getattr(bpy.context, name) for name in names})
    context.region = SimpleNamespace(width=280)
    layout, drawn = Layout(context), {None}
    for panel in internal("addon.ui.panels").CLASSES:
        if not issubclass(panel, bpy.types.Panel):
            continue
        if getattr(panel, "bl_parent_id", None) not in drawn:
            continue
        if not hasattr(panel, "poll") or panel.poll(context):
            drawn.add(panel.__name__)
            if "draw_header_preset" in vars(panel):
                panel.draw_header_preset(SimpleNamespace(layout=layout), context)
            panel.draw(SimpleNamespace(layout=layout), context)
    return layout
