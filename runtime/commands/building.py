"""Writes what the compiler makes of a file: each stage of each node, and the GLSL of each shader."""

from __future__ import annotations

import re
from dataclasses import field
from pathlib import Path

import shaderc
from pysync import flow
from pysync.cpu.generate import generate
from pysync.errors import CompileError, Diagnostic, PysyncError, short_path
from pysync.flow.clocks.infer import has_slow_inputs
from pysync.flow.graphviz import dataflow_graph
from pysync.flow.listing import show_clocked, show_rules
from pysync.flow.node_info import nodes_from
from pysync.flow.pipeline import run_passes
from pysync.front.api import check_node, parameters_of
from pysync.ir.printer import show
from pysync.language.definitions import Definition, NodeDefinition
from pysync.paths import from_start
from pysync.scene import Shader
from pysync.structs import struct
from runtime.commands.checking import check_file
from runtime.files import writing


@struct()
class BuildReport:
    """The outcome of a build. `lines` say which files each node and shader was written to."""

    errors: list[Diagnostic]
    lines: list[str] = field(default_factory=list)
    files: int = 0


def build_file(file: Path, folder: Path, dialect: shaderc.Dialect) -> BuildReport:
    """Builds all that the file defines or uses. If the program has an error, nothing is written."""
    folder, report = from_start(folder), check_file(file)
    built = BuildReport(report.errors)
    if report.errors:
        return built
    # A generic node shows in the files of its callers.
    definitions = [it for it in report.checked if isinstance(it, Shader) or _has_types(it)]
    if not definitions:
        raise PysyncError(f"{short_path(str(file))} has no shader, and no node whose parameters all have types")
    names = _FileNames()
    for definition in definitions:
        title, name = definition.__name__, names.unique(definition.__name__)
        texts: dict[Path, str] = {}
        if isinstance(definition, NodeDefinition):
            parts, lanes = _node_files(definition)
            texts |= {folder / name / part: text for part, text in parts.items()}
            built.lines += [f"{title}: {short_path(str(folder / name))}", *(f"  {line}" for line in lanes)]
        try:
            for suffix, source in _glsl_files(definition, dialect, definition in report.particles).items():
                texts[path := folder / f"{name}{suffix}"] = source
                built.lines.append(f"{title}: {short_path(str(path))}")
        except CompileError as error:  # this dialect cannot have it, but may have the others
            built.errors.append(error.diagnostic)
        for path, text in texts.items():
            with writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text, encoding="utf-8", errors="backslashreplace")
        built.files += len(texts)
    return built


def _glsl_files(definition: Definition, dialect: shaderc.Dialect, is_particle: bool) -> dict[str, str]:
    """The GLSL of each pass, by its file's suffix. The passes that step memory come before the one that draws."""
    drawing = {}
    if isinstance(definition, Shader):
        *steps, source = shaderc.passes_of(definition, dialect)
        drawing = {".vert" if definition.stage == "vertex" else ".frag": source}
    else:
        assert isinstance(definition, NodeDefinition)
        steps = shaderc.source_of_particles(definition, dialect) if is_particle else []
    return {f".step{number}.frag": step for number, step in enumerate(steps, 1)} | drawing


def _has_types(definition: Definition) -> bool:
    return isinstance(definition, NodeDefinition) and all(parameter.type for parameter in parameters_of(definition))


def _node_files(definition: NodeDefinition) -> tuple[dict[str, str], list[str]]:
    """The text of each of a node's files by name, and the report on which of its loops are vectorised."""
    try:
        root, runs_on_cpu = check_node(definition), True
    except CompileError:  # the file has passed its check, so this node is for shaders alone
        root, runs_on_cpu = check_node(definition, gpu=True), False
    nodes = nodes_from(root)
    passes = [run_passes(node) for node in nodes if not has_slow_inputs(node)]
    texts = {"1-clocked.txt": "\n\n".join(show_clocked(node, flow.clocks_of(node)) for node in nodes)}
    names = _FileNames()
    for node in nodes:
        name = "dataflow" if node is root else names.unique(f"dataflow-{node.name}")
        texts[f"{name}.dot"] = dataflow_graph(node, flow.clocks_of(node))
    if has_slow_inputs(root):
        return texts, []
    machine = flow.compile_machine(root)
    texts["2-normalised.txt"] = "\n\n".join(show_rules(done.normalised) for done in passes)
    texts["3-scheduled.txt"] = "\n\n".join(show_rules(done.scheduled) for done in passes)
    texts["4-machine.txt"] = show(passes[0].machine)
    texts["5-optimised.txt"] = show(machine)
    if not runs_on_cpu:
        return texts, []
    program = generate(machine)
    lanes = list(dict.fromkeys(str(loop) for loop in program.loop_reports if loop.span))
    texts["6-python.py"] = program.text
    texts["lanes.txt"] = "".join(f"{line}\n" for line in lanes or ["no loop here has independent rounds"])
    return texts, lanes


class _FileNames:
    """Makes file names that stay inside the folder, and differ even where the file system ignores case."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def unique(self, name: str) -> str:
        stem = chosen = re.sub(r"[^\w-]", "_", name)[:60] or "_"
        count = 1
        while chosen.casefold() in self._taken:
            count += 1
            chosen = f"{stem}-{count}"
        self._taken.add(chosen.casefold())
        return chosen
