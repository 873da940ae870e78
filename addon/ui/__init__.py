"""Panels, menus and the keymap."""
