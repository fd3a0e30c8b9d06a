import ast
from pathlib import Path

import pytest

from pysync import vec2, vec3, vec4
from pysync.values import swizzles

STUB = {
    statement.name: statement
    for statement in ast.parse(Path(swizzles.__file__).with_suffix(".pyi").read_text()).body
    if isinstance(statement, ast.ClassDef)
}
LENGTHS = {"_One": 1, "_Two": 2, "_Three": 3, "_Four": 4}


def declared(name):
    """The swizzles of a class in the stub and of its bases, each with the length of what it gives."""
    if name not in STUB:
        return {}
    found = declared(STUB[name].bases[0].value.id)
    for statement in STUB[name].body:
        if isinstance(statement, ast.Assign) and isinstance(statement.value, ast.Call):
            found |= {target.id: LENGTHS[statement.value.func.id] for target in statement.targets}
    return found


@pytest.mark.parametrize("cls", [vec2, vec3, vec4])
def test_editors_are_offered_exactly_the_swizzles_that_exist(cls):
    public = {name: len(name) for name in dir(cls) if not name.startswith("_")}
    assert declared(f"Swizzles{len(cls())}") == public
