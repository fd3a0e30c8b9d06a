"""Generates the module for a machine: the entry function that runs its ticks, and every function that it calls."""

from __future__ import annotations

import ast
from dataclasses import replace

from pysync.cpu import header
from pysync.cpu.generate.costs import cost_of, has_fixed_cost
from pysync.cpu.generate.emitter import IN_SCRATCH, Address, Emitter
from pysync.cpu.generate.expressions import parameter_kinds
from pysync.cpu.generate.loop_fission import with_loops_split
from pysync.cpu.generate.module import MAX_CALL_WIDTH, ModuleBuilder, kinds_of
from pysync.cpu.generate.parallel_loops import ParallelEmitter
from pysync.cpu.generate.parts import Part, in_parts
from pysync.cpu.generate.syntax import assign, call, code, joined, plus, word
from pysync.cpu.generate.tasks import TaskGroup, with_tasks
from pysync.cpu.program import ENTRY, Program, Signature, Unit
from pysync.ir.code import Function
from pysync.ir.effects import Effect, effects_of
from pysync.ir.machine import Machine
from pysync.ir.types import TupleType
from pysync.ir.verify import Phase, verified
from pysync.limits import deep_recursion, gc_paused
from pysync.optimise import Options

_MAX_BRIEF_COST = 100_000  # instructions


def generate(machine: Machine, options: Options = Options()) -> Program:
    """Generates the program for an optimised machine."""
    module, step = ModuleBuilder(_define, options), machine.step
    with deep_recursion(), gc_paused():
        module.units.append(_ticks(module, step))
        is_brief = has_fixed_cost(step.body) and cost_of(step.body) < _MAX_BRIEF_COST
    return Program(
        machine.name,
        machine.state,
        TupleType(tuple(param.type for param in step.params[1:])),
        step.result,
        effects_of(step),
        is_brief,
        tuple(module.units),
        module.data.words[: module.data.top].copy(),
        module.scratch,
        module.reserved,
        module.uses_threads and options.threads,
        module.sites,
        tuple(module.reports),
    )


def _define(module: ModuleBuilder, function: Function, name: str) -> Unit:
    if isinstance(function, Part):
        return ParallelEmitter(module, name, function.body).function(function)._replace(may_inline=False)
    body, options = function.body, module.options
    if options.threads or options.lanes:
        body = with_loops_split(body, module.reports)
        verified("split_loops", replace(function, body=body), Phase.HOISTED, gpu=False)
    if options.threads:
        body = with_tasks(function, body)
        verified("tasks", replace(function, body=body), Phase.HOISTED, gpu=False, also=TaskGroup)
    body, frame = in_parts(function, body)
    params = [*function.params, frame] if frame else function.params
    verified("parts", replace(function, params=params, body=body), Phase.HOISTED, gpu=False, also=TaskGroup)
    return ParallelEmitter(module, name, body).function(function, frame)


def _ticks(module: ModuleBuilder, step: Function) -> Unit:
    """The entry function of both `step` and `run`. For each row of inputs, it steps and writes a row of output."""
    to = Emitter(module, ENTRY)
    state = to.saved(word("I", header.STATE), "state")
    inputs, outputs = to.saved(word("I", header.INPUTS), "inputs"), to.saved(word("I", header.OUTPUTS), "outputs")
    kinds, results = parameter_kinds(step.params), kinds_of(step.result)
    with to.nested() as body:
        if Effect.LOOPS in effects_of(step):
            to.do("poll", "I", "c")
        args = [state, *to.load(Address(inputs), kinds[1:])]
        to.store_in_scratch(kinds[MAX_CALL_WIDTH:], args[MAX_CALL_WIDTH:])
        returned = list(map(code, to.fresh_leaves("out", step.result)[:MAX_CALL_WIDTH]))
        invocation = call(module.name_of(step), "I", "F", "c", *args[:MAX_CALL_WIDTH])
        body.append(assign(joined(returned), invocation) if returned else ast.Expr(invocation))
        to.store(Address(outputs), results, returned + to.load(IN_SCRATCH, results[MAX_CALL_WIDTH:]))
        body += [assign(inputs, plus(inputs, len(kinds) - 1)), assign(outputs, plus(outputs, len(results)))]
    to.out += [ast.For(code(to.fresh("tick")), call("range", word("I", header.TICKS)), body, []), ast.Return(code(0))]
    return to.unit([], Signature("", ""))
