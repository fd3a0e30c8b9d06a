"""The state that every rule shares while a function is checked."""
