"""The typed intermediate representation (IR), which the front end makes and every back end reads.

`code`, `streams`, `processes`, `machine`, `primitives` and `types` define it, and their docstrings are its
specification, which `verify` checks. The other modules are tools that several passes share. A *form* is one element of
an IR tree.
"""
