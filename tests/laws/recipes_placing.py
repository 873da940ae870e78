"""What to pick, and how to draw parameters, for the operations of placing and refining."""

from hypothesis import strategies as st


def _of(**choices):
    return lambda draw, _: {name: draw(st.sampled_from(each)) for name, each in choices.items()}


_PIECE = [False, True]

RECIPES = {
    "material": ("face", _of(name=["stone", "old oak", ""], piece=_PIECE)),
    "move": ("vertex", _of(vector=[(0.03, 0.05, 0.11), (-0.4, 0.1, 0.2)], piece=_PIECE)),
    "rotate": ("face", _of(angle=[7, -33], axis=[(0, 0, 1), (1, 2, 3)], piece=_PIECE)),
    "scale": ("edge", _of(factor=[0.8, 1.1, -1.3], piece=_PIECE)),
    "array": ("face", _of(count=[1, 2, 3], offset=[(0.3, 7, 0.1), (0.2, 0.1, 9)])),
    "radial_array": ("face", _of(count=[2, 3], angle=[360, 100], pivot=[(-3.1, -4.3, 0)])),
    "mirror": ("face", _of(point=[(-1.7, -2.9, 0)], normal=[(1, 0, 0), (1, 2, 0.5)])),
    "catmull_clark": ("face", _of(levels=[1])),
    "doo_sabin": ("face", _of(levels=[1])),
    "menger": ("face", _of(levels=[1])),
}
