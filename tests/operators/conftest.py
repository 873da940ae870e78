from blender_fixtures import box, extension, spolia  # noqa: F401
