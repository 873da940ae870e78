"""Every face, edge and vertex of a building is told from all others, also after an edit."""

import pytest
from judge import BLUE, centres, cube, polygons, rounded

import spolia

TEE = [(0, 0), (8, 0), (8, 2), (5, 2), (5, 6), (3, 6), (3, 2), (0, 2)]


def built(operation, parameters, on):
    model = spolia.Model() if on != "cube" else cube(4)
    if on == "cube":
        model.add(operation, model.face_at((2, 2, 4)), **parameters)
    elif on:
        model.add("mesh", positions=TEE[::on], faces=[range(len(TEE))])
        model.add(operation, model.pick_faces([0]), **parameters)
    else:
        model.add(operation, **parameters)
    return model


@pytest.mark.parametrize(
    ("operation", "parameters", "on"),
    [
        ("walls", {}, -1),
        ("walls", {}, "cube"),
        ("roof", {"shape": "hip"}, 1),
        ("roof", {"overhang": 0.3, "thickness": 0.1}, -1),
        ("roof", {"overhang": 0.3, "thickness": 0.1}, "cube"),
        ("stairs", {"steps": 2}, None),
    ],
)
def test_each_entity_is_found_again(operation, parameters, on):
    model = built(operation, parameters, on)
    result = model.evaluate()

    def tried(name, target, **values):
        step = model.add(name, target, **values)
        # Going back to the start makes the step find its target by name.
        model.mute(1)
        model.evaluate()
        model.mute(1, muted=False)
        outcome = model.evaluate(), centres(model)
        assert outcome[0].steps[step].matches == 1
        model.remove(step)
        return outcome

    for index, points in enumerate(polygons(result)):
        _, blue = tried("color", model.pick_faces([index]), color=BLUE)
        assert blue == rounded([points.mean(axis=0)])
    for edge in {tuple(sorted((f[k - 1], f[k]))) for f in result.faces for k in range(len(f))}:
        after, _ = tried("insert", model.pick_edges([edge]))
        middle = result.positions[list(edge)].mean(axis=0)
        assert rounded(after.positions) == rounded([*result.positions, middle])
    for index, point in enumerate(result.positions):
        after, _ = tried("chamfer", model.pick_vertices([index]), factor=0.02)
        assert rounded([point])[0] not in rounded(after.positions)
