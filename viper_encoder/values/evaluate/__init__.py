"""Operations, constants and calls of std on symbolic values. Code and clauses share these."""
