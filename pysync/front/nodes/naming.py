"""Names each piece of memory after what the user called it, so that edits elsewhere leave the name alone.

`x` is a remembered variable, `x:smooth` an instance in the equation of `x`, and `up.x` lies in the state "up".
Only where that is not unique is the text of the branch and of the call added, in brackets.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from pysync.errors import Span
from pysync.ir.code import Assign, Expr, Var, Wrap
from pysync.ir.streams import Arm, Automaton, Each, Equation, Fby, NodeCall, Remember, Reset, State, Transition
from pysync.ir.walk import Tree, children, walk
from pysync.structs import struct

Memory = Fby | NodeCall | Each | Remember | Automaton


@struct(frozen=True, slots=True)
class _Place:
    states: str = ""
    owner: str = "value"
    detail: str = ""


def name_memory(trees: Iterable[Tree]) -> None:
    """Sets the `name` of all the memory in one node, shader or process."""
    found = {memory: names for tree in trees for memory, *names in _memory_in(tree, _Place())}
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
    """A dot would read as a step of a path."""
    return re.sub(r"[.\s]+", " ", text)


def _memory_in(tree: Tree, place: _Place) -> Iterator[tuple[Memory, str, str]]:
    states, owner, detail = place.states, place.owner, place.detail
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
        yield from _memory_in(child, _Place(states, owner, detail))


def _mark_settable(variable: Var, value: Expr) -> None:
    """A delay bears the variable's name when it is the whole equation, or the only one that delays the variable."""
    while isinstance(value, Wrap):
        value = value.value
    own = [value] if isinstance(value, Fby) else [t for t in walk(value) if isinstance(t, Fby) and t.then is variable]
    if len(own) == 1 and variable.span:
        own[0].settable = True
