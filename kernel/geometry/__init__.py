"""Geometry on plain arrays. Nothing here knows of maps, rules or steps.

Points are rows of float64. A polygon is wound counterclockwise about its normal, and an area
vector lies along that normal and is twice the area long. Every tolerance is in `tolerance`.
"""
