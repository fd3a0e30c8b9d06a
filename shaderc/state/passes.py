"""The programs that step a memory for each pixel or particle, and that show it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from pysync import limits
from pysync.errors import error_at
from pysync.flow import NearbyCell, thread_state
from pysync.front.api import check_node, parameters_of
from pysync.front.definitions import NodeDefinition
from pysync.ir.code import Assign, Const, Discard, Function, Return, Var
from pysync.ir.effects import Effect, effects_of
from pysync.ir.machine import Machine
from pysync.ir.streams import NodeCall
from pysync.ir.types import INT, NONE, Type
from pysync.ir.walk import functions_from, walk
from shaderc import packing
from shaderc.builder import StageBuilder
from shaderc.dialects import SHADERTOY, Target, target_of
from shaderc.glsl.prepare import OPTIONS, prepare
from shaderc.glsl.text import Code, binary, call
from shaderc.glsl.types import has_data
from shaderc.program import Dialect, Program
from shaderc.stages import full_screen_stage, node_calls, refuse_fragment_forms, write_colour
from shaderc.state.access import Planes, sampler_names
from shaderc.state.checks import check_memory, check_outputs
from shaderc.state.layout import Layout, lay_out
from shaderc.state.plan import PARTICLE_ROW, PLANES_PER_PASS, MemoryPlan
from shaderc.state.split import split

_TEXEL = call("ivec2", "gl_FragCoord.xy")


def pixel_program(shader: Function, target: Target) -> Program:
    """The program of a `Pixel` shader that calls nodes."""
    for instance in node_calls(shader):
        if Effect.DISCARDS in effects_of(instance.node):
            span = next((form.span for form in walk(instance.node.body) if isinstance(form, Discard)), None)
            hint = "give a value that says so, and call `discard()` in the shader"
            raise error_at(span or instance.span, "`discard` cannot be used in a node", help=hint)
    halves = split(shader)
    machine = thread_state(halves.step, OPTIONS)
    check_memory(machine, shader.body, shader.span)
    layout, reads = lay_out(machine.state, halves.outputs, shader.body), _nearby_reads(machine)

    def passes(stepped: Machine) -> tuple[Program, ...]:
        return _passes(stepped, layout, target, lambda stage: _pixel_of_cell(stage, Code("gl_FragCoord.xy")))

    plan = MemoryPlan(
        layout,
        passes(machine),
        passes(thread_state(halves.step, OPTIONS, priming=True)) if reads else (),
        len({read.path for read in reads}),
        bool(reads) and (any(read.restarts for read in reads) or not halves.always_steps),
    )
    return _filling(_showing_stage(halves.show, layout, target), plan)


def compile_particles(node: NodeDefinition, types: Sequence[Type], dialect: Dialect = "glsl330") -> MemoryPlan:
    """The plan for a node whose first input is an instance's index. `types` are those of its other inputs."""
    target = target_of(dialect)
    declared = parameters_of(node)
    if not declared or declared[0].type not in (INT, None):
        span = declared[0].span if declared else check_node(node, [], gpu=True).span
        raise error_at(span, "the first parameter of a particle is its index, an int", help="start with `index: int`")
    if target is SHADERTOY:
        raise error_at(declared[0].span, "Shadertoy cannot run particles")
    with limits.deep_recursion():
        checked = check_node(node, [INT, *types], gpu=True)
        check_outputs([(checked.result.type, checked.span)])
        params = [Var(var.type, each.name, each.span) for var, each in zip(checked.params, declared)]
        output = Var(checked.result.type, "output", by_reference=True)
        instance = NodeCall(output.type, checked, list(params), checked.span, checked.name)
        body = [Assign(output, instance), Return(Const(NONE, None))]
        machine = thread_state(Function(f"step_{checked.name}", [*params, output], NONE, body, checked.span), OPTIONS)
        check_memory(machine, body, checked.span)
        refuse_fragment_forms(machine.step, "in a particle")
        for read in _nearby_reads(machine):
            raise error_at(read.span, "`nearby` cannot be used in a particle", help="only pixels have neighbours")
        layout = lay_out(machine.state, output.type, body)
        index = Code(f"int(gl_FragCoord.y) * {PARTICLE_ROW} + int(gl_FragCoord.x)")
        step = _passes(machine, layout, target, lambda stage: stage.let("int", "index", index))
        return MemoryPlan(layout, step, gather=_filling(_gathering_stage(layout, target)))


