"""Panels, menus and the keymap.

`panels` holds the sidebar's main panels, the `_panels` modules the others, and `widgets` what they
share. Drawing neither evaluates a model nor writes to a mesh: it shows the stored history and its
reports, and asks `deferred_work` for anything more.
"""
