"""Every shader of every sample, and of the built-in shapes, is valid GLSL for the desktop and for the web."""

import importlib
import pkgutil
from pathlib import Path

import pytest

import runtime.gl
from pysync import Pixel
from pysync.front.api import parameters_of
from pysync.ir.types import FLOAT
from pysync.language.definitions import ShaderDefinition
from runtime.loading.loader import load_file
from samples import fountain
from shaderc import compile_program, source_of
from shaderc.program import EntryPoint
from shaderc.state.passes import compile_particles
from tests.shaderc.gpu import assert_valid, sources_of

SAMPLES = sorted((Path(__file__).parents[2] / "samples").glob("*.py"))


@pytest.fixture(scope="module")
def shaders():
    modules = [load_file(path) for path in SAMPLES]
    modules += [
        importlib.import_module(each.name) for each in pkgutil.walk_packages(runtime.gl.__path__, "runtime.gl.")
    ]
    found = {value for module in modules for value in vars(module).values() if isinstance(value, ShaderDefinition)}
    assert len(found) > 10
    return sorted(found, key=lambda each: each.__qualname__)


@pytest.mark.parametrize("dialect", ["glsl330", "glsl-es"])
def test_glslang_accepts_them(shaders, dialect, tmp_path):
    sources = []
    for each in shaders:
        if getattr(parameters_of(each)[0].type, "cls", None) is Pixel:
            sources += sources_of(compile_program(None, each, dialect=dialect))
        else:
            sources.append(("vert" if each.stage == "vertex" else "frag", source_of(each, dialect)))
    assert_valid(sources, tmp_path)


@pytest.mark.parametrize("dialect", ["glsl330", "glsl-es"])
def test_glslang_accepts_the_fountains_particles(dialect, tmp_path):
    plan = compile_particles(fountain.drop, [FLOAT] * 3, dialect)
    drawn = compile_program(
        EntryPoint(fountain.place, per_instance=frozenset(["drop"])), fountain.shine, dialect=dialect
    )
    programs = *plan.step, *plan.initialised_step, plan.gather, drawn
    assert_valid([source for program in programs for source in sources_of(program)], tmp_path)
