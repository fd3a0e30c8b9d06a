"""The rules for nodes. Equations come in any order, so a body is checked repeatedly until no type widens."""
