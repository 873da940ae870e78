"""The artist's UVs, weights, materials and shape keys, kept through a rebuild."""
