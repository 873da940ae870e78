"""Turning the difference between a result and a mesh edited by hand into steps."""
