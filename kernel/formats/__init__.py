"""Model files, listings and meshes."""
