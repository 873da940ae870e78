"""Subdivision schemes."""
