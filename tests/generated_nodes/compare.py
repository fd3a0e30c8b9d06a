"""Runs one program in several ways, and says where they differ."""

import random
from dataclasses import fields

from pysync.optimise import Options
from pysync.trace.signals import format_value
from tests.generated_nodes.programs import load_main

SWITCHES = [field.name for field in fields(Options)]
FAULTS = (ZeroDivisionError, IndexError, ValueError, AssertionError)
FAULT = "raises"


class Disagreement(AssertionError):
    pass


def options_with(switched_on):
    return Options(**{name: name in switched_on for name in SWITCHES})


def outcome(instance, arguments):
    """The output as text, so that NaN equals NaN and 1 differs from 1.0. Which of two faults comes first is open."""
    try:
        return format_value(instance.step(*arguments))
    except FAULTS as error:
        if not hasattr(error, "diagnostic"):
            raise
        return FAULT


def outcomes(instance, inputs):
    return [outcome(instance, arguments) for arguments in inputs]


def expect(wanted, got, what):
    for tick, (left, right) in enumerate(zip(wanted, got, strict=True)):
        if left != right:
            raise Disagreement(f"{what}: on tick {tick} the reference gives {left}, but it gives {right}")


def relay(instances, inputs, rng):
    """The outcomes when, every few ticks, a snapshot carries the run to the next instance."""
    got = []
    for arguments in inputs:
        if rng.random() < 0.3:
            instances[1].restore(instances[0].snapshot())
            instances = [*instances[1:], instances[0]]
        got.append(outcome(instances[0], arguments))
    return got


def check_engines(main, inputs, seed=0, engine="python", option_sets=None):
    """Compares an engine with the reference: as it is, then handing snapshots round. Gives the outcomes."""
    rng = random.Random(seed)
    instances = [main.instance(engine="reference")]
    wanted = outcomes(instances[0], inputs)
    if option_sets is None:
        option_sets = [SWITCHES, [], rng.sample(SWITCHES, rng.randint(1, len(SWITCHES) - 1))]
    for switched_on in option_sets:
        instances.append(main.instance(engine=engine, options=options_with(switched_on)))
        expect(wanted, outcomes(instances[-1], inputs), f"{engine} with {sorted(switched_on)}")
    instances[0].reset()
    expect(wanted, relay(instances, inputs, rng), "snapshots")
    return wanted


def check_program(program, seed=0):
    """Everything that needs no numba."""
    inputs = program.inputs(seed=seed)
    wanted = check_engines(load_main(program.source()), inputs, seed)
    shuffled = load_main(program.source(shuffle=seed))
    for engine in ("reference", "python"):
        expect(wanted, outcomes(shuffled.instance(engine=engine), inputs), f"shuffled, on {engine}")
    return wanted


def check_once(source, inputs, seed, engine="python"):
    """A third of the cost of `check_engines`: one set of options, which the seed picks, and sometimes snapshots."""
    rng, main = random.Random(seed), load_main(source)
    switched_on = rng.choice([SWITCHES, SWITCHES, [], rng.sample(SWITCHES, rng.randint(1, len(SWITCHES) - 1))])
    instances = [main.instance(engine=engine, options=options_with(switched_on)), main.instance(engine="reference")]
    wanted = outcomes(instances[1], inputs)
    expect(wanted, outcomes(instances[0], inputs), f"{engine} with {sorted(switched_on)}")
    if rng.random() < 0.2:
        instances[0].reset()
        expect(wanted, relay(instances, inputs, rng), "snapshots")
    return wanted
