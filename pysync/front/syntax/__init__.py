"""What can be learnt from a function's syntax tree alone, before any type is known."""
