"""Showing why a reference leads where it does: its story in words, and its two DAGs."""
