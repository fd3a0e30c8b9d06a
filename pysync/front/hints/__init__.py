"""The help that goes with an error: what the user probably meant, and what to write instead."""
