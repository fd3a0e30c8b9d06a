"""Cuts a failing program down, by deleting statements and replacing expressions with their parts."""

import ast
import copy


def minimise(source, still_fails):
    """The smallest text found for which `still_fails(text)` holds."""
    tree = ast.parse(source)
    progress = True
    while progress:
        progress, position = False, 0
        while position < len(_slots(tree)):
            for smaller in _variants(tree, position):
                text = ast.unparse(smaller)
                if len(text) < len(ast.unparse(tree)) and still_fails(text):
                    tree, progress = smaller, True
                    break
            else:
                position += 1
    return ast.unparse(tree)


def _slots(tree):
    """Each (parent, field, index) that holds a statement, a case or an expression; the statements first."""
    found = []
    for parent in ast.walk(tree):
        for name, value in ast.iter_fields(parent):
            if name in ("decorator_list", "annotation", "targets", "func", "keys"):
                continue
            for index, child in enumerate(value) if isinstance(value, list) else [(None, value)]:
                if isinstance(child, ast.stmt | ast.match_case | ast.expr) and not isinstance(child, ast.Constant):
                    found.append((isinstance(child, ast.expr), parent, name, index))
    return [slot[1:] for slot in sorted(found, key=lambda slot: slot[0])]


def _variants(tree, position):
    tree = copy.deepcopy(tree)
    parent, name, index = _slots(tree)[position]
    held = getattr(parent, name)
    for replacement in _replacements(held if index is None else held[index], parent):
        if index is not None:
            setattr(parent, name, held[:index] + replacement + held[index + 1 :])
        else:
            setattr(parent, name, replacement[0])
        yield tree


def _replacements(child, parent):
    if not isinstance(child, ast.expr) or isinstance(parent, ast.Tuple):
        yield []
    if isinstance(child, ast.If | ast.With | ast.Match):
        for body in [case.body for case in getattr(child, "cases", [])] or [child.body, getattr(child, "orelse", [])]:
            yield [line for line in body if not ast.unparse(line).startswith(("until(", "unless("))]
    if isinstance(child, ast.expr):
        yield from ([ast.Constant(value)] for value in (0, 1, False, True))
        yield from ([part] for part in ast.iter_child_nodes(child) if isinstance(part, ast.expr))
