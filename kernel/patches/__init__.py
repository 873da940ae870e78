"""Patches, the second way to rewrite a map: polygons that take the place of some faces.

A script plans a `Patch` (patch.py) and hands it to `stitch` (stitch.py), which applies it with the
small sewing rules. The result is a `PatchApplication` (application.py), which names what was made
by the script's labels (labels.py).
"""
