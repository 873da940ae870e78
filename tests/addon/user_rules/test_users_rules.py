"""Users' rules in Blender: text blocks, the folder, and the rules that models keep."""

import math
from dataclasses import replace
from types import SimpleNamespace

import bpy
import pytest
from blender_fixtures import (
    MODULE,
    ZIP,
    as_bmesh,
    assert_mesh_is_history,
    empty_scene,
    internal,
    measure,
    model_of,
    select,
)
from sidebar_text import Layout, drawn_sidebar

ops = bpy.ops.spolia
TOP = (0.5, 0.5, 1)
SPIKE = """\
[[rule]]
name = "spike"
left = "n0<0,1,3>*"
right = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
parameters.height = { default = 0.3, min = 0, max = 5, unit = "length" }
position.n2 = "middle(position<0,1>(n0)) + height * normal(n0)"
"""
TWICE = SPIKE.replace("+ height", "+ 2 * height").replace("max = 5", "max = 9")
AGE = """\
[[embedding]]
name = "age"
orbit = [0, 1]
default = DEFAULT

[[rule]]
name = "weather"
left = "n0<0,1>*"
right = "n0<0,1>"
parameters.years = { kind = "float" }
age.n0 = "n0.age + years"
"""


def use(text, name="rules.toml"):
    block = bpy.data.texts.get(name) or bpy.data.texts.new(name)
    block.from_string(text)
    return ops.use_rules("EXEC_DEFAULT", True, text=name)


def spiked(spolia, text=SPIKE, name="Spiked"):
    model = spolia.Model()
    model.add("box")
    model.use_rules(text)
    model.add("spike", model.face_at(TOP))
    return internal("addon.edit.objects").create_object(model, name)


def height(name="Spiked"):
    return measure(bpy.data.objects[name])[2]


def fields():
    found = (owner.bl_rna.properties[name] for owner, name in drawn_sidebar().fields)
    return {each.name: each for each in found}


def set_field(obj, parameter, value):
    item, _, field = obj.data.spolia_view.data_path(3, parameter).rpartition(".")
    setattr(obj.data.path_resolve(item), field, value)


def drawn(cls):
    context = SimpleNamespace(object=bpy.context.object, preferences=bpy.context.preferences)
    context.region = SimpleNamespace(width=2000)
    layout = Layout(context)
    cls.draw(SimpleNamespace(layout=layout), context)
    return layout.shown


def reopen(spolia, tmp_path):
    """As on another machine: nothing of the rules is registered."""
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    empty_scene()
    spolia.register()
    assert "spike" not in dir(ops)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))


@pytest.fixture
def folder(spolia, tmp_path):
    addons = bpy.context.preferences.addons
    if not ZIP:
        assert not ops.reload_rules.poll()
        addons.new().module = MODULE
    (tmp_path / "spike.toml").write_text(SPIKE)
    addons[MODULE].preferences.rules_folder = str(tmp_path)
    yield tmp_path
    addons[MODULE].preferences.rules_folder = ""
    if not ZIP:
        addons.remove(addons[MODULE])


def test_a_text_block_gives_an_operator_a_menu_entry_and_fields(box):
    use(SPIKE)
    assert model_of(box).rules == () and drawn(bpy.types.SPOLIA_MT_group_own) == ["Spike"]
    assert "Spike" in drawn(bpy.types.SPOLIA_MT_face)
    select("faces", TOP)
    ops.spike(height=0.6)
    assert measure(box) == (9, 1.2, 1.6) and model_of(box).rules == (SPIKE.strip(),)
    field = fields()["Height"]
    assert (field.hard_min, field.hard_max, field.unit) == (0, 5, "LENGTH")
    set_field(box, "height", 3)
    assert measure(box) == (9, 2, 4)


def test_a_new_rule_works_as_it_is(box):
    ops.new_rules()
    select("faces", TOP)
    ops.spike()
    assert measure(box)[2] == 2


