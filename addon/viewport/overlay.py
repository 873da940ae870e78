"""Drawing on the surface of an object in the viewport."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def lifted(matrix: Any, view: Any, lift: float) -> Iterator[None]:
    """Blend what is drawn in an object's space, nearer to the eye by a share of its distance."""
    import gpu as typed_gpu

    gpu: Any = typed_gpu  # Its type stubs say that its functions return None.
    projection = view.window_matrix.copy()
    projection[2][3] += lift * (
        projection[2][3] if view.is_perspective else projection[2][2] * view.view_distance
    )
    with gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        gpu.matrix.multiply_matrix(matrix)
        gpu.matrix.load_projection_matrix(projection)
        gpu.state.blend_set("ALPHA")
        try:
            yield
        finally:
            gpu.state.depth_mask_set(False)
            gpu.state.depth_test_set("NONE")
            gpu.state.blend_set("NONE")
