"""The Blender properties through which the panel, keyframes and drivers edit a history."""
