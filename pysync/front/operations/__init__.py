"""Operations on values that are already checked, such as `+`, `==` and slicing. The rules build their IR from these."""
