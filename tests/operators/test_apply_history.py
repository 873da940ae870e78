import bpy
import pytest
from blender_fixtures import measure, operations_of

ops = bpy.ops.spolia


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize(
    ("marker", "words"), [({"step": 1}, "1 step "), ({"to": "START"}, "2 steps")]
)
def test_a_rolled_back_history_is_not_applied_unasked(box, mode, marker, words):
    bpy.ops.object.mode_set(mode=mode)
    ops.roll_back(**marker)
    with pytest.raises(RuntimeError, match=f"rolled back, and would lose the {words}"):
        ops.apply_history()
    ops.roll_back(to="END")
    assert operations_of(box) == ["square", "extrude"] and measure(box) == (6, 1, 1)


def test_the_later_steps_are_dropped_on_request(box):
    ops.roll_back(step=1)
    ops.apply_history(drop_later_steps=True)
    assert "spolia" not in box.data and measure(box) == (1, 0, 0)


def test_a_marker_after_the_last_step_hides_nothing(box):
    ops.roll_back(step=2)
    ops.apply_history()
    assert "spolia" not in box.data and measure(box) == (6, 1, 1)
