"""Operations that start from nothing."""
