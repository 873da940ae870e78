from promises import records, surface


def test_the_properties_of_a_mesh_are_as_recorded(spolia):
    records.assert_kept("mesh_properties", surface.mesh_properties())
