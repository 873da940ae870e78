"""Geometry on plain arrays. Nothing here knows of maps, rules or steps."""
