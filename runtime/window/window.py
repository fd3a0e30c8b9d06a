"""The GLFW window, and its input as events in pysync's coordinates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pysync.errors import Diagnostic, PysyncError
from pysync.values import Button, Key, vec2
from pysync.values.inputs import Event, KeyDown, KeyUp, MouseDown, MouseMove, MouseUp, Resized, Scroll, Typed
from runtime.window.area import WindowArea
from runtime.window.glfw_setup import desktop_scale, hidden_window, import_glfw
from runtime.window.modal.poller import Poller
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
        _checked_call(glfw.init, "cannot open a window", "add --headless to run with no display")
        self._handle = _checked_call(
            lambda: hidden_window(glfw, size, _encodable(title)),
            "cannot start OpenGL 3.3",
            "on Debian, install libgl1, libglx-mesa0 and libgl1-mesa-dri",
        )
        glfw.make_context_current(self._handle)
        glfw.swap_interval(1)
        self.down: dict[Key | Button, None] = {}  # the held keys and buttons, in the order of their presses
        self._events: list[Event] = []
        self._cursor, self._is_visible = "normal", False
        self._refresh_rate: int | None = None
        self._scale = desktop_scale(glfw, glfw.get_window_content_scale(self._handle)[0])
        self._area = WindowArea(size)
        # GLFW's last reports are kept in screen coordinates. `_sync_size_and_mouse` turns them into units.
        self._extent = self._request_size(size, may_resize=self._scale != 1)
        if self._scale == 1:  # otherwise the resize may still be pending, and a callback will give the size
            self._extent = glfw.get_window_size(self._handle)
        self._cursor_at = self._last_move = glfw.get_cursor_pos(self._handle)
        self._geometry_changed = False  # whether the window has moved or been resized since the cursor was read
        self._window_at: tuple[int, int] | None = None  # the window's position when a captured cursor last moved
        self._has_moved: bool | None = None  # whether `_window_at` has changed; computed at most once a frame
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
        """The size of the content, in units."""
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
        """Whether the user has asked to close the window."""
        return bool(glfw.window_should_close(self._handle))

    @property
    def refresh_rate(self) -> int:
        """The refresh rate of the fastest monitor, so never less than the window's own. 0 if none reports one."""
        if self._refresh_rate is None:
            modes = [glfw.get_video_mode(monitor) for monitor in glfw.get_monitors()]
            self._refresh_rate = max((mode.refresh_rate for mode in modes if mode), default=0)
        return self._refresh_rate

    def poll(self, play_frame: Callable[[], bool]) -> None:
        """Gathers events. While a drag of the window blocks this, `play_frame` is called until it returns False."""
        self._poller.poll(play_frame)

    def take_events(self) -> list[Event]:
        """The events since the last call, in order. GLFW itself releases held keys when the focus is lost."""
        if self._geometry_changed:
            self._cursor_at, self._geometry_changed = glfw.get_cursor_pos(self._handle), False
        self._sync_size_and_mouse()
        self._detect_dropped_move()
        events, self._events, self._has_moved = self._events, [], None
        return events

    def make_visible(self) -> None:
        """Shows the window. It starts hidden, so that it does not flash up for an app that fails to start."""
        if not self._is_visible:
            self._is_visible = True
            glfw.show_window(self._handle)

    def swap(self) -> None:
        """Shows what was drawn. It waits for the vsync, where there is one."""
        glfw.swap_buffers(self._handle)

    def set_title(self, title: str) -> None:
        """Changes the text of the title bar."""
        glfw.set_window_title(self._handle, _encodable(title))

    def resize(self, size: tuple[int, int]) -> None:
        """Asks for another size. A `Resized` event follows if the window manager agrees."""
        self._request_size(size, may_resize=True)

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
                    self._window_at = self._window_position()

    def close(self) -> None:
        """Destroys the window and its context."""
        self._poller.close()
        glfw.terminate()

    def _request_size(self, size: tuple[int, int], *, may_resize: bool) -> tuple[int, int]:
        extent = self._area.request(size, self._scale)
        longest = self._area.max_extent
        glfw.set_window_size_limits(self._handle, glfw.DONT_CARE, glfw.DONT_CARE, longest, longest)
        if may_resize:
            glfw.set_window_size(self._handle, *extent)
        return extent

    def _measure(self) -> None:
        size = self.size
        self._area.measure(self._extent)
        if self.size != size:
            self._events.append(Resized(self.size))

    def _sync_size_and_mouse(self) -> None:
        """Applies GLFW's last reports, and queues a `Resized` and a `MouseMove` if they changed anything."""
        mouse = self.mouse
        self._measure()
        self.pointer.displace(self._area.point(*self._cursor_at))
        if self.mouse != mouse:
            self._events.append(MouseMove(self.mouse))

    def _detect_dropped_move(self) -> None:
        """Replays a move that GLFW dropped: one to the position it last reported, though the window has moved."""
        if self._cursor_at != self._last_move and glfw.get_cursor_pos(self._handle) == self._last_move:
            self._on_move(None, *self._last_move)

    def _moved_while_captured(self) -> bool:
        """Asks whether the window has moved, since X11 reports the dragged pointer before it reports the window."""
        if self._has_moved is None:
            before, self._window_at = self._window_at, self._window_position()
            self._has_moved = self._window_at != before
        return self._has_moved

    def _window_position(self) -> tuple[int, int] | None:
        """The window's position, or None on Wayland, which does not tell."""
        return None if glfw.get_platform() == glfw.PLATFORM_WAYLAND else glfw.get_window_pos(self._handle)

    def _on_key(self, _: Any, code: int, scancode: int, action: int, modifiers: int) -> None:
        if (key := _KEYS.get(code)) is not None and self._update_down(key, action):
            self._events.append(KeyUp(key) if action == glfw.RELEASE else KeyDown(key))

    def _on_button(self, _: Any, code: int, action: int, modifiers: int) -> None:
        if (button := _BUTTONS.get(code)) is not None and self._update_down(button, action):
            self._sync_size_and_mouse()
            self._detect_dropped_move()
            self._events.append((MouseUp if action == glfw.RELEASE else MouseDown)(button, self.mouse))

    def _update_down(self, control: Key | Button, action: int) -> bool:
        """Updates `down`, and returns whether it changed. It does not for a key repeat or an unmatched release."""
        was_down = control in self.down
        if action == glfw.RELEASE:
            self.down.pop(control, None)
        else:
            self.down[control] = None
        return was_down != (control in self.down)

    def _on_char(self, _: Any, code: int) -> None:
        self._events.append(Typed(chr(code)))

    def _on_move(self, _: Any, x: float, y: float) -> None:
        # GLFW measures a captured cursor from the window's corner, so the first move after the window changes is wrong.
        is_unreliable = self.pointer.is_captured and (self._moved_while_captured() or self._geometry_changed)
        self._sync_size_and_mouse()
        self._cursor_at = self._last_move = x, y
        self._geometry_changed = False
        if not is_unreliable:
            self.pointer.move(self._area.point(x, y))
            self._events.append(MouseMove(self.mouse))

    def _on_scroll(self, _: Any, x: float, y: float) -> None:
        self._events.append(Scroll(vec2(x, y)))

    def _on_resize(self, _: Any, width: int, height: int) -> None:
        # The app is told later: Windows reports the size for another monitor before that monitor's scale.
        self._extent, self._geometry_changed = (width, height), width > 0 and height > 0

    def _on_window_move(self, _: Any, x: int, y: int) -> None:
        if not glfw.get_window_attrib(self._handle, glfw.ICONIFIED):  # Windows moves a minimised window off the screen
            self._cursor_at, self._geometry_changed = glfw.get_cursor_pos(self._handle), True

    def _on_scale(self, _: Any, x: float, y: float) -> None:
        if (scale := desktop_scale(glfw, x)) != self._scale:
            self._scale, self._geometry_changed = scale, True
            is_free = not any(glfw.get_window_attrib(self._handle, state) for state in (glfw.MAXIMIZED, glfw.ICONIFIED))
            self._request_size((int(self.size.x), int(self.size.y)), may_resize=is_free)
            self._extent = glfw.get_window_size(self._handle)

    def _forget_refresh_rate(self, *_: Any) -> None:
        self._refresh_rate = None


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _checked_call(call: Callable[[], Any], title: str, hint: str) -> Any:
    """Makes a GLFW call, and raises if its result is false. GLFW's errors alone do not mean that it failed."""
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
