"""What to pick, and how to draw parameters, for the operations of editing."""

from hypothesis import strategies as st


def _loop_cut(draw, _):
    return {"cuts": draw(st.integers(1, 3)), "factor": draw(st.sampled_from([0.5, 0.3]))}


def _bevel(draw, _):
    return {"width": draw(st.sampled_from([0.004, 0.07])), "segments": draw(st.integers(1, 3))}


RECIPES = {
    "delete": ("face", lambda draw, _: {"piece": draw(st.integers(0, 7)) == 7}),
    "dissolve": ("edge", lambda *_: {}),
    "sew": ("faces", lambda *_: {}),
    "unsew": ("edge", lambda *_: {}),
    "loop_cut": ("edge", _loop_cut),
    "bevel": ("edge", _bevel),
    "bridge": ("faces", lambda *_: {}),
}
