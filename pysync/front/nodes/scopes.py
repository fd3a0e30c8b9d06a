"""Works out which variable each name in a node refers to.

Each arm of an `if`, `match` or automaton has variables of its own. The arms *export* a name to the block around them
only if that block reads or remembers it, so names that stay inside need not agree between the arms.
"""

from __future__ import annotations

from dataclasses import field
from typing import Any

from pysync.errors import CompileError, Diagnostic, Label
from pysync.front.core.checker import Checker
from pysync.ir.code import Var
from pysync.ir.types import NEVER
from pysync.structs import struct


@struct(eq=False)
class Fork:
    """The arms of one `if`, `match` or automaton, and the variables that they export."""

    arms: list[BlockScope]
    exports: list[Var] = field(default_factory=list)


@struct(frozen=True, slots=True)
class _Site:
    """Where a name is defined. A `captured` name comes from a pattern, and may hide an outer one."""

    at: Any
    captured: bool
    fork: Fork | None = None


class BlockScope:
    """The names of one block. `description` is what errors call the block, such as "this branch"."""

    def __init__(self, cx: Checker, parent: BlockScope | None = None, at: Any = None, description: str = "") -> None:
        self.cx, self.parent, self.at, self.description = cx, parent, at, description
        self.names: dict[str, Var] = {}
        self.declared: dict[str, Var] = {}
        self.held: list[Var] = []  # remembered variables that keep their last value here
        self.sites: dict[str, list[_Site]] = {}
        self.parameters: set[str] = set()
        self.exported = 0  # in the outermost scope: how many variables have been exported in all

    def chain(self) -> list[BlockScope]:
        return [self, *self.parent.chain()] if self.parent else [self]

    def remembered(self, name: str) -> Var | None:
        """The variable that `last(name)` means here."""
        return next((scope.declared[name] for scope in self.chain() if name in scope.declared), None)

    def declare(self, name: str, at: Any) -> None:
        if name in self.chain()[-1].parameters:
            help = f"its previous value is `fby(first, {name})`"
            raise self.cx.error(at, f"`{name}` is an input, so it cannot be declared with `initially`", help)
        if earlier := self.remembered(name):
            labels = [Label(self.cx.span(at), "declared again")]
            labels += [Label(earlier.span, "declared here")] if earlier.span else []
            raise CompileError(Diagnostic(f"`{name}` is declared with `initially` twice", tuple(labels)))
        self.declared[name] = self.cx.locals.new_variable(name, NEVER, at)

    def define(self, name: str, at: Any, *, captured: bool = False) -> Var:
        if name in self.parameters:
            raise self._redefined_input(name, at)
        if name in self.names:
            raise self._twice(name, self.sites[name][0].at, at)
        self.sites.setdefault(name, []).insert(0, _Site(at, captured))
        variable = self.declared.get(name) or self.cx.locals.new_variable(name, NEVER, at)
        variable.span = variable.span and self.cx.span(at)
        self.names[name] = variable
        return variable

    def offer(self, fork: Fork) -> None:
        """Records the names that the arms of a statement in this block could export."""
        for name in dict.fromkeys(name for arm in fork.arms for name in arm.sites):
            inner = [site for arm in fork.arms for site in arm.sites.get(name, ())]
            first = min(inner, key=lambda site: site.captured)
            self.sites.setdefault(name, []).append(_Site(first.at, first.captured, fork))

    def close(self) -> None:
        """Once all statements are known: refuses names defined twice, and resolves each name declared here."""
        for name, sites in self.sites.items():
            definite = [site for site in sites if site.fork and (not site.captured or self.remembered(name))]
            if definite and name in self.parameters:
                raise self._redefined_input(name, definite[0].at)
            if definite and name in self.names:
                raise self._twice(name, sites[0].at, definite[0].at)
        for name, variable in self.declared.items():
            if self._own(name, None) is None:
                self.names[name] = variable
                self.sites[name] = [_Site(self.at, captured=False)]
                self.held.append(variable)

    def knows(self, name: str) -> bool:
        return any(name in scope.sites or name in scope.names for scope in self.chain())

    def resolve(self, name: str, read_at: Any) -> Var | None:
        """The variable that a name means here."""
        chain = self.chain()
        for index, scope in enumerate(chain):
            hidden = all(site.captured and site.fork for site in scope.sites.get(name, ()))
            if name not in scope.names and hidden and any(name in outer.names for outer in chain[index + 1 :]):
                continue
            if (variable := scope._own(name, read_at)) is not None:
                return variable
        return None

    def _own(self, name: str, read_at: Any) -> Var | None:
        """This block's variable for a name. If only the arms of a statement define it, they are made to export it."""
        if name in self.names or name not in self.sites:
            return self.names.get(name)
        sites = self.sites[name]
        if not self.remembered(name):
            sites = [site for site in sites if not site.captured] or sites
        if len(sites) > 1:
            raise self._twice(name, sites[0].at, sites[1].at)
        fork = sites[0].fork
        assert fork is not None
        for arm in fork.arms:
            if arm._own(name, read_at) is None:
                arm._hold(name, sites[0].at, read_at)
        # Start from an arm's type, or an expression that reads many such names would need a round for each.
        known = next((arm.names[name].type for arm in fork.arms if arm.names[name].type is not NEVER), NEVER)
        self.names[name] = self.declared.get(name) or self.cx.locals.new_variable(name, known, sites[0].at)
        fork.exports.append(self.names[name])
        self.chain()[-1].exported += 1
        return self.names[name]

    def _hold(self, name: str, defined_at: Any, read_at: Any) -> None:
        """Makes a name that this arm does not define keep its last value here."""
        if not self.remembered(name):
            missing = f"{self.description} does not define it"
            places = (self.at, missing), (defined_at, "defined here"), (read_at, "read here")
            labels = tuple(Label(self.cx.span(at), text) for at, text in places if at)
            help = f"define it there too, or declare `{name} = initially(...)` so that it keeps its last value"
            raise CompileError(Diagnostic(f"`{name}` is not defined in every branch", labels, help))
        self.names[name] = self.cx.locals.new_variable(name, NEVER, self.at)
        self.held.append(self.names[name])

    def _redefined_input(self, name: str, at: Any) -> CompileError:
        title = f"`{name}` is an input, so it cannot be defined again"
        return self.cx.error(at, title, "give the new value a new name")

    def _twice(self, name: str, one: Any, other: Any) -> CompileError:
        first, second = sorted((self.cx.span(at) for at in (one, other)), key=lambda span: (span.line, span.column))
        help = f"a name has one value per tick: use a new name, or `{name} = initially(...)` and `last({name})`"
        labels = (Label(second, "defined again"), Label(first, "first defined here"))
        return CompileError(Diagnostic(f"`{name}` is defined twice", labels, help))
