"""Operations that the front end compiles from source, like a user's functions."""
