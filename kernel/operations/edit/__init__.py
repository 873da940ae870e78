"""The everyday tools of mesh editing."""
