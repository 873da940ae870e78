"""Users' rules: where they are written, and which are on offer."""
