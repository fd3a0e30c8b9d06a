from pysync import flow
from pysync.front.api import check_node
from shaderc.glsl.prepare import OPTIONS, prepare
from shaderc.state.initialised import cells_always_set


def test_only_the_cells_that_every_tick_writes_are_taken_as_set(load):
    module = load("""
        @node
        def count():
            n = fby(0, n + 1)
            return n

        @node
        def main(c: bool):
            always = count()
            with reset(c):
                restarted = count()
                if always > 3:
                    sometimes = count()
                else:
                    sometimes = 0
            return always + restarted + sometimes
    """)
    machine = flow.compile_machine(check_node(module.main, gpu=True), OPTIONS)
    assert cells_always_set(prepare(machine.step)) == {"always:count.n", "restarted:count.n"}
