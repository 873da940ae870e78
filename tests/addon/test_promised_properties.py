from blender_fixtures import internal
from promises import records, surface


def test_the_properties_of_a_mesh_are_as_recorded(spolia):
    records.assert_kept("mesh_properties", surface.mesh_properties())


RULE = """
[[rule]]
name = "raise"
left = "n0<0,1,3>*"
right = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
position.n2 = "middle(position<0,1>(n0)) + way * height * rows"
parameters.height = { default = 1.5, min = 0, max = 9, unit = "length", description = "Höhe" }
parameters.way = [0, 0, 1]
parameters.rows = { kind = "int", default = 2 }
"""


def test_keyframes_on_a_users_rule_keep_their_paths(spolia):
    model = spolia.Model()
    model.use_rules(RULE)
    name_field = internal("addon.store.channels").name_field
    # As format version 1 was released. A saved keyframe or driver finds its field by this name.
    assert [name_field("raise", each) for each in model.operation("raise").parameters] == [
        "own_raise__height_ee258c3f",
        "own_raise__way_8e54eba6",
        "own_raise__rows_818a24e8",
    ]
