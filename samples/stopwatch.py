"""A stopwatch from two automata that run side by side. Space starts and stops; L shows a lap time, or clears."""

import math
from dataclasses import dataclass

import pysync as ps
from pysync import Input, Key, automaton, initially, last, node, reset, unless, vec2


@dataclass(frozen=True)
class Watch:
    elapsed: float
    shown: float
    running: bool
    lap: bool


@node
def stopwatch(start_stop: bool, lap_clear: bool, dt: float) -> Watch:
    running, lap, shown = initially(False), initially(False), initially(0.0)

    with reset(lap_clear and not last(running) and not last(lap)):
        elapsed = initially(0.0)
        match automaton("stopped"):
            case "stopped":
                unless(start_stop, "running")
                running = False
            case "running":
                unless(start_stop, "stopped")
                running, elapsed = True, last(elapsed) + dt

    match automaton("live"):
        case "live":
            unless(lap_clear and running, "frozen")
            lap, shown = False, elapsed
        case "frozen":  # nothing defines `shown` here, so it keeps its value
            unless(lap_clear, "live")
            lap = True

    return Watch(elapsed, shown, running, lap)


@node
def main(io: Input) -> tuple[Watch, vec2]:
    return stopwatch(io.pressed(Key.SPACE), io.pressed(Key.L), io.dt), io.size


def view(state: tuple[Watch, vec2]) -> ps.Frame:
    watch, size = state
    centre, radius = size / 2 + vec2(0, 16), 0.4 * min(size)

    def on_dial(seconds: float, reach: float) -> vec2:
        return centre + vec2(math.sin(math.tau * seconds / 60), math.cos(math.tau * seconds / 60)) * radius * reach

    def hand(seconds: float, colour: str) -> ps.Line:
        return ps.Line(on_dial(seconds, -0.15), on_dial(seconds, 0.9), colour, 3)

    minutes, hundredths = divmod(int(watch.shown * 100), 6000)
    digits = f"{minutes:02}:{hundredths / 100:05.2f}"
    second_key = "go on" if watch.lap else "lap" if watch.running else "clear"
    return ps.Frame(
        ps.Circle(centre, radius * 1.06, "#171c27"),
        ps.Circle(centre, radius * 1.06, "#ff9f1c" if watch.running else "#39425a", outline=4),
        [ps.Line(on_dial(i / 4, 0.95), on_dial(i / 4, 0.98), "#4a546e") for i in range(240)],
        [ps.Line(on_dial(i, 0.92 if i % 5 else 0.87), on_dial(i, 0.98), "#c9d1e6", 2) for i in range(60)],
        [ps.Text(str(i), on_dial(i, 0.75), radius / 9, "#8e99b5", anchor="center") for i in range(5, 61, 5)],
        ps.Text(digits, on_dial(30, 0.36), radius / 4.5, "#4cc9f0" if watch.lap else "white", anchor="center"),
        hand(watch.shown, "#4cc9f0"),
        hand(watch.elapsed, "#ff9f1c"),
        ps.Circle(centre, 7, "#ff9f1c"),
        ps.Text(
            f"Space: {'stop' if watch.running else 'start'}      L: {second_key}",
            vec2(size.x / 2, 14),
            color="#8e99b5",
            anchor="bottom",
        ),
        clear="#0b0e14",
    )


app = ps.App(main, view, title="Stopwatch", size=(480, 480))
