"""Operations that refine a whole connected component: subdivision surfaces, and the Menger sponge.

Each level applies one rule of the library to every dart, and may then move the vertices.
"""
