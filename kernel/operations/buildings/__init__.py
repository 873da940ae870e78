"""Operations that make the parts of a building."""
