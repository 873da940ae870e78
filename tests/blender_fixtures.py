"""Fixtures and aids for the tests that run in Blender.

They test the checkout, or the installed extension when SPOLIA_ZIP names a built zip. Without bpy
they fail to import; they never skip.
"""

import importlib
import os
import tempfile

import numpy as np
import pytest

ZIP = os.environ.get("SPOLIA_ZIP") and os.path.abspath(os.environ["SPOLIA_ZIP"])
MODULE = "bl_ext.user_default.spolia" if ZIP else "spolia"
BLUE = (0, 0, 1, 1)

# Blender reads this when bpy is imported. It keeps the tests out of the user's own settings.
_resources = tempfile.TemporaryDirectory(prefix="spolia-blender-", ignore_cleanup_errors=True)
os.environ["BLENDER_USER_RESOURCES"] = _resources.name

import bpy  # noqa: E402, I001
import bmesh  # noqa: E402


def _install():
    # Once bpy has been imported elsewhere, the repository may still point at the user's folder.
    repository = bpy.context.preferences.extensions.repos["User Default"]
    repository.use_custom_directory = True
    repository.custom_directory = os.path.join(_resources.name, "extensions", "user_default")
    os.makedirs(repository.custom_directory, exist_ok=True)
    bpy.ops.extensions.package_install_files(
        filepath=ZIP, repo="user_default", enable_on_install=True
    )
    assert MODULE in bpy.context.preferences.addons


@pytest.fixture(scope="module")
def extension():
    """The registered package. bpy crashes at exit unless it is unregistered first."""
    if not ZIP:
        module = importlib.import_module(MODULE)
        module.register()
    elif os.path.isdir(os.path.join(_resources.name, "extensions", "user_default", "spolia")):
        bpy.ops.preferences.addon_enable(module=MODULE)
    else:
        _install()
    yield importlib.import_module(MODULE)
    empty_scene()
    if ZIP:
        bpy.ops.preferences.addon_disable(module=MODULE)
    else:
        module.unregister()


@pytest.fixture
def spolia(extension):
    """The registered package, with an empty scene."""
    empty_scene()
    return extension


@pytest.fixture
def box(spolia):
    """A unit cube in Edit Mode: step 1 is a square, and step 2 its extrusion."""
    bpy.ops.spolia.square(size=1)
    select("faces", (0.5, 0.5, 0))
    bpy.ops.spolia.extrude(vector=(0, 0, 1))
    return bpy.context.object


def empty_scene():
    bpy.ops.wm.read_homefile(use_empty=True)


def internal(name):
    """A module of the package under test."""
    return importlib.import_module(f"{MODULE}.{name}")


def forget_file():
    """Empty the caches as loading a file does."""
    caches = internal("addon.base.caches")
    caches.empty(caches.Lifetime.UNTIL_LOAD)


def model_of(obj):
    return internal("addon.edit.objects").copy_model(obj)


def _centre(element):
    vertices = getattr(element, "verts", [element])
    return np.mean([vertex.co for vertex in vertices], axis=0)


def select(kind, *points):
    """In Edit Mode, select only the "verts", "edges" or "faces" centred at the points."""
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type=kind[:-1].upper())
    bpy.ops.mesh.select_all(action="DESELECT")
    edited = bmesh.from_edit_mesh(bpy.context.object.data)
    for point in points:
        (element,) = (e for e in getattr(edited, kind) if np.allclose(_centre(e), point, atol=1e-5))
        element.select_set(True)
        edited.select_history.add(element)
    edited.select_flush_mode()


def selected(kind):
    """The centres of the selected "verts", "edges" or "faces"."""
    edited = bmesh.from_edit_mesh(bpy.context.object.data)
    return rounded(_centre(element) for element in getattr(edited, kind) if element.select)


def rounded(points):
    return sorted(tuple(round(float(value), 4) for value in point) for point in points)


def as_bmesh(obj):
    """A copy of what the user sees, in either mode. The caller frees it."""
    if obj.data.is_editmode:
        return bmesh.from_edit_mesh(obj.data).copy()
    copy = bmesh.new()
    copy.from_mesh(obj.data)
    return copy


def measure(obj):
    """The number of faces, the volume and the height, by Blender's own arithmetic."""
    copy = as_bmesh(obj)
    height = max((vertex.co.z for vertex in copy.verts), default=0)
    values = len(copy.faces), round(copy.calc_volume(signed=True), 5), round(height, 5)
    copy.free()
    return values


def blue_faces(obj):
    """The centres of the faces that are blue in the active color attribute."""
    copy = as_bmesh(obj)
    layer = copy.loops.layers.float_color[obj.data.color_attributes.active_color_name]
    blue = [f for f in copy.faces if all(tuple(loop[layer]) == BLUE for loop in f.loops)]
    centres = rounded(map(_centre, blue))
    copy.free()
    return centres


def operations_of(obj):
    return [step.operation for step in model_of(obj).steps]


def set_height(spolia, obj, height):
    with spolia.edit(obj) as model:
        model.set(2, vector=(0, 0, height))


def assert_mesh_is_history(obj):
    """The mesh is what a fresh replay of the stored text gives."""
    result = internal("kernel.model").loads(obj.data["spolia"]["history"]).evaluate()
    copy = as_bmesh(obj)
    copy.verts.index_update()
    faces = [tuple(vertex.index for vertex in face.verts) for face in copy.faces]
    positions = np.reshape([vertex.co for vertex in copy.verts], (-1, 3))
    copy.free()
    assert faces == list(result.faces)
    np.testing.assert_allclose(positions, result.positions, atol=1e-5)
