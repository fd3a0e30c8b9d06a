"""The programs that step a memory for each pixel or particle, and that show it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from pysync import limits
from pysync.errors import error_at
from pysync.flow import NearbyCell, thread_state
from pysync.front.api import check_node, parameters_of
from pysync.ir.code import Assign, Const, Discard, Function, Return, Var
from pysync.ir.effects import Effect, effects_of
from pysync.ir.machine import Machine
from pysync.ir.streams import NodeCall
from pysync.ir.types import INT, NONE, Type
from pysync.ir.walk import functions_from, walk
from pysync.language.definitions import NodeDefinition
from pysync.structs import struct
from shaderc import packing
from shaderc.builder import StageBuilder
from shaderc.dialects import SHADERTOY, Target, target_of
from shaderc.glsl.prepare import OPTIONS, prepare
from shaderc.glsl.text import Code, binary, call
from shaderc.glsl.types import has_data
from shaderc.program import Dialect, Program
from shaderc.stages import full_screen_stage, node_calls, refuse_fragment_forms, write_colour
from shaderc.state.access import Fetch, Planes, by_cell, by_texel, sampler_names
from shaderc.state.checks import check_memory, check_outputs
from shaderc.state.layout import Layout, lay_out
from shaderc.state.plan import PARTICLE_ROW, PLANES_PER_PASS, MemoryPlan
from shaderc.state.split import split
from shaderc.state.steady import cells_left_set

_FRAGMENT = Code("gl_FragCoord.xy")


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

    passes = _Passes(layout, target, lambda stage: (by_cell(stage, _FRAGMENT), _pixel_of_cell(stage, _FRAGMENT)))
    step = prepare(machine.step)
    always_prime = bool(reads) and (any(read.restarts for read in reads) or not halves.always_steps)
    plan = MemoryPlan(
        layout,
        step=passes.of(step),
        steady=() if always_prime else passes.steady(step),
        prime=passes.of(prepare(thread_state(halves.step, OPTIONS, priming=True).step)) if reads else (),
        prime_rounds=len({read.path for read in reads}),
        always_prime=always_prime,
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
        passes, step = _Passes(layout, target, _own_particle), prepare(machine.step)
        gather = _filling(_gathering_stage(layout, target))
        return MemoryPlan(layout, passes.of(step), passes.steady(step), gather=gather)


def _own_particle(stage: StageBuilder) -> tuple[Fetch, Code]:
    at = stage.let("ivec2", "at", call("ivec2", _FRAGMENT))
    return by_texel(at), stage.let("int", "index", Code(f"{at}.y * {PARTICLE_ROW} + {at}.x"))


def _nearby_reads(machine: Machine) -> list[NearbyCell]:
    forms = (form for function in functions_from([machine.step]) for form in walk(function.body))
    return [form for form in forms if isinstance(form, NearbyCell)]


def _filling(stage: StageBuilder, plan: MemoryPlan | None = None) -> Program:
    return Program(full_screen_stage(stage.target).finish(), stage.finish(), tuple(stage.module.samplers), memory=plan)


@struct(frozen=True, slots=True)
class _Passes:
    """Writes the passes of a step, which takes the state, its first input, the uniforms, and a place for outputs."""

    layout: Layout
    target: Target
    own: Callable[[StageBuilder], tuple[Fetch, Code]]  # a fragment's instance, and that first input

    def steady(self, step: Function) -> tuple[Program, ...]:
        surely_set = cells_left_set(step)
        return self.of(step, surely_set) if surely_set else ()

    def of(self, step: Function, surely_set: Collection[str] = ()) -> tuple[Program, ...]:
        layout, every_plane = self.layout, range(len(self.layout.planes))
        programs = []
        for start in every_plane[::PLANES_PER_PASS]:
            stage = StageBuilder(self.target, sampler_names(layout))
            planes = Planes(stage, layout, surely_set)
            stage.enter(step, [*step.params[:2], step.params[-1]])
            instance, first = self.own(stage)
            state = planes.load(layout.state, layout.state_leaves, instance)
            state = state and stage.let(stage.types.name(layout.state), "state", state)
            output = stage.writer.constants.zero(layout.output) if has_data(layout.output) else None
            output = output and stage.let(stage.types.name(layout.output), "outputs", output)
            stage.say(f"{stage.call_entry([state, first, output])};")
            planes.store(every_plane[start : start + PLANES_PER_PASS], state, output)
            programs.append(_filling(stage))
        return tuple(programs)


def _showing_stage(show: Function, layout: Layout, target: Target) -> StageBuilder:
    stage = StageBuilder(target, sampler_names(layout))
    stage.enter(prepare(show), [show.params[0], show.params[-1]])
    # Every fragment of a cell sees the `Pixel` that the cell was stepped with, and so takes the same branches.
    cell = stage.let("vec2", "cell", call("floor", binary(stage.position(), "*", stage.frame(packing.CELL_DENSITY))))
    centre = binary(cell, "+", Code("0.5"))
    outputs = Planes(stage, layout).load(layout.output, layout.output_leaves, by_cell(stage, centre))
    write_colour(stage, show, stage.call_entry([_pixel_of_cell(stage, centre), outputs]))
    return stage


def _pixel_of_cell(stage: StageBuilder, centre: Code) -> Code:
    return stage.pixel(binary(centre, "*", stage.frame(packing.CELL_SIZE)))


def _gathering_stage(layout: Layout, target: Target) -> StageBuilder:
    """Copies the outputs from the planes into the layout of a list."""
    stage, stride = StageBuilder(target, sampler_names(layout)), max(1, packing.texels_per_item(layout.output))
    texel = stage.let("uint", "texel", Code(f"uint(gl_FragCoord.y) * {packing.ROW}u + uint(gl_FragCoord.x)"))
    index = stage.let("uint", "index", binary(texel, "/", Code(f"{stride}u")))
    at = stage.let("ivec2", "at", call("ivec2", f"{index} % {PARTICLE_ROW}u", f"{index} / {PARTICLE_ROW}u"))
    words = Planes(stage, layout).words(layout.output_leaves, by_texel(at)) + [Code("0u")] * 4
    output = stage.output("uvec4", "words")
    for part in range(stride):
        test = f"if ({texel} - {index} * {stride}u == {part}u) " * (part > 0)
        stage.say(f"{test}{output} = {call('uvec4', *words[4 * part : 4 * part + 4])};")
    return stage
