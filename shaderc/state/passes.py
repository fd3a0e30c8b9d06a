"""Builds the programs that step a memory for each pixel or particle, and those that display its outputs."""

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
from shaderc.builder import StageBuilder
from shaderc.dialects import SHADERTOY, Profile, profile_of
from shaderc.glsl.prepare import OPTIONS, prepare
from shaderc.glsl.text import Code, binary, call
from shaderc.glsl.types import has_data
from shaderc.packing import CELL_DENSITY, CELL_SIZE, ROW, texels_per_item
from shaderc.program import Dialect, MemoryPlan, ShaderProgram
from shaderc.stages import full_screen_stage, node_calls, refuse_fragment_forms, write_colour
from shaderc.state.access import Fetch, PlaneAccess, by_cell, by_texel, sampler_names
from shaderc.state.checks import check_memory, check_outputs
from shaderc.state.initialised import cells_always_set
from shaderc.state.layout import PARTICLE_ROW, PLANES_PER_PASS, MemoryLayout, lay_out
from shaderc.state.split import split

_FRAGMENT = Code("gl_FragCoord.xy")


def pixel_program(shader: Function, profile: Profile) -> ShaderProgram:
    """The program of a `Pixel` shader that calls nodes."""
    for instance in node_calls(shader):
        if Effect.DISCARDS in effects_of(instance.node):
            span = next((form.span for form in walk(instance.node.body) if isinstance(form, Discard)), None)
            hint = "give a value that says so, and call `discard()` in the shader"
            raise error_at(span or instance.span, "`discard` cannot be used in a node", help=hint)
    parts = split(shader)
    machine = thread_state(parts.step, OPTIONS)
    check_memory(machine, shader.body, shader.span)
    layout, reads = lay_out(machine.state, parts.outputs, shader.body), _nearby_reads(machine)

    passes = _StepPasses(layout, profile, lambda stage: (by_cell(stage, _FRAGMENT), _pixel_of_cell(stage, _FRAGMENT)))
    step = prepare(machine.step)
    always_prime = bool(reads) and (any(read.restarts for read in reads) or not parts.always_steps)
    plan = MemoryPlan(
        layout,
        step=passes.build(step),
        initialised_step=() if always_prime else passes.build_initialised(step),
        prime=passes.build(prepare(thread_state(parts.step, OPTIONS, priming=True).step)) if reads else (),
        prime_rounds=len({read.path for read in reads}),
        always_prime=always_prime,
    )
    return _full_screen_program(_display_stage(parts.display, layout, profile), plan)


def compile_particles(node: NodeDefinition, types: Sequence[Type], dialect: Dialect = "glsl330") -> MemoryPlan:
    """Compiles a node to run as particles. Its first input is the particle's index, and the rest have `types`."""
    profile = profile_of(dialect)
    declared = parameters_of(node)
    if not declared or declared[0].type not in (INT, None):
        span = declared[0].span if declared else check_node(node, [], gpu=True).span
        raise error_at(span, "the first parameter of a particle is its index, an int", help="start with `index: int`")
    if profile is SHADERTOY:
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
        passes, step = _StepPasses(layout, profile, _locate_particle), prepare(machine.step)
        gather = _full_screen_program(_gather_stage(layout, profile))
        return MemoryPlan(layout, passes.build(step), passes.build_initialised(step), gather=gather)


def _locate_particle(stage: StageBuilder) -> tuple[Fetch, Code]:
    at = stage.declare("ivec2", "at", call("ivec2", _FRAGMENT))
    return by_texel(at), stage.declare("int", "index", Code(f"{at}.y * {PARTICLE_ROW} + {at}.x"))


def _nearby_reads(machine: Machine) -> list[NearbyCell]:
    forms = (form for function in functions_from([machine.step]) for form in walk(function.body))
    return [form for form in forms if isinstance(form, NearbyCell)]


