"""What every rule builds on: the checker, the state of the whole program, constants, and conversions of type."""
