"""`pysync check`: checks all the nodes and shaders of a file, each in the way that the program uses it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import field
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import click

import shaderc
from pysync import flow
from pysync.errors import Diagnostic, PysyncError, printable
from pysync.front.api import check_node, parameters_of
from pysync.ir.types import INT
from pysync.language.definitions import Definition, NodeDefinition, ShaderDefinition
from pysync.scene.particles import Particles
from pysync.structs import struct
from runtime import terminal
from runtime.commands.arguments import PATH, program_file
from runtime.loading.loader import app_in, load_file
from runtime.play.version import takes_input
from runtime.tracebacks import is_users_file


@click.command("check")
@click.argument("files", type=PATH, nargs=-1, required=True, metavar="FILE...")
def command(files: tuple[Path, ...]) -> None:
    """Report every compile error, with no window and no JIT."""
    has_failed = False
    for file in [program_file(file) for file in files]:
        report = check_file(file)
        for error in report.errors:
            terminal.show(f"{error}\n")
        print(printable(f"{file}: {report.summary}"), flush=True)
        has_failed |= bool(report.errors)
    if has_failed:
        raise SystemExit(1)


@struct()
class Report:
    """What checking one file found."""

    errors: list[Diagnostic] = field(default_factory=list)
    checked: list[Definition] = field(default_factory=list)
    particles: list[NodeDefinition] = field(default_factory=list)  # the nodes among those that run as Particles
    uncalled: list[Definition] = field(default_factory=list)  # generic, and with no caller to give them types

    @property
    def summary(self) -> str:
        """The one line that `pysync check` prints for the file."""
        if self.errors:
            return terminal.counted(len(self.errors), "error")
        nodes = sum(isinstance(definition, NodeDefinition) for definition in self.checked)
        shaders = sum(isinstance(definition, ShaderDefinition) for definition in self.checked)
        summary = f"ok ({terminal.counted(nodes, 'node')}, {terminal.counted(shaders, 'shader')})"
        names = ", ".join(definition.__name__ for definition in self.uncalled)
        return f"{summary}; generic and never called, so not checked: {names}" if names else summary

    def add(self, error: Diagnostic) -> None:
        """Notes an error once, however many callers lead to it."""
        if not any((known.title, known.span) == (error.title, error.span) for known in self.errors):
            self.errors.append(error)


def check_file(path: Path) -> Report:
    """Loads a file and checks what it defines, and what it uses of the user's other files."""
    report = Report()
    try:
        module = load_file(path)
    except PysyncError as error:
        return Report([error.diagnostic])
    app = app_in(module)
    mains: list[Any] = [app.main] if app else []
    found = _reachable([*vars(module).values(), *mains, *([app.view] if app else [])])
    definitions = [value for value in found if isinstance(value, Definition)]
    called = {callee for caller in definitions for callee in _reachable(_named_by(caller))}
    particle_makers = [value for value in found if _makes_particles(value)]
    shaders = [value for value in found if isinstance(value, ShaderDefinition)]
    on_gpu = set(_reachable([*shaders, *particle_makers])) - set(_reachable(mains))
    particles = {each for maker in particle_makers for each in _named_by(maker) if isinstance(each, NodeDefinition)}
    for definition in definitions:
        try:
            if app and definition in mains:
                takes_input(app)
            if isinstance(definition, ShaderDefinition):
                shaderc.source_of(definition)
            elif not isinstance(definition, NodeDefinition):
                continue
            elif not _is_generic(definition):
                node = check_node(definition, gpu=definition in on_gpu)
                flow.check(node, root=definition in mains or definition not in called)
                if definition in particles & on_gpu and _takes_index(definition):
                    shaderc.source_of_particles(definition)
                    report.particles.append(definition)
            elif definition not in called:
                report.uncalled.append(definition)
                continue
            report.checked.append(definition)
        except PysyncError as error:
            report.add(error.diagnostic)
    report.errors.sort(key=lambda error: (error.span.file, error.span.line) if error.span else ("", 0))
    return report


def _makes_particles(value: Definition | FunctionType) -> bool:
    return any(named is Particles for named in _named_by(value))


def _takes_index(node: NodeDefinition) -> bool:
    return [parameter.type for parameter in parameters_of(node)[:1]] == [INT]


def _is_generic(node: NodeDefinition) -> bool:
    return any(parameter.type is None for parameter in parameters_of(node))


def _reachable(values: Iterable[object]) -> list[Definition | FunctionType]:
    """The user's functions among the values, and all that those refer to. Going by name, it works on broken code."""
    found: dict[FunctionType, Definition | FunctionType] = {}
    pending = list(values)[::-1]
    while pending:
        value = pending.pop()
        if not isinstance(value, Definition | FunctionType):
            continue
        function = value.function if isinstance(value, Definition) else value
        if function not in found and is_users_file(function.__code__.co_filename):
            found[function] = value
            pending += _named_by(value)
    return list(found.values())


def _named_by(value: Definition | FunctionType) -> list[object]:
    """The globals, module attributes and closure variables that a function refers to."""
    function = value.function if isinstance(value, Definition) else value
    names = list(_names_in(function.__code__))
    named: list[object] = [function.__globals__.get(name) for name in names]
    modules = set()
    for module in named:  # the list grows, and so reaches `package.module.name`
        if isinstance(module, ModuleType) and module not in modules:
            modules.add(module)
            named += [vars(module).get(name) for name in names]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # not yet assigned
            named.append(cell.cell_contents)
    return named


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