def test_a_rule_without_a_left_side_makes_an_object(spolia):
    use(
        '[[rule]]\nname = "sliver"\nparameters.at = 2\nposition.a = "(0, 0, 0)"\n'
        'position.b = "(at, 0, 0)"\nposition.c = "(at, 0, 0)"\nposition.d = "(0, 0, at)"\n'
        'position.e = "(0, 0, at)"\nposition.f = "(0, 0, 0)"\n'
        'right = "a b c d e f a-0-b b-1-c c-0-d d-1-e e-0-f f-1-a '
        + " ".join(f"{n}-2-{n} {n}-3-{n}" for n in "abcdef")
        + '"'
    )
    assert "Sliver" in drawn(bpy.types.SPOLIA_MT_add)
    ops.sliver()
    bpy.ops.object.mode_set(mode="EDIT")
    ops.sliver(at=3)
    assert measure(bpy.context.object)[::2] == (2, 3)


def test_an_appended_object_brings_its_rule(spolia, tmp_path):
    spiked(spolia)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    empty_scene()
    spolia.register()
    bpy.ops.wm.append(directory=str(tmp_path / "saved.blend" / "Object"), filename="Spiked")
    bpy.context.view_layer.objects.active = bpy.data.objects["Spiked"]
    select("faces", (1, 0.5, 0.5))
    ops.spike()
    assert measure(bpy.context.object)[1] == 1.2 and "Height" in fields()


def test_a_rule_arrives_by_a_script_and_by_an_import(spolia, box, tmp_path):
    with spolia.edit(box) as model:
        model.use_rules(SPIKE)
    select("faces", TOP)
    ops.spike()
    model_of(box).save(tmp_path / "model.json")
    empty_scene()
    assert "spike" not in dir(ops)
    ops.import_model(filepath=str(tmp_path / "model.json"))
    select("faces", (1, 0.5, 0.5))
    ops.spike()
    assert measure(bpy.context.object)[1] == 1.2


def test_keyframes_and_drivers_outlast_an_edit_of_the_rule_and_reopening(spolia, tmp_path):
    use(SPIKE)
    keyed, driven = spiked(spolia).data, spiked(spolia, name="Driven").data
    path = keyed.spolia_view.data_path(2, "height")
    for frame in (1, 3):
        setattr(keyed.spolia_steps["2"], path.rpartition(".")[2], frame)
        keyed.keyframe_insert(path, frame=frame)
    driven.driver_add(driven.spolia_view.data_path(2, "height")).driver.expression = "frame"
    use(TWICE)
    for _ in range(2):
        for frame in (3, 1, 2):
            bpy.context.scene.frame_set(frame)
            assert height() == height("Driven") == 1 + 2 * frame
        reopen(spolia, tmp_path)


def test_operator_and_fields_follow_the_active_objects_rule(spolia):
    first = spiked(spolia)
    second = spiked(spolia, TWICE.replace("height", "rise"), "Other")
    for obj, name, most, volume in ((first, "height", 5, 1.3), (second, "rise", 9, 1.6)):
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.ops.object.select_all(action="DESELECT")
        bpy.context.view_layer.objects.active = obj
        assert fields()[name.title()].hard_max == most
        select("faces", (1, 0.5, 0.5))
        ops.spike(**{name: 0.6})
        assert measure(obj)[1] == volume


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_an_edit_rebuilds_the_models_that_took_the_rule_and_can_be_undone(spolia, mode):
    spiked(spolia, SPIKE.replace("0.3", "0.5"), "Stranger")
    spiked(spolia, name="Twin"), spiked(spolia)
    bpy.ops.ed.undo_push()
    use(SPIKE)
    bpy.ops.object.mode_set("EXEC_DEFAULT", True, mode=mode)
    bpy.ops.ed.undo_push()
    for _ in range(2):
        use(TWICE)
        assert [height(name) for name in ("Spiked", "Twin", "Stranger")] == [1.6, 1.6, 1.5]
        bpy.ops.ed.undo()
        assert height() == height("Twin") == 1.3 and fields()["Height"].hard_max == 5
        assert_mesh_is_history(bpy.data.objects["Spiked"])


