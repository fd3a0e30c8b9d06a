"""`Input`, which an app's main node receives on each tick, and the events in it."""

from dataclasses import dataclass, field

from pysync.values.keys import Button, Key
from pysync.values.vectors import vec2


@dataclass(frozen=True, slots=True)
class KeyDown:
    """The event of `key` being pressed. Holding the key does not repeat it."""

    key: Key


@dataclass(frozen=True, slots=True)
class KeyUp:
    """The event of `key` being released, or of the window losing the focus while the key was down."""

    key: Key


@dataclass(frozen=True, slots=True)
class Typed:
    """The event of typing one character, `char`. Unlike `KeyDown`, it follows the keyboard's layout and Shift."""

    char: str


@dataclass(frozen=True, slots=True)
class MouseDown:
    """The event of `button` being pressed. `at` is the pointer's position, in window units from the bottom left."""

    button: Button
    at: vec2


@dataclass(frozen=True, slots=True)
class MouseUp:
    """The event of `button` being released. `at` is the pointer's position, in window units from the bottom left."""

    button: Button
    at: vec2


@dataclass(frozen=True, slots=True)
class MouseMove:
    """The event of the pointer moving to `at`, in window units from the bottom left."""

    at: vec2


@dataclass(frozen=True, slots=True)
class Scroll:
    """The event of the wheel or the touchpad scrolling by `delta`. One notch up is `vec2(0, 1)`."""

    delta: vec2


@dataclass(frozen=True, slots=True)
class Resized:
    """The event of the window getting a new `size`, in window units."""

    size: vec2


Event = KeyDown | KeyUp | Typed | MouseDown | MouseUp | MouseMove | Scroll | Resized
"""Anything that `Input.events` can hold."""


@dataclass(frozen=True, slots=True)
class Input:
    """The time, keyboard and mouse on one tick (one step of the app). Positions are window units from bottom left."""

    dt: float = 1 / 60
    """Seconds since the previous tick."""
    time: float = 0.0
    """Seconds since the first tick."""
    frame: int = 0
    """How many ticks came before this one."""
    size: vec2 = vec2(640, 480)
    """The size of the window."""
    mouse: vec2 = vec2(0, 0)
    """The position of the mouse pointer."""
    mouse_delta: vec2 = vec2(0, 0)
    """How far the pointer has moved since the previous tick."""
    seed: int = 0
    """A seed for `rand`, which stays the same throughout a run."""
    events: list[Event] = field(default_factory=list)
    """Everything that has happened since the previous tick, in order."""
    down: list[Key | Button] = field(default_factory=list)
    """The keys and buttons that are down after those events."""

    def held(self, control: Key | Button) -> bool:
        """Whether the key or button is down. A tap that began and ended since the previous tick counts."""
        return control in self.down or self.pressed(control)

    def pressed(self, control: Key | Button) -> bool:
        """Whether the key or button has gone down since the previous tick."""
        for event in self.events:
            if isinstance(event, KeyDown) and control == event.key:
                return True
            if isinstance(event, MouseDown) and control == event.button:
                return True
        return False

    def released(self, control: Key | Button) -> bool:
        """Whether the key or button has come up since the previous tick."""
        for event in self.events:
            if isinstance(event, KeyUp) and control == event.key:
                return True
            if isinstance(event, MouseUp) and control == event.button:
                return True
        return False
