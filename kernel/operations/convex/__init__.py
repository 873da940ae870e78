"""Clipping faces with planes, and subtracting a convex tool from a solid."""
