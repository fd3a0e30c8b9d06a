"""Clock inference: works out on which ticks each stream has a value."""
