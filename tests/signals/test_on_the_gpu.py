import numpy as np
import pytest

import pysync as ps
from pysync import App, Fill, Frame, Input, Pixel, Player, node, shader, vec2, vec4


@node
def total(x):
    return ps.integral(x, 1.0)


@node
def events(x: float, dt: float):
    beat = ps.every(x / 4, dt)
    event = ps.first_of(ps.keep(lambda n: n > 1, ps.sample(x, ps.falling(beat))), ps.sample(9.0, ps.after(0.5, dt)))
    count = ps.fold(lambda n, _: n + 1, 0, event)
    return vec4(ps.hold(0.0, event), ps.dispatch(total, event, -1.0), ps.on_change(ps.sqrt, count), ps.random(3))


@node
def motion(x: float, dt: float):
    target = ps.floor(ps.integral(x, dt))
    sprung = ps.spring(vec2(target), 0.7, dt, damping=0.5)
    return vec4(ps.smooth(target, 0.3, dt), sprung.y, ps.tween(target, 0.4, dt), ps.derivative(target, dt))


@node
def idle(io: Input):
    return 0


@pytest.mark.parametrize("signals", [events, motion], ids=lambda signals: signals.__name__)
def test_signals_give_each_pixel_what_they_give_on_the_cpu(signals):
    @node
    def remembered(x):
        result = ps.initially(vec4(0))
        result = signals(x, 0.125)
        return result

    @shader
    def paint(px: Pixel) -> vec4:
        return remembered(px.xy.x)

    with Player(App(idle, lambda _: Frame(Fill(paint)), size=(4, 1)), engine="python") as player:
        for _ in range(12):
            player.tick()
        found = player.memory(paint)
    [result] = [array for path, array in found.items() if path.endswith("remembered.result")]
    expected = [signals.run([x + 0.5] * 12, [0.125] * 12, engine="python")[-1] for x in range(4)]
    assert result[0] == pytest.approx(np.array(expected), abs=1e-3)
