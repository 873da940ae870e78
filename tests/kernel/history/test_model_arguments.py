import copy
import pickle

import pytest
from judge import cube

import spolia


@pytest.mark.parametrize(
    "change",
    [
        lambda values: values.__setitem__("size", 5),
        lambda values: values.__delitem__("size"),
        lambda values: values.__ior__({"size": 5}),
        lambda values: values.update(size=5),
        lambda values: values.setdefault("other", 5),
        lambda values: values.pop("size"),
        lambda values: values.popitem(),
        lambda values: values.clear(),
    ],
)
def test_parameters_are_read_only(change):
    values = cube().step(1).parameters
    for each in (values, pickle.loads(pickle.dumps(values)), copy.deepcopy(values)):
        with pytest.raises(spolia.SpoliaError, match="read-only"):
            change(each)
        assert each == {"size": 1, "at": (0, 0, 0)}


@pytest.mark.parametrize("wrong", [None, 3])
def test_arguments_of_the_wrong_type_are_refused(wrong):
    model = cube()
    for call in (
        model.save,
        spolia.load,
        model.take_history,
        lambda x: model.indices_of(x, "face"),
    ):
        with pytest.raises(spolia.SpoliaError, match=f"expected .*; got {type(wrong).__name__}"):
            call(wrong)


def test_one_pick_has_indices():
    model = cube()
    assert model.indices_of(model.pick_faces([4])[0], "face") == [4]


def test_a_step_stands_for_its_id():
    model = cube()
    base, walls = model.steps
    model.set(walls, vector=(0, 0, 2))
    model.move(walls, after=base)
    assert model.evaluate().volume == pytest.approx(2)
    assert (model.explain(walls), model.lost_without(base)) == (model.explain(2), [2])
    model.cursor = base
    assert model.cursor == 1
    model.remove(walls)
    with pytest.raises(spolia.SpoliaError, match=r"no step 2$"):
        model.mute(walls)
