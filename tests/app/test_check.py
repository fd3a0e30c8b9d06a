import subprocess
import sys

from tests.app.desktop import environment
from tests.app.programs import GPU_TALLY, TALLY, write


def test_every_error_of_every_file_is_reported_once_and_in_order(pysync, file):
    write(
        file,
        """
        @node
        def cycle(x: int) -> int:
            a = b + x
            b = a
            return a

        @shader
        def paint(px: Pixel) -> vec3:
            return vec3(px.nothing)

        @node
        def caller(x: int) -> int:
            return cycle(x)
        """,
    )
    write(file.with_name("broken.py"), "def (")
    write(file.with_name("good.py"), TALLY)
    result = pysync("check", "game.py", "broken.py", "good.py")
    assert result.status == 1
    assert result.out == "game.py: 2 errors\nbroken.py: 1 error\ngood.py: ok (1 node, 1 shader)\n"
    assert result.err.index("depends on itself") < result.err.index("game.py:10:") < result.err.index("SyntaxError")


def test_a_generic_node_is_checked_through_its_callers(pysync, file):
    generic = "@node\ndef first(v):\n    return v.x\n"
    alone = pysync("check", write(file, generic))
    assert alone.status == 0
    assert "not checked: first" in alone.out
    called = pysync("check", write(file, generic + "@node\ndef top(n: int):\n    return first(n)\n"))
    assert called.status == 1
    assert "game.py:4:" in called.err


def test_a_node_with_a_slow_input_is_fine_as_a_callee_only(pysync, file):
    callee = "@node\ndef current(c: bool, x: int) -> int:\n    return merge(c, {True: x, False: 0})\n"
    caller = "@node\ndef top(c: bool, x: int) -> int:\n    return current(c, when(x, c))\n"
    assert pysync("check", write(file, callee + caller)).status == 0
    assert pysync("check", write(file, callee)).status == 1


def test_a_node_that_only_shaders_call_is_checked_for_the_gpu(pysync, file):
    assert pysync("check", write(file, GPU_TALLY.replace("last(n)", "nearby(n, 1, 0)"))).status == 0


def test_a_node_of_particles_is_checked_for_the_gpu(pysync, file):
    text = """
    @node
    def spark(index: int) -> float:
        wide = fby((mat4(1), mat4(1), mat4(1)), (wide[1], wide[2], wide[0] * 2))
        return wide[0][0].x

    def sparks():
        return Particles(spark, 10)
    """
    result = pysync("check", write(file, text))
    assert result.status == 1
    assert "32" in result.err


def test_a_shader_in_another_file_that_only_view_names_is_checked(pysync, file):
    write(file.with_name("looks.py"), "@shader\ndef sky(px: Pixel) -> vec3:\n    return blue\n")
    result = pysync("check", write(file, "import looks\n" + TALLY.replace("Fill(paint)", "Fill(looks.sky)")))
    assert result.status == 1
    assert "looks.py:4:12" in result.err


def test_a_warning_is_printed_once_and_is_no_failure(pysync, file):
    text = """
    @node
    def lamp() -> int:
        match automaton("on"):
            case "on":
                x = 1
            case "off":
                x = 0
        return x

    @node
    def room() -> int:
        return lamp()
    """
    result = pysync("check", write(file, text))
    assert (result.status, result.err.count("warning:")) == (0, 1)
    assert "game.py:7:" in result.err


def test_it_loads_neither_numba_nor_gl(file):
    script = """
import sys
from runtime.cli import main
try:
    main(["check", sys.argv[1]])
finally:
    print(sorted({"numba", "moderngl", "glfw"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script, write(file, TALLY)], env=environment(), capture_output=True)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, b"[]")
