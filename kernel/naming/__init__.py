"""Persistent names, and the DAGs that resolve them."""
