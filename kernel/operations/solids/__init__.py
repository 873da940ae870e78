"""Solids and outlines that start from nothing."""
