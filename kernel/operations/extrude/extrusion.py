"""Extrusion of faces and of regions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.arrays import TINY, Floats, Groups, Indices, Mask, dot, unit
from ...geometry.rotation import measure_angles
from ...geometry.tolerance import EXACT_SINE, FLAT_SPREAD
from ...gmap.measures import (
    Measure,
    bind_areas,
    bind_corners,
    bind_lone_area,
    bind_normals,
    bind_points,
)
from ...gmap.orbits import FACE
from ...gmap.region import Region
from ...rules.formulas import Values
from ...rules.library import RULES, omit_terms
from ...rules.parameter import Parameter
from ...rules.polygons import REVERSED
from ...rules.rule_application import RuleApplication
from ...rules.run import Run
from ..handles import Handle, Site, along_vector, on_faces, point_outward
from ..operation import operation

_NODES = ("n1", "n2", "n3", "n4", "n5", "n6")


def _find_handles(values: Mapping[str, Any], site: Site) -> list[Handle]:
    find = along_vector("vector") if "vector" in values else on_faces("distance", point_outward)
    return find(values, site)


@operation(
    "Grow",
    [FACE],
    Parameter("distance", "float", 1.0, unit="length", description="How far along the normal"),
    Parameter("vector", "vector", (0, 0, 1), unit="length", description="How far, and which way"),
    alternatives=("distance", "vector"),
    handles=_find_handles,
    starts_with_drag=True,
)
def extrude(run: Run, faces: Indices) -> None:
    """Grow a new volume from faces.

    Each face is extruded by itself, so that what it makes has the same name in any region.
    The walls between neighbours are then taken out.
    """
    gmap = run.gmap
    faces = run.refuse_hidden(faces)
    if not len(faces):
        return
    region = Region(gmap, faces)
    free = gmap.walk(faces, 2) == faces
    if free.any():
        free = region.fill_parts(free) & ~region.fill_parts(~free & ~region.inner)
    by_distance = "distance" in run.parameters
    _warn_of_tangles(run, region, free)
    offsets = bind_offsets(region) if by_distance and region.is_joined else None
    prisms = _build_prisms(run, region, free)
    if region.is_joined:
        _remove_inner_walls(run, region, prisms)
    if offsets:
        points = bind_points(gmap, faces)
        run.place(prisms["n6"], lambda values: points() + values["distance"] * offsets())
    run.focus = prisms["n6"]


def _warn_of_tangles(run: Run, region: Region, free: Mask) -> None:
    """Warn of a flat or inward volume. A sheet may go either way, but a solid's face only out."""
    if "distance" in run.parameters:
        heading = run.tape.decide_on_parameters(lambda values: _sign(values["distance"].item()))
        is_flat, is_inward = heading == 0, heading < 0 and not free.all()
    elif area := bind_lone_area(run.gmap, region.darts):

        def lone_heading(values: Values) -> int:
            (a, b, c), (x, y, z) = area(), values["vector"].tolist()
            return _sign(a * x + b * y + c * z)

        heading = run.decide(lone_heading)
        is_flat, is_inward = heading == 0, heading < 0 and not free.all()
    else:
        faces = region.faces.firsts
        areas = bind_areas(run.gmap, region.darts[faces])
        headings = run.decide(lambda values: np.sign(areas() @ values["vector"]))
        is_flat, is_inward = not headings.any(), (headings[~free[faces]] < 0).any()
    if is_flat:
        run.warnings.append("the new volume is flat")
    elif is_inward:
        run.warnings.append("the new volume goes into the old one; push_pull sinks a face")


def _sign(number: float) -> int:
    return (number > 0) - (number < 0)


