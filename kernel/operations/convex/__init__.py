"""Clipping faces with planes, and subtracting a convex tool from a solid.

From the bottom up:

- `edge_chains`: regions of a plane as sums of directed edges, and the polygons that they bound.
- `plane_clipper`: numbers the vertices, and clips loops of them against a tool's planes.
- `sign_checks`: the signs that the clipper relied on, as one decision on the step's tape.
- `patch_builder`: turns loops of the clipper's vertices into a patch, and stitches it.
- `intersection`: the parts of a solid's faces inside a tool, and of the tool's inside the solid.
- `subtraction`: replaces the first of these by the second, and labels the result.
- `surfaces` places a tool on picked faces, and `cavities` finds closed rooms that it may reach.

`groove` and `opening` go from `surfaces` through `intersection` to `subtraction`. `slice` and
`push_pull` use the clipper and the builder directly.
"""
