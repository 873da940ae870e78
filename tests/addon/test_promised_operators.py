from promises import records, surface


def test_the_operators_are_as_recorded(spolia):
    records.assert_kept("operators", surface.operators())