def _build_prisms(run: Run, region: Region, free: Mask) -> dict[str, Indices]:
    """Extrude each face, and return each node's dart for each row of the region."""
    gmap, faces = run.gmap, region.darts
    unset = "vector" if "distance" in run.parameters else "distance"
    applied: list[tuple[Mask, RuleApplication]] = []
    if free.any():
        inside_out = _goes_along_normal(run, region)[free]
        edges = region.list_inner_edges()
        run.apply_silently(RULES["unsew"], faces[edges[free[edges]]])
        application = run.apply(omit_terms(RULES["extrude_free"], unset), faces[free])
        # The face stays as the floor, and must look away from its cap.
        gmap.turn(np.concatenate([application.darts(node)[inside_out] for node in _NODES]))
        applied.append((free, application))
    if not free.all():
        applied.append((~free, run.apply(omit_terms(RULES["extrude_solid"], unset), faces[~free])))
    nodes = _NODES if region.is_joined or REVERSED.name in gmap.stores else ("n6",)
    prisms = {node: np.empty_like(faces) for node in nodes}
    for rows, application in applied:
        for node, darts in prisms.items():
            darts[rows] = application.darts(node)
    if REVERSED.name in gmap.stores:
        solid = np.concatenate(list(prisms.values()))
        gmap.record(solid)
        gmap.slots(REVERSED.name)[solid] = 0
    return prisms


def _goes_along_normal(run: Run, region: Region) -> Mask:
    labels, firsts = region.parts
    if "distance" in run.parameters:
        return np.full(len(labels), run.decide(lambda values: bool(values["distance"][0] >= 0)))
    faces = region.faces.firsts
    parts = Groups(labels[faces], len(firsts))
    areas = bind_areas(run.gmap, region.darts[faces[parts.order]])
    along = run.decide(lambda values: dot(parts.sum(areas()), values["vector"])[:, 0] >= 0)
    return along[labels]


def _remove_inner_walls(run: Run, region: Region, prisms: dict[str, Indices]) -> None:
    inner, corner = region.inner, region.links[1]
    beside_inner = (inner | inner[corner]) & (np.arange(len(corner)) < corner)
    run.apply_silently(RULES["unsew"], prisms["n3"][beside_inner])
    run.apply_silently(RULES["remove_wall"], prisms["n2"][inner])
    edges = region.list_inner_edges()
    first, second = region.find_border_joints()
    seeds = [
        np.concatenate((prisms["n1"][rows], prisms["n6"][rows], prisms["n3"][joints]))
        for rows, joints in ((edges, first), (region.across[edges], second))
    ]
    run.apply_silently(RULES["sew"], *seeds)


def bind_offsets(region: Region) -> Measure:
    """Measure the move of each dart's vertex that moves all the region's faces out by 1.

    The measure is (n, 3), with a row for each of `region.darts`. It is a least-squares fit in which
    a face counts by its angle at the vertex, so cutting a face into flat pieces changes nothing.
    """
    labels, firsts = region.fans
    fans = Groups(labels, len(firsts))
    darts = region.darts[fans.order]
    normals, corners = bind_normals(region.gmap, darts), bind_corners(region.gmap, darts)

    def measure() -> Floats:
        normal = normals()
        ahead, behind = corners()
        angle = measure_angles(ahead, behind, normal)
        weighted = normal * np.where(angle < -EXACT_SINE, angle + 2 * np.pi, np.abs(angle))
        pull = fans.sum(weighted)
        spread = fans.sum(weighted[:, :, None] * normal[:, None, :])
        mean = unit(pull)
        strain = (spread @ mean[:, :, None])[:, :, 0]
        guess = mean * dot(pull, mean) / np.maximum(dot(strain, mean), TINY)
        strengths, axes = np.linalg.eigh(np.nan_to_num(spread))
        firm = strengths > FLAT_SPREAD * strengths[:, 2:]
        misfit = pull - (spread @ guess[:, :, None])[:, :, 0]
        amounts = (misfit[:, None, :] @ axes)[:, 0] * firm / np.where(firm, strengths, 1)
        return (guess + (axes @ amounts[:, :, None])[:, :, 0]).take(labels, axis=0)

    return measure
