"""Turns whatever a loop goes over into plain loops. No iterator exists at run time."""
