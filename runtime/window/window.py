"""The GLFW window, and its input as events in pysync's coordinates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pysync.errors import Diagnostic, PysyncError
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
from runtime.window.area import WindowArea
from runtime.window.glfw_setup import desktop_scale, hidden_window, import_glfw
from runtime.window.modal import Poller
from runtime.window.pointer import Pointer

glfw = import_glfw()

_KEYS = {key.value: key for key in Key}
_BUTTONS = {
    glfw.MOUSE_BUTTON_LEFT: Button.LEFT,
    glfw.MOUSE_BUTTON_RIGHT: Button.RIGHT,
    glfw.MOUSE_BUTTON_MIDDLE: Button.MIDDLE,
}
_CURSORS = {"normal": glfw.CURSOR_NORMAL, "hidden": glfw.CURSOR_HIDDEN, "captured": glfw.CURSOR_DISABLED}


class Window:
    """A window with a current GL context. `size`, `mouse` and `down` are as of the last `take_events`."""

    def __init__(self, title: str, size: tuple[int, int]) -> None:
        _or_fail(glfw.init, "cannot open a window", "add --headless to run with no display")
        self._handle = _or_fail(
            lambda: hidden_window(glfw, size, _encodable(title)),
            "cannot start OpenGL 3.3",
            "on Debian, install libgl1, libglx-mesa0 and libgl1-mesa-dri",
        )
        glfw.make_context_current(self._handle)
        glfw.swap_interval(1)
        self.down: dict[Key | Button, None] = {}
        self._events: list[Event] = []
        self._cursor, self._is_revealed = "normal", False
        self._refresh_rate: int | None = None
        self._scale = desktop_scale(glfw, glfw.get_window_content_scale(self._handle)[0])
        self._area = WindowArea(size)
        # What GLFW has said, in screen coordinates. `_catch_up` turns it into units.
        self._extent = self._ask_for(size, may_resize=self._scale != 1)
        if self._scale == 1:  # else a window manager may have yet to act, and will report any other size
            self._extent = glfw.get_window_size(self._handle)
        self._cursor_at = self._last_move = glfw.get_cursor_pos(self._handle)
        self._is_reshaped = False
        self._corner: tuple[int, int] | None = None  # of the window, when a captured cursor last moved
        self._has_moved: bool | None = None  # whether that has changed; asked at most once a frame
        self._measure()
        self.pointer = Pointer(self._area.point(*self._cursor_at))
        self._poller = Poller(glfw, self._handle)
        glfw.set_key_callback(self._handle, self._on_key)
        glfw.set_char_callback(self._handle, self._on_char)
        glfw.set_mouse_button_callback(self._handle, self._on_button)
        glfw.set_cursor_pos_callback(self._handle, self._on_move)
        glfw.set_scroll_callback(self._handle, self._on_scroll)
        glfw.set_window_size_callback(self._handle, self._on_resize)
        glfw.set_window_pos_callback(self._handle, self._on_window_move)
        glfw.set_window_content_scale_callback(self._handle, self._on_scale)
        # GLFW does not report a new video mode, but the user leaves the window to choose one.
        glfw.set_window_focus_callback(self._handle, self._forget_refresh_rate)
        glfw.set_monitor_callback(self._forget_refresh_rate)

    @property
    def size(self) -> vec2:
        """Its size in units."""
        return self._area.size

    @property
    def mouse(self) -> vec2:
        """Where the pointer is, in units."""
        return self.pointer.at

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
    def refresh_rate(self) -> int:
        """That of the fastest monitor, so never less than that of the window's own. It is 0 if none says."""
        if self._refresh_rate is None:
            modes = [glfw.get_video_mode(monitor) for monitor in glfw.get_monitors()]
            self._refresh_rate = max((mode.refresh_rate for mode in modes if mode), default=0)
        return self._refresh_rate

    def poll(self, play_frame: Callable[[], bool]) -> None:
        """Gathers events. For as long as a drag blocks that, `play_frame` is called, until it returns False."""
        self._poller.poll(play_frame)

    def take_events(self) -> list[Event]:
        """The events since the last call, in order. GLFW itself releases what is held when the focus is lost."""
        if self._is_reshaped:
            self._cursor_at, self._is_reshaped = glfw.get_cursor_pos(self._handle), False
        self._catch_up()
        self._notice_unreported_move()
        events, self._events, self._has_moved = self._events, [], None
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
        self._ask_for(size, may_resize=True)

    def set_cursor(self, cursor: str, resume_at: vec2) -> None:
        """Shows, hides or captures the cursor. Captured, it moves on from `resume_at`, with no bounds."""
        if cursor != self._cursor:
            was_captured, self._cursor = self.pointer.is_captured, cursor
            glfw.set_input_mode(self._handle, glfw.CURSOR, _CURSORS[cursor])
            if cursor == "captured" or was_captured:
                self._cursor_at = self._last_move = glfw.get_cursor_pos(self._handle)
                if was_captured:
                    self.pointer.release(self._area.point(*self._cursor_at))
                else:
                    self.pointer.capture(self._area.point(*self._cursor_at), resume_at)
                    self._corner = self._current_corner()

    def close(self) -> None:
        """Destroys the window and its context."""
        self._poller.close()
        glfw.terminate()

    def _ask_for(self, size: tuple[int, int], *, may_resize: bool) -> tuple[int, int]:
        extent = self._area.ask_for(size, self._scale)
        longest = self._area.longest_extent
        glfw.set_window_size_limits(self._handle, glfw.DONT_CARE, glfw.DONT_CARE, longest, longest)
        if may_resize:
            glfw.set_window_size(self._handle, *extent)
        return extent

    def _measure(self) -> None:
        size = self.size
        self._area.measure(self._extent)
        if self.size != size:
            self._events.append(Resized(self.size))

    def _catch_up(self) -> None:
        """Tells the app of a new size, and of where that leaves the pointer."""
        mouse = self.mouse
        self._measure()
        self.pointer.displace(self._area.point(*self._cursor_at))
        if self.mouse != mouse:
            self._events.append(MouseMove(self.mouse))

    def _notice_unreported_move(self) -> None:
        """GLFW drops a move to the position that it last reported, even if the window has moved since."""
        if self._cursor_at != self._last_move and glfw.get_cursor_pos(self._handle) == self._last_move:
            self._on_move(None, *self._last_move)

    def _moved_while_captured(self) -> bool:
        """It asks, since X11 reports the pointer that a window has dragged along before it reports the window."""
        if self._has_moved is None:
            before, self._corner = self._corner, self._current_corner()
            self._has_moved = self._corner != before
        return self._has_moved

    def _current_corner(self) -> tuple[int, int] | None:
        """Wayland does not say where a window is."""
        return None if glfw.get_platform() == glfw.PLATFORM_WAYLAND else glfw.get_window_pos(self._handle)

    def _on_key(self, _: Any, code: int, scancode: int, action: int, modifiers: int) -> None:
        if (key := _KEYS.get(code)) is not None and self._is_news(key, action):
            self._events.append(KeyUp(key) if action == glfw.RELEASE else KeyDown(key))

    def _on_button(self, _: Any, code: int, action: int, modifiers: int) -> None:
        if (button := _BUTTONS.get(code)) is not None and self._is_news(button, action):
            self._catch_up()
            self._notice_unreported_move()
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
        # GLFW measures a captured cursor's move from the window's corner, so a change of the window spoils the next.
        is_spoilt = self.pointer.is_captured and (self._moved_while_captured() or self._is_reshaped)
        self._catch_up()
        self._cursor_at = self._last_move = x, y
        self._is_reshaped = False
        if not is_spoilt:
            self.pointer.move(self._area.point(x, y))
            self._events.append(MouseMove(self.mouse))

    def _on_scroll(self, _: Any, x: float, y: float) -> None:
        self._events.append(Scroll(vec2(x, y)))

    def _on_resize(self, _: Any, width: int, height: int) -> None:
        # The app is told later: Windows reports the size for another monitor before that monitor's scale.
        self._extent, self._is_reshaped = (width, height), width > 0 and height > 0

    def _on_window_move(self, _: Any, x: int, y: int) -> None:
        if not glfw.get_window_attrib(self._handle, glfw.ICONIFIED):  # Windows parks those far off the screen
            self._cursor_at, self._is_reshaped = glfw.get_cursor_pos(self._handle), True

    def _on_scale(self, _: Any, x: float, y: float) -> None:
        if (scale := desktop_scale(glfw, x)) != self._scale:
            self._scale, self._is_reshaped = scale, True
            is_free = not any(glfw.get_window_attrib(self._handle, state) for state in (glfw.MAXIMIZED, glfw.ICONIFIED))
            self._ask_for((int(self.size.x), int(self.size.y)), may_resize=is_free)
            self._extent = glfw.get_window_size(self._handle)

    def _forget_refresh_rate(self, *_: Any) -> None:
        self._refresh_rate = None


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
