"""Rule files: from TOML text to checked rules."""