def _nearby_reads(machine: Machine) -> list[NearbyCell]:
    forms = (form for function in functions_from([machine.step]) for form in walk(function.body))
    return [form for form in forms if isinstance(form, NearbyCell)]


def _filling(stage: StageBuilder, plan: MemoryPlan | None = None) -> Program:
    return Program(full_screen_stage(stage.target).finish(), stage.finish(), tuple(stage.module.samplers), memory=plan)


def _passes(
    machine: Machine, layout: Layout, target: Target, first: Callable[[StageBuilder], Code]
) -> tuple[Program, ...]:
    """The step takes the state, what `first` gives, the uniforms, and the place for its outputs."""
    step, every_plane = prepare(machine.step), range(len(layout.planes))
    programs = []
    for start in every_plane[::PLANES_PER_PASS]:
        stage = StageBuilder(target, sampler_names(layout))
        planes = Planes(stage, layout)
        stage.enter(step, [*step.params[:2], step.params[-1]])
        state = planes.load(layout.state, layout.state_leaves, stage.let("ivec2", "at", _TEXEL))
        state = state and stage.let(stage.types.name(layout.state), "state", state)
        output = stage.writer.constants.zero(layout.output) if has_data(layout.output) else None
        output = output and stage.let(stage.types.name(layout.output), "outputs", output)
        stage.say(f"{stage.call_entry([state, first(stage), output])};")
        planes.store(every_plane[start : start + PLANES_PER_PASS], state, output)
        programs.append(_filling(stage))
    return tuple(programs)


def _showing_stage(show: Function, layout: Layout, target: Target) -> StageBuilder:
    stage = StageBuilder(target, sampler_names(layout))
    stage.enter(prepare(show), [show.params[0], show.params[-1]])
    # Every fragment of a cell sees the `Pixel` that the cell was stepped with, and so takes the same branches.
    cell = stage.let("vec2", "cell", call("floor", binary(stage.position(), "/", stage.frame(packing.CELL_SIZE))))
    outputs = Planes(stage, layout).load(layout.output, layout.output_leaves, call("ivec2", cell))
    write_colour(stage, show, stage.call_entry([_pixel_of_cell(stage, binary(cell, "+", Code("0.5"))), outputs]))
    return stage


def _pixel_of_cell(stage: StageBuilder, centre: Code) -> Code:
    return stage.pixel(binary(centre, "*", stage.frame(packing.CELL_SIZE)))


def _gathering_stage(layout: Layout, target: Target) -> StageBuilder:
    """Copies the outputs from the planes into the layout of a list."""
    stage, stride = StageBuilder(target, sampler_names(layout)), max(1, packing.texels_per_item(layout.output))
    texel = stage.let("uint", "texel", Code(f"uint(gl_FragCoord.y) * {packing.ROW}u + uint(gl_FragCoord.x)"))
    index = stage.let("uint", "index", binary(texel, "/", Code(f"{stride}u")))
    at = stage.let("ivec2", "at", call("ivec2", f"{index} % {PARTICLE_ROW}u", f"{index} / {PARTICLE_ROW}u"))
    words = Planes(stage, layout).words(layout.output_leaves, at) + [Code("0u")] * 4
    output = stage.output("uvec4", "words")
    for part in range(stride):
        test = f"if ({texel} - {index} * {stride}u == {part}u) " * (part > 0)
        stage.say(f"{test}{output} = {call('uvec4', *words[4 * part : 4 * part + 4])};")
    return stage