def test_a_kept_rule_opens_as_text_and_a_written_one_can_be_taken(spolia):
    spiked(spolia)
    ops.open_rules(), ops.open_rules()
    (block,) = bpy.data.texts
    assert block.as_string() == SPIKE
    use(TWICE, block.name)
    assert height() == 1.6
    use(SPIKE.replace("+ height", "+ 3 * height"))
    assert height() == 1.6 and "Take from rules.toml" in drawn(bpy.types.SPOLIA_PT_rules)
    ops.take_rule(rule="spike")
    assert height() == 1.9


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (SPIKE.replace(" n1-0-n2", ""), 4),
        (SPIKE.replace("height * normal(n0)", "__import__('os').getpid()"), 6),
        ("\n\nimport os", 3),
    ],
)
def test_a_broken_rule_moves_the_cursor_and_changes_nothing(spolia, text, line):
    use(SPIKE)
    obj = spiked(spolia)
    before = model_of(obj).dumps()
    with pytest.raises(RuntimeError, match=f"rules.toml, line {line}"):
        use(text + "\n\n")
    assert bpy.data.texts["rules.toml"].current_line_index == line - 1
    assert model_of(obj).dumps() == before and "spike" in dir(ops)


def test_an_edit_that_one_model_cannot_take_changes_none(spolia):
    use(SPIKE)
    spiked(spolia)
    with spolia.edit(spiked(spolia, name="Tall")) as model:
        model.set(2, height=4)
    with pytest.raises(RuntimeError, match="'Tall'.*at most 2"):
        use(TWICE.replace("max = 9", "max = 2"))
    assert height() == 1.3


def test_a_rule_does_not_bring_along_a_namesake_of_the_models_own(spolia):
    spiked(spolia)
    use(TWICE + SPIKE.replace('"spike"', '"horn"'))
    select("faces", (1, 0.5, 0.5))
    with pytest.raises(RuntimeError, match="together with a rule 'spike'"):
        ops.horn()
    assert height() == 1.3


def test_the_folder_is_offered_and_reloaded(box, folder):
    select("faces", TOP)
    ops.spike()
    (folder / "spike.toml").write_text(TWICE)
    ops.reload_rules()
    assert measure(box)[2] == 1.6
    (folder / "spike.toml").write_text(SPIKE.replace(" n1-0-n2", ""))
    (folder / "horn.toml").write_text(SPIKE.replace("spike", "horn"))
    with pytest.raises(RuntimeError, match="spike.toml, line 4"):
        ops.reload_rules()
    assert measure(box)[2] == 1.6 and "horn" in dir(ops)
    assert "line 4" in " ".join(drawn(bpy.types.SPOLIA_PT_rules))


@pytest.mark.parametrize(
    ("name", "operator"),
    [
        ("Spike", "spike"),
        ("extrude", "own_extrude"),
        ("Extrude", "own_extrude"),
        ("rebuild", "own_rebuild"),
        ("use_rules", "own_use_rules"),
        ("if", "own_if"),
        ("s" * 64, "s" * 41),
    ],
)
def test_any_name_works_and_displaces_nothing(box, name, operator):
    ours = set(dir(ops))
    use(SPIKE.replace("spike", name))
    (new,) = set(dir(ops)) - ours
    assert new.startswith(operator)
    select("faces", (1, 0.5, 0.5))
    getattr(ops, new)()
    use(TWICE.replace("spike", name))
    assert "Height" in fields()
    select("faces", TOP)
    ops.extrude(distance=1)
    ops.rebuild()
    assert measure(box)[1:] == (2.2, 2)


def test_a_model_that_replaces_an_operation_says_so(spolia, box):
    with spolia.edit(box) as model:
        model.use_rules(SPIKE.replace("spike", "inset"))
    select("faces", TOP)
    with pytest.raises(RuntimeError, match="spolia.own_inset"):
        ops.inset()
    ops.own_inset()
    assert measure(box)[2] == 1.3 and "Height" in fields()


