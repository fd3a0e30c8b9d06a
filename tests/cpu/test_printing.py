"""The short cuts that are taken in printing generated code."""

import ast

import pytest

from pysync.cpu.generate.printing import astor, source_of
from pysync.nodes.compilation import Compilation
from pysync.optimise import Options
from samples import asteroids, boids, snake


@pytest.mark.parametrize("sample", [asteroids, boids, snake])
def test_the_text_is_what_plain_astor_prints(sample):
    for unit in Compilation(sample.app.main).program(Options()).units:
        function = ast.parse(unit.text).body[0]
        assert source_of(function) == astor.to_source(function, pretty_source="".join) == unit.text
