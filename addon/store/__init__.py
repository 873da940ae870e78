"""The history that is stored on a mesh, and what is cached from it."""
