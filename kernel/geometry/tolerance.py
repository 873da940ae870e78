"""Every tolerance, with its unit and what it decides.

Stored histories are replayed with these values, so changing one can change a saved model.
Lengths are shares of some size wherever they can be, so that a model behaves alike at any scale.
The floor under a divisor that may be zero, `TINY`, is in `base.arrays`, since `unit` needs it.
"""

# Lengths

NEGLIGIBLE = 1e-9
"""A share of a length, an area, a volume or another amount. So little of it counts as none."""
PIERCING_DEPTH = 1e-7
"""A share of a face's size. A segment that reaches no deeper than this does not pierce it."""
CUT_SNAP = 1e-6
"""A share of the size of what is cut. A cut this near to a vertex goes through the vertex."""
PLAN_SNAP = 2e-6
"""A share of a plan's size. Points of its wavefront that are this near are one."""
SAME_PLACE = 1e-5
"""A share of a shape's size. Points this near coincide, or lie in one plane, despite float32."""
ROUGHLY_SAME_PLACE = 1e-4
"""A share of a shape's size. As SAME_PLACE, for points that were drawn or rounded separately."""
NUDGE = 1e-4
"""A share of a face's size. A probe is moved this far inside, so that it is off the border."""
THIN = 1e-3
"""A share of a shape's size. No strip of a loop cut, and no extent to divide by, is thinner."""
MARGIN = 1e-3
"""A share of a shape's size. A box around it is this much wider, and a fit misses by no more."""
PICK_REACH = 0.002
"""A share of the model's size. A typed point may lie this far from the entity that it picks."""
LEAST_PIER = 0.005
"""A share of an opening's width. The narrowest spacing that is proposed leaves this much wall."""
UNEXPLAINED_MOVE = 0.1
"""A share of the longest move by hand. A matrix that is fitted to the moves misses by no more."""
MOVED_DISTANCE = 1e-5
"""Metres. A corner has moved if a rebuild puts it further than this from where its face went."""

# Sines. Each is also an angle in radians, and the cosine of an angle that counts as right.

EXACT_SINE = 1e-9
"""A sine. Directions that are computed in float64 are parallel up to it."""
STRAIGHT_SINE = 1e-6
"""A sine. Up to it a corner is straight, a plane is level, and a direction lies in a plane."""
PLAN_STRAIGHT_SINE = 1e-5
"""A sine. Edges of a plan that turn by no more are one run, with one wall and one slope."""
WALL_SINE = 1e-3
"""The sine of a plane's tilt. Above it, the plane's frame is safe to compute in plain floats."""
SEAM_SINE = 0.01
"""A sine. A plane must meet a face more steeply than this to draw a seam on it."""

# Cosines. Their negatives tell that two directions are opposed.

COLLINEAR_COSINE = 1 - 1e-10
"""A cosine, of 0.0008 degrees. A bevel goes on along an edge that turns by less."""
BACK_TO_BACK_COSINE = 1 - 1e-9
"""A cosine, of 0.003 degrees. Faces or edges that are opposed within it lie on each other."""
COPLANAR_COSINE = 1 - 1e-8
"""A cosine, of 0.008 degrees. Neighbours whose normals agree within it are one flat surface."""
CREASE_COSINE = 1 - 1e-6
"""A cosine, of 0.08 degrees. For a bevel, an edge whose faces turn by more is a crease."""
FLAT_COSINE = 1 - 1e-4
"""A cosine, of 0.8 degrees. Within it a plan is level, and a bevel's sector too flat to mitre."""
INVERTED_COSINE = 0.9995
"""A cosine, of 1.8 degrees. A face that ends up opposed to itself within it has turned over."""
PARALLEL_COSINE = 0.999
"""A cosine, of 2.6 degrees. Within it a wall's sides are parallel, and a split face is flat."""
ROUGHLY_PARALLEL_COSINE = 0.99
"""A cosine, of 8 degrees. Within it a face counts as level, or as level with another."""
OVERLAP_COSINE = 0.05
"""A cosine, of 87 degrees. A new face that stands more steeply on an old one is not over it."""

