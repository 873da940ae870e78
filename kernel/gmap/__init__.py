"""Generalized maps and their embeddings. Read gmap.py first, and then orbits.py."""
