"""A listing and a rule file that between them use all the syntax."""

RULES = """\
# A pyramid on a face.
[[embedding]]
name = "age"
orbit = [0, 1]
default = 0

[[rule]]
name = "spike"
description = "A mason's pyramid"
left = "n0<0,1,3>*"
right = "n0<0,_,3> n1<_,2,3> n2<1,2,3> n0-1-n1 n1-0-n2"
parameters.height = { default = 0.3, min = -1, max = 5, unit = "length" }
position.n2 = "middle(position<0,1>(n0)) + height * normal(n0)"
age.n0 = "n0.age + 1"
"""

LISTING = (
    "RULES\n"
    + "".join(f"| {line}".rstrip() + "\n" for line in RULES.splitlines())
    + """
side = 2
storey = side / 2 - 0.25
PERIOD "Époque" start=50 BC end=69 CE
PERIOD "Farm" start=70 end=259
HYPOTHESIS "Tall" (storey=3, 3.height=1, MUTE 4) note="The mason's guess"
1-square(size=side, at=(-1, -1, 0), label="Façade") period="Époque" certainty=extant
2-extrude(face_at(0, 0, 0), distance=storey) start="Époque" source="Müller, p. 3"
3-spike(face_at(0, 0, 0.75), height=0.5)
4-material(face_at(1, 0, 0.3), name="Grès", color=(0.5, 0.4, 0.3)) strategy=original
DELETE 5-triangulate(face_at(-1, 0, 0.3))
6-insert(edge_at(1, 1, 0.3)) only="Tall"
7-mesh(positions=((5, 0, 0), (6, 0, 0), (5, 1, 0)), faces=((0, 1, 2),))
"""
)
VOLUME = 4 * 0.75 + 4 * 0.5 / 3
