"""What to pick, and how to draw parameters, for the operations of building."""

from hypothesis import strategies as st


def _among(**options):
    return lambda draw, _: {name: draw(st.sampled_from(each)) for name, each in options.items()}


RECIPES = {
    "walls": ("face", _among(height=[0.6, 1.1], thickness=[0.02, 0.07])),
    "roof": (
        "face",
        _among(shape=["gable", "hip"], pitch=[20, 35], overhang=[0, 0.04], thickness=[0, 0.03]),
    ),
    "stairs": ("", _among(steps=[1, 2, 3], width=[0.9, 1.4], at=[(0, 10, 0), (10, 10, 0)])),
}
