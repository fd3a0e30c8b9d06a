"""`pysync build`: writes what the compiler makes of a file: each stage of each node, and the GLSL of each shader."""

from __future__ import annotations

import re
from pathlib import Path
from typing import get_args

import click

from pysync import flow
from pysync.cpu.generate import generate
from pysync.errors import CompileError, PysyncError, printable, short_path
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
from runtime import terminal
from runtime.commands.arguments import PATH, program_file
from runtime.commands.check import Report, check_file
from runtime.files import writing
from shaderc import passes_of, source_of_particles
from shaderc.program import Dialect

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command("build")
@click.argument("file", type=PATH)
@click.option("-o", "--output", type=_FOLDER, default="build", metavar="DIR", help="The folder to write to.")
@click.option("--target", type=click.Choice(get_args(Dialect)), default="glsl330", help="The dialect of the shaders.")
def command(file: Path, output: Path, target: Dialect) -> None:
    """Write each stage of compiling the file's nodes, and the GLSL of its shaders."""
    file = program_file(file)
    report = check_file(file)
    lines, count = ([], 0) if report.errors else _write_files(file, report, from_start(output), target)
    for error in report.errors:
        terminal.show(f"{error}\n")
    for line in lines:
        print(printable(line))
    if report.errors:
        raise SystemExit(1)
    print(printable(f"wrote {terminal.counted(count, 'file')} in {short_path(str(output))}"), flush=True)


def _write_files(file: Path, report: Report, folder: Path, dialect: Dialect) -> tuple[list[str], int]:
    """Builds what the report has checked. Returns the lines that say where each part went, and the number of files."""
    # A generic node gets no files of its own: it appears in those of its callers.
    definitions = [each for each in report.checked if isinstance(each, Shader) or _has_types(each)]
    if not definitions:
        raise PysyncError(f"{short_path(str(file))} has no shader, and no node whose parameters all have types")
    lines, count = [], 0
    taken: set[str] = set()
    for definition in definitions:
        title, name = definition.__name__, _unique_name(definition.__name__, taken)
        texts: dict[Path, str] = {}
        if isinstance(definition, NodeDefinition):
            parts, lanes = _node_files(definition)
            texts |= {folder / name / part: text for part, text in parts.items()}
            lines += [f"{title}: {short_path(str(folder / name))}", *(f"  {line}" for line in lanes)]
        try:
            for suffix, source in _glsl_files(definition, dialect, definition in report.particles).items():
                texts[path := folder / f"{name}{suffix}"] = source
                lines.append(f"{title}: {short_path(str(path))}")
        except CompileError as error:  # this dialect cannot express it, but the rest may still be built
            report.errors.append(error.diagnostic)
        for path, text in texts.items():
            with writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text, encoding="utf-8", errors="backslashreplace")
        count += len(texts)
    return lines, count


def _glsl_files(definition: Definition, dialect: Dialect, is_particle: bool) -> dict[str, str]:
    """The GLSL of each pass, by its file's suffix. The passes that step memory come before the one that draws."""
    drawing = {}
    if isinstance(definition, Shader):
        *steps, source = passes_of(definition, dialect)
        drawing = {".vert" if definition.stage == "vertex" else ".frag": source}
    else:
        assert isinstance(definition, NodeDefinition)
        steps = source_of_particles(definition, dialect) if is_particle else []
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
    taken: set[str] = set()
    for node in nodes:
        name = "dataflow" if node is root else _unique_name(f"dataflow-{node.name}", taken)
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


def _unique_name(name: str, taken: set[str]) -> str:
    """Adds to `taken` a file name that stays inside the folder, and is new even where the file system ignores case."""
    stem = chosen = re.sub(r"[^\w-]", "_", name)[:60] or "_"
    count = 1
    while chosen.casefold() in taken:
        count += 1
        chosen = f"{stem}-{count}"
    taken.add(chosen.casefold())
    return chosen
