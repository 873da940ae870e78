"""Generalized maps and their embeddings."""