@pytest.mark.parametrize(
    "name",
    "name report execute layout bl_idname declaration rna_type items lambda H label model".split()
    + ["operation", "self", "h" * 64],
)
def test_any_parameter_name_works(box, name):
    use(SPIKE.replace("height", name))
    (field,) = set(ops.spike.get_rna_type().properties.keys()) - {"rna_type"}
    select("faces", TOP)
    ops.spike(**{field: 2})
    assert measure(box)[2] == 3
    set_field(box, name, 1)
    assert measure(box)[2] == 2


@pytest.mark.parametrize(
    ("name", "field"),
    [("change", "change_"), ("parameter_values", "parameter_values_"), ("keep", "keep")],
)
def test_a_parameter_keeps_the_property_that_it_was_released_with(box, name, field):
    use(SPIKE.replace("height", name))
    assert field in ops.spike.get_rna_type().properties


@pytest.mark.parametrize("operation", ["box", "extrude"])
def test_no_parameter_can_hide_a_member_of_a_rules_operator(spolia, operation):
    module, declared = internal("operators.rule_operator"), internal("kernel.operations").OPERATIONS
    members = dir(module.make_rule_operator("trial", declared[operation]))
    kind = type(declared[operation].parameters[0])
    parameters = tuple(kind(name, "float", 1.0) for name in members if name[0] != "_")
    made = module.make_rule_operator("trial", replace(declared[operation], parameters=parameters))
    assert parameters and not set(made.__annotations__) & set(members)


def test_every_kind_of_parameter_has_a_field(box):
    use(
        SPIKE
        + 'parameters.turn = { default = 90, unit = "angle" }\n'
        + 'parameters.steps = { kind = "int", default = 9999999999, unit = "angle" }\n'
        + 'parameters.below = { kind = "float", max = -2, description = "a\\u0000b" }\n'
        + "parameters.on = true\nparameters.way = [0, 0, 1]\nparameters.tint = [1, 0, 0, 1]\n"
    )
    select("faces", TOP)
    ops.spike(turn=math.pi, on=False, way=(1, 2, 3))
    values = model_of(box).step(3).parameters
    assert [values[k] for k in ("turn", "below", "on", "way")] == [180, -2, False, (1, 2, 3)]
    assert {"Turn", "Steps", "Below", "On", "Way", "Tint"} <= fields().keys()


def total(obj, name):
    copy = as_bmesh(obj)
    layer = copy.loops.layers.float[name]
    found = sum(loop[layer] for face in copy.faces for loop in face.loops)
    copy.free()
    return found


def test_an_embedding_is_an_attribute_that_is_not_the_artists(spolia, box):
    use(AGE.replace("DEFAULT", "0"))
    select("faces", TOP)
    ops.weather(years=7)
    assert total(box, "spolia:age") == 7 * 4
    select("faces", TOP)
    ops.triangulate()
    with spolia.edit(box) as model:
        model.set(3, years=2)
    assert total(box, "spolia:age") == 2 * 12
    bpy.ops.object.mode_set(mode="OBJECT")
    assert "spolia:age" not in internal("addon.attributes.artist_data").read_layers(box.data, [])
    ops.apply_history()
    assert total(box, "age") == 2 * 12


@pytest.mark.parametrize(
    ("width", "kinds"), [(2, ["FLOAT_VECTOR"]), (4, ["FLOAT_COLOR"]), (5, ["FLOAT"] * 5)]
)
def test_an_embedding_can_change_its_width(box, width, kinds):
    use(AGE.replace("DEFAULT", "0"))
    select("faces", TOP)
    ops.weather(years=7)
    bpy.ops.object.mode_set(mode="OBJECT")
    use(AGE.replace("DEFAULT", str([1] * width)))
    assert [a.data_type for a in box.data.attributes if a.name.startswith("spolia:")] == kinds
    assert not box.data.uv_layers
    assert box.data.color_attributes.active_color_name == "Spolia Color"
