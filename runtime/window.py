"""The GLFW window, and its input as events in pysync's coordinates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pysync.errors import Diagnostic, PysyncError
from pysync.scene.app import LONGEST_SIDE
from pysync.values import (
    Button,
    Event,
    Key,
    KeyDown,
    KeyUp,
    MouseDown,
    MouseMove,
    MouseUp,
    Resized,
    Scroll,
    Typed,
    vec2,
)
from runtime.glfw_setup import hidden_window, import_glfw

glfw = import_glfw()

_KEYS = {key.value: key for key in Key}
_BUTTONS = {
    glfw.MOUSE_BUTTON_LEFT: Button.LEFT,
    glfw.MOUSE_BUTTON_RIGHT: Button.RIGHT,
    glfw.MOUSE_BUTTON_MIDDLE: Button.MIDDLE,
}
_CURSORS = {"normal": glfw.CURSOR_NORMAL, "hidden": glfw.CURSOR_HIDDEN, "captured": glfw.CURSOR_DISABLED}


class Window:
    """A window with a current GL context. `size`, `mouse` and `down` are as of the last `poll`."""

    def __init__(self, title: str, size: tuple[int, int]) -> None:
        _or_fail(glfw.init, "cannot open a window", "add --headless to run with no display")
        self._handle = _or_fail(
            lambda: hidden_window(glfw, size, _encodable(title)),
            "cannot start OpenGL 3.3",
            "on Debian, install libgl1, libglx-mesa0 and libgl1-mesa-dri",
        )
        glfw.make_context_current(self._handle)
        glfw.swap_interval(1)
        glfw.set_window_size_limits(self._handle, glfw.DONT_CARE, glfw.DONT_CARE, LONGEST_SIDE, LONGEST_SIDE)
        self.size = vec2(*size)
        self.down: dict[Key | Button, None] = {}
        self._events: list[Event] = []
        self._cursor, self._is_revealed = "normal", False
        self._offset = vec2(0, 0)  # from GLFW's position of a captured cursor to the app's
        self._on_resize(None, *glfw.get_window_size(self._handle))
        self.mouse = self._flipped(*glfw.get_cursor_pos(self._handle))
        glfw.set_key_callback(self._handle, self._on_key)
        glfw.set_char_callback(self._handle, self._on_char)
        glfw.set_mouse_button_callback(self._handle, self._on_button)
        glfw.set_cursor_pos_callback(self._handle, self._on_move)
        glfw.set_scroll_callback(self._handle, self._on_scroll)
        glfw.set_window_size_callback(self._handle, self._on_resize)

    @property
    def pixel_size(self) -> tuple[int, int]:
        """The size of the framebuffer: larger than `size` on a dense screen, and 0 wide or high while minimised."""
        width, height = glfw.get_framebuffer_size(self._handle)
        return width, height

    @property
    def should_close(self) -> bool:
        """Whether the user has asked to close it."""
        return bool(glfw.window_should_close(self._handle))

    @property
    def is_captured(self) -> bool:
        """Whether the cursor is captured."""
        return self._cursor == "captured"

    @property
    def refresh_rate(self) -> int:
        """That of the fastest monitor, or 0 if none says."""
        modes = [glfw.get_video_mode(monitor) for monitor in glfw.get_monitors()]
        return max((mode.refresh_rate for mode in modes if mode), default=0)

    def poll(self) -> list[Event]:
        """The events since the last call, in order. GLFW itself releases what is held when the focus is lost."""
        glfw.poll_events()
        events, self._events = self._events, []
        return events

    def reveal(self) -> None:
        """Puts it on the screen. It starts hidden, so that an app that fails to start leaves no flash."""
        if not self._is_revealed:
            self._is_revealed = True
            glfw.show_window(self._handle)

    def swap(self) -> None:
        """Shows what was drawn. It waits for the vsync, where there is one."""
        glfw.swap_buffers(self._handle)

    def set_title(self, title: str) -> None:
        """Changes the text of the title bar."""
        glfw.set_window_title(self._handle, _encodable(title))

    def resize(self, size: tuple[int, int]) -> None:
        """Asks for another size. A `Resized` event follows if the window manager agrees."""
        glfw.set_window_size(self._handle, *size)

    def set_cursor(self, cursor: str, resume_at: vec2) -> None:
        """Shows, hides or captures the cursor. Captured, it moves on from `resume_at`, with no bounds."""
        if cursor != self._cursor:
            self._cursor, self._offset = cursor, vec2(0, 0)
            glfw.set_input_mode(self._handle, glfw.CURSOR, _CURSORS[cursor])
            self.mouse = self._flipped(*glfw.get_cursor_pos(self._handle))
            if cursor == "captured":
                self._offset, self.mouse = resume_at - self.mouse, resume_at

    def close(self) -> None:
        """Destroys the window and its context."""
        glfw.terminate()

    def _on_key(self, _: Any, code: int, scancode: int, action: int, modifiers: int) -> None:
        if (key := _KEYS.get(code)) is not None and self._is_news(key, action):
            self._events.append(KeyUp(key) if action == glfw.RELEASE else KeyDown(key))

    def _on_button(self, _: Any, code: int, action: int, modifiers: int) -> None:
        if (button := _BUTTONS.get(code)) is not None and self._is_news(button, action):
            self._events.append((MouseUp if action == glfw.RELEASE else MouseDown)(button, self.mouse))

    def _is_news(self, control: Key | Button, action: int) -> bool:
        """Notes a press or a release. A key's repeats are not news, nor is the release of what was never seen down."""
        was_down = control in self.down
        if action == glfw.RELEASE:
            self.down.pop(control, None)
        else:
            self.down[control] = None
        return was_down != (control in self.down)

    def _on_char(self, _: Any, code: int) -> None:
        self._events.append(Typed(chr(code)))

    def _on_move(self, _: Any, x: float, y: float) -> None:
        self.mouse = self._flipped(x, y)
        self._events.append(MouseMove(self.mouse))

    def _on_scroll(self, _: Any, x: float, y: float) -> None:
        self._events.append(Scroll(vec2(x, y)))

    def _on_resize(self, _: Any, width: int, height: int) -> None:
        # A minimised window may have no area. The app keeps its size, and so never divides by zero.
        size = vec2(min(width, LONGEST_SIDE), min(height, LONGEST_SIDE))
        if width > 0 and height > 0 and size != self.size:
            self.size = size
            self._events.append(Resized(size))

    def _flipped(self, x: float, y: float) -> vec2:
        """GLFW gives the cursor in window units, not pixels, from the top left."""
        return vec2(x, self.size.y - y) + self._offset


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _or_fail(call: Callable[[], Any], title: str, hint: str) -> Any:
    """The result of a GLFW call that gives a false one on failure. A call that succeeds may report errors too."""
    causes: list[str] = []
    before = glfw.set_error_callback(lambda _, cause: causes.append(cause.decode(errors="replace")))
    try:
        result = call()
    finally:
        glfw.set_error_callback(before)
    if not result:
        glfw.terminate()
        raise PysyncError(Diagnostic(title, notes=tuple(causes[:1]), help=hint))
    return result
