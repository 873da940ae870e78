"""Everyday tools that join, cut and remove faces."""
