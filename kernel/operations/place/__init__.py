"""Operations that move, copy and dress what is already there."""
