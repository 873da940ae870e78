"""Patches: polygons that a script puts in place of some faces, by way of the sewing rules."""
