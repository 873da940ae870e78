"""What to pick, and how to draw parameters, for solids and for what is carved from them."""

import numpy as np
from hypothesis import strategies as st

_PLANS = [
    [(0, 0), (2, 0), (2, 1), (0, 1)],
    [(0, 0), (1, -0.4), (2, 0), (2, 1), (0, 1)],
    [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)],
]
_PROFILES = [[(1, 0), (0, 1)], [(1, 0), (0.8, 0.7), (0, 1)], [(0.5, 0), (1, 0.5), (0.5, 1)]]


def _one(draw, *values):
    return draw(st.sampled_from(values))


def _creation(**choices):
    def parameters(draw, _):
        drawn = {name: _one(draw, *values) for name, values in choices.items()}
        return {**drawn, "at": (10.0 * draw(st.integers(0, 3)), 0.0, 0.0)}

    return "", parameters


def _on_face(**choices):
    return "face", lambda draw, _: {name: _one(draw, *values) for name, values in choices.items()}


def _plane(draw, points):
    normal = _one(draw, (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, -1, 0), (0.3, 0.5, 0.7))
    return {"point": tuple(np.mean(points, axis=0).tolist()), "normal": normal}


RECIPES = {
    "box": _creation(size=[(1, 1, 1), (2.1, 0.7, 1.3)]),
    "cylinder": _creation(sides=[3, 4, 6], taper=[0, 0.3, 1]),
    "outline": _creation(points=_PLANS),
    "revolve": _creation(profile=_PROFILES, segments=[3, 4], angle=[360, 180]),
    "push_pull": _on_face(distance=[-0.3, -0.1, 0.2]),
    "slice": ("face", _plane),
    "groove": _on_face(
        width=[0.1, 0.25], depth=[0.05, 0.2], length=[0, 0, 0.3], angle=[0, 90, 30],
        rounded=[False, True], segments=[2, 3],
    ),
    "opening": _on_face(
        width=[0.1, 0.25], height=[0.2, 0.4], sill=[0, 0.15], count=[1, 1, 2],
        arched=[False, True], segments=[2, 3],
    ),
}  # fmt: skip
