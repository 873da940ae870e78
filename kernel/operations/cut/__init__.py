"""Operations that divide faces, or cut into a solid."""
