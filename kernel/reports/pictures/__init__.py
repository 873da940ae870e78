"""Pictures of results, drawn without Blender."""
