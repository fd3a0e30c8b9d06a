"""Gives each piece of memory a name that survives edits elsewhere, so that a reload can keep its value.

`x` is a remembered variable, `x:smooth` is an instance of `smooth` in the equation of `x`, and `up.x` is in the state
"up". Where such a name is not unique, the text of the branch and of the call is added in brackets.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from pysync.errors import Span
from pysync.ir.code import Assign, Expr, Var, Wrap
from pysync.ir.streams import Arm, Automaton, Each, Equation, Fby, NodeCall, Remember, Reset, State, Transition
from pysync.ir.walk import Tree, children, walk

Memory = Fby | NodeCall | Each | Remember | Automaton


def name_memory(trees: Iterable[Tree]) -> None:
    """Sets the `name` of all the memory in one node, shader or process."""
    found = {memory: names for tree in trees for memory, *names in _memory_in(tree, "", "value", "")}
    plain = Counter(name for name, _ in found.values())
    declared = Counter(name for memory, (name, _) in found.items() if isinstance(memory, Remember))
    taken: Counter[str] = Counter()
    for memory, (name, detail) in found.items():
        if plain[name] > 1 and not (isinstance(memory, Remember) and declared[name] == 1):
            name = f"{name}[{detail.strip()}]"
        taken[name] += 1
        memory.name = name if taken[name] == 1 else f"{name}#{taken[name]}"


def _text(span: Span) -> str:
    return _label(span.text[span.column : span.end_column])


def _label(text: str) -> str:
    """Replaces dots, which would read as separators in a path."""
    return re.sub(r"[.\s]+", " ", text)


def _memory_in(tree: Tree, states: str, owner: str, detail: str) -> Iterator[tuple[Memory, str, str]]:
    """Each piece of memory, with its name and the detail that tells it from others of that name."""
    match tree:
        case Equation(var=variable, value=value):
            owner = variable.name
            _mark_settable(variable, value)
        case Assign(target=Var(name=name, span=span)) if span:
            owner = name
        case Remember(var=variable):
            yield tree, states + variable.name, detail
            owner = variable.name
        case Automaton(states=[first, *_]):
            yield tree, f"{states}automaton({_label(first.label)})", detail
            detail += f" {_label(first.label)}"
        case State(label=label):
            states += f"{_label(label)}."
        case Arm(test=test, span=span):
            owner, detail = "if", f"{detail} {_text(span) if test else 'else'}"
        case Reset():
            owner = "reset"
        case Transition():
            owner = "guard"
        case Fby(settable=True):
            yield tree, states + owner, detail
        case Fby(span=span):
            yield tree, f"{states}{owner}:fby", f"{detail} {_text(span)}"
        case NodeCall(node=node, span=span) | Each(node=node, span=span):
            yield tree, f"{states}{owner}:{node.name}", f"{detail} {_text(span)}"
    for child in children(tree):
        yield from _memory_in(child, states, owner, detail)


def _mark_settable(variable: Var, value: Expr) -> None:
    """Lets an `fby` take the variable's own name, if it is the whole equation or the variable's only delay."""
    while isinstance(value, Wrap):
        value = value.value
    own = [value] if isinstance(value, Fby) else [t for t in walk(value) if isinstance(t, Fby) and t.then is variable]
    if len(own) == 1 and variable.span:
        own[0].settable = True
