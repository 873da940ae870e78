"""Walls, roofs and stairs."""