def _full_screen_program(stage: StageBuilder, plan: MemoryPlan | None = None) -> ShaderProgram:
    return ShaderProgram(
        full_screen_stage(stage.profile).finish(), stage.finish(), tuple(stage.module.samplers), memory=plan
    )


@struct(frozen=True, slots=True)
class _StepPasses:
    """Builds the passes that run a step function.

    The function's parameters are the state, the `Pixel` or the particle's index, the uniforms, and last a variable that
    receives the outputs.
    """

    layout: MemoryLayout
    profile: Profile
    locate: Callable[[StageBuilder], tuple[Fetch, Code]]  # gives a fragment's instance, and its `Pixel` or index

    def build_initialised(self, step: Function) -> tuple[ShaderProgram, ...]:
        surely_set = cells_always_set(step)
        return self.build(step, surely_set) if surely_set else ()

    def build(self, step: Function, surely_set: Collection[str] = ()) -> tuple[ShaderProgram, ...]:
        layout, every_plane = self.layout, range(len(self.layout.planes))
        programs = []
        for start in every_plane[::PLANES_PER_PASS]:
            stage = StageBuilder(self.profile, sampler_names(layout))
            planes = PlaneAccess(stage, layout, surely_set)
            stage.write_entry(step, [*step.params[:2], step.params[-1]])
            instance, first = self.locate(stage)
            state = planes.load(layout.state, layout.state_leaves, instance)
            state = state and stage.declare(stage.types.name(layout.state), "state", state)
            output = stage.writer.constants.zero(layout.output) if has_data(layout.output) else None
            output = output and stage.declare(stage.types.name(layout.output), "outputs", output)
            stage.emit(f"{stage.call_entry([state, first, output])};")
            planes.store(every_plane[start : start + PLANES_PER_PASS], state, output)
            programs.append(_full_screen_program(stage))
        return tuple(programs)


def _display_stage(display: Function, layout: MemoryLayout, profile: Profile) -> StageBuilder:
    stage = StageBuilder(profile, sampler_names(layout))
    stage.write_entry(prepare(display), [display.params[0], display.params[-1]])
    # Every fragment of a cell sees the `Pixel` that the cell was stepped with, and so takes the same branches.
    corner = call("floor", binary(stage.position(), "*", stage.frame_uniform(CELL_DENSITY)))
    centre = binary(stage.declare("vec2", "cell", corner), "+", Code("0.5"))
    outputs = PlaneAccess(stage, layout).load(layout.output, layout.output_leaves, by_cell(stage, centre))
    write_colour(stage, display, stage.call_entry([_pixel_of_cell(stage, centre), outputs]))
    return stage


def _pixel_of_cell(stage: StageBuilder, centre: Code) -> Code:
    return stage.pixel(binary(centre, "*", stage.frame_uniform(CELL_SIZE)))


def _gather_stage(layout: MemoryLayout, profile: Profile) -> StageBuilder:
    """The stage that copies the particles' outputs from the planes into a data texture, where shaders read a list."""
    stage, stride = StageBuilder(profile, sampler_names(layout)), max(1, texels_per_item(layout.output))
    texel = stage.declare("uint", "texel", Code(f"uint(gl_FragCoord.y) * {ROW}u + uint(gl_FragCoord.x)"))
    index = stage.declare("uint", "index", binary(texel, "/", Code(f"{stride}u")))
    at = stage.declare("ivec2", "at", call("ivec2", f"{index} % {PARTICLE_ROW}u", f"{index} / {PARTICLE_ROW}u"))
    words = PlaneAccess(stage, layout).words(layout.output_leaves, by_texel(at)) + [Code("0u")] * 4
    output = stage.output("uvec4", "words")
    for part in range(stride):
        test = f"if ({texel} - {index} * {stride}u == {part}u) " * (part > 0)
        stage.emit(f"{test}{output} = {call('uvec4', *words[4 * part : 4 * part + 4])};")
    return stage
