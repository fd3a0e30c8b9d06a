"""The front end: checks Python source and turns it into typed IR. Other packages enter through `api.py`.

A *rule* is a function that checks one kind of syntax, or the calls of one built-in. Its first argument, `cx`, is the
`Checker` (`core/checker.py`), and it checks the expressions inside with `cx.value`. `rules.py` lists every rule.

    To add                  write a rule in     and list it in rules.py under
    an expression           expressions/        EXPRESSIONS
    a statement             statements/         STATEMENTS
    a built-in function     builtins/           CALLS, or ITERATORS if it makes items for a loop
    a statement of nodes    nodes/blocks.py     NODE_STATEMENTS, by a class that nodes/plan.py makes for it

Syntax with no rule gets its error from `hints/unsupported.py`. A function that can be written in compilable Python
needs no rule: put it in `pysync/library`, or in `support/` if it replaces one of Python's.

Each of these imports only those after it: api, rules, processes, nodes, calls, statements, builtins, expressions,
iteration, operations, core, ownership, context, and last hints, support and syntax.
"""
