"""Operations that move, rotate, scale or copy what is already there, or give it a material.

None of them changes how the existing faces are joined.
"""
