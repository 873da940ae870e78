"""Operations that sink, raise and cut away parts of a solid."""