# Other angles

INSIDE_WINDING = 0.99
"""Half turns. A face that winds further around a point holds it, on a straight border too."""
FLAT_SPREAD = 0.01
"""A ratio of eigenvalues. Normals that spread less, about 6 degrees, are those of one plane."""

# Rounding

FLOAT32_ROUNDING = 1e-6
"""A share of a number. It may be this far off after a few operations in float32."""
FLOAT32_STORAGE = 5e-7
"""A share of the largest coordinate. Copies of a point in a float32 mesh may be this far apart."""
FLOAT32_LIMIT = 1e-2
"""A share of a shape's size. If float32 would round by more, the shape was never held in it."""
FLOAT64_OVER_FLOAT32 = 1e-8
"""A ratio. It turns the rounding of float32 into a generous one for float64."""
FLOAT64_ROUNDING = 1e-12
"""A share of a number, or radians. It may be this far off after many operations in float64."""
DISTANCE_ROUNDING = 1e-13
"""A share of the largest coordinate. Distances that differ by less are equal."""
LINE_ROUNDING = 2.0**-46
"""A share of the largest coordinate, 64 epsilons. A point may lie this far off its line."""
ORIGIN_ROUNDING = 1e-14
"""A share of the largest coordinate. A point far from the origin may lie this far off its plane."""
FILE_DIGITS = 6
"""Decimals of a coordinate in metres. Mesh files keep so many, however small the shape is."""
FILE_ROUNDING = 1e-6
"""Metres. The last of those decimals."""
ON_DECIMAL = 1e-8
"""Metres. Coordinates that are all this near to six decimals have been through a mesh file."""
TINY_FLOAT32 = 1e-30
"""Metres. The floor under a length that divides, where the quotient must fit in float32."""

# Ties. Rounding before a comparison keeps noise from choosing between symmetric answers.

TIE_BREAK = 1e-6
"""A share of a score, or of one vote. The favoured choice wins unless it is further behind."""
TIE_DIGITS = 9
"""Decimals of a cost, a cosine or a coordinate. Those that agree in so many are equal."""
SUM_TIE_DIGITS = 7
"""Decimals of a sum of costs that have each been rounded to TIE_DIGITS."""
RIDGE_TIE_DIGITS = 5
"""Decimals of a share of a plan's size. Ends of a wing that agree in so many are equally long."""
MATRIX_DIGITS = 5
"""Decimals of a matrix that is fitted to a move by hand. It is rounded to them if it still fits."""
FLOAT32_DIGITS = 6
"""Digits of a painted color, or of a drawn line's size, that float32 still holds."""
CLEAN_DIGITS = 12
"""Decimals of a vector in metres, or of a direction. Further ones are only rounding."""

# Colors and weights

SAME_COLOR = 1e-4
"""A color channel, from 0 to 1. Colors that are held as floats are the same within it."""
DEFAULT_COLOR_SHARE = 1e-5
"""A share of a color channel. A color that is this near to the default was never painted."""
SAME_BYTE_COLOR = 0.005
"""A color channel, from 0 to 1. Colors that may have been held as bytes are the same within it."""
MIXED_BYTE_COLOR = 1.1 / 255
"""A color channel. Just over half a byte's step in colors that are mixed, and half in their mix."""
ON_BYTE = 1e-3
"""A byte's steps. Channels that are all this near to whole steps have been held as bytes."""
SLIGHT_WEIGHT = 1e-4
"""A weight, from 0 to 1. A source or a vertex group with no more than this has no effect."""
WEIGHT_STORAGE = 2e-4
"""A weight, from 0 to 1. That of a vertex group may change by this much when it is stored."""
EXACT_FIT = 1e-4
"""A share of a fit's tolerance. A constant color is rounded only if it then misses by no more."""
