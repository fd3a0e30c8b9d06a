"""What an app's main node receives on each tick."""

from dataclasses import dataclass, field

from pysync.values.keys import Button, Key
from pysync.values.vectors import vec2


@dataclass(frozen=True, slots=True)
class KeyDown:
    """A key went down. Holding it does not repeat this."""

    key: Key


@dataclass(frozen=True, slots=True)
class KeyUp:
    """A key came up, or the window lost the focus while it was down."""

    key: Key


@dataclass(frozen=True, slots=True)
class Typed:
    """One character of text, after the keyboard's layout and modifiers."""

    char: str


@dataclass(frozen=True, slots=True)
class MouseDown:
    """A button went down with the pointer at `at`."""

    button: Button
    at: vec2


@dataclass(frozen=True, slots=True)
class MouseUp:
    """A button came up with the pointer at `at`."""

    button: Button
    at: vec2


@dataclass(frozen=True, slots=True)
class MouseMove:
    """The pointer moved to `at`."""

    at: vec2


@dataclass(frozen=True, slots=True)
class Scroll:
    """The wheel or the touchpad scrolled. One notch up is `vec2(0, 1)`."""

    delta: vec2


@dataclass(frozen=True, slots=True)
class Resized:
    """The window has a new size, in window units."""

    size: vec2


Event = KeyDown | KeyUp | Typed | MouseDown | MouseUp | MouseMove | Scroll | Resized
"""Anything that `Input.events` can hold."""


@dataclass(frozen=True, slots=True)
class Input:
    """The clock and the devices on one tick. Positions are in window units, from the bottom left."""

    dt: float = 1 / 60
    """Seconds since the previous tick."""
    time: float = 0.0
    """Seconds since the first tick."""
    frame: int = 0
    """How many ticks came before this one."""
    size: vec2 = vec2(640, 480)
    """The size of the window."""
    mouse: vec2 = vec2(0, 0)
    """Where the pointer is."""
    mouse_delta: vec2 = vec2(0, 0)
    """How far the pointer has moved since the previous tick."""
    seed: int = 0
    """A number for `rand` that stays the same throughout a run."""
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
