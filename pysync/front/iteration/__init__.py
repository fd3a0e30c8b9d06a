"""Turns whatever a loop goes over into plain loops around the code that uses it. No iterator exists at run time."""
