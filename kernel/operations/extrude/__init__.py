"""Operations that raise and sink faces."""
