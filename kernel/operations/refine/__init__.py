"""Operations that refine a whole connected piece, level by level."""
