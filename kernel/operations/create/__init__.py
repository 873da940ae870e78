"""Operations that take no target and start from nothing: polygons, primitives and profiles.

Where the user gives a shape corner by corner, `corner_ids` keeps the labels of its sides stable
while corners are added and removed.
"""
