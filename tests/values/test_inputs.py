import glfw

from pysync import Button, Input, Key, KeyDown, KeyUp, MouseDown, MouseUp, Typed, vec2


def states(io):
    return [(io.held(control), io.pressed(control)) for control in (Key.A, Key.B, Key.C, Button.LEFT, Button.RIGHT)]


def test_held_and_pressed(call):
    events = [KeyDown(Key.B), Typed("c"), KeyUp(Key.B), KeyUp(Key.C), MouseDown(Button.LEFT, vec2(0))]
    held, tapped, released, clicked, idle = call(states, Input(events=events, down=[Key.A, Button.LEFT]))
    assert (held, tapped, clicked) == ((True, False), (True, True), (True, True))
    assert released == idle == (False, False)


def test_keys_and_buttons_have_glfws_numbers():
    assert all(getattr(glfw, f"KEY_{key.name.removeprefix('DIGIT_')}") == key.value for key in Key)
    assert all(getattr(glfw, f"MOUSE_BUTTON_{button.name}") == button.value for button in Button)


def let_go(io):
    return [io.released(control) for control in (Key.A, Key.B, Button.LEFT, Button.RIGHT)]


def test_released(call):
    events = [KeyDown(Key.A), KeyUp(Key.B), MouseUp(Button.LEFT, vec2(0)), MouseDown(Button.RIGHT, vec2(0))]
    assert call(let_go, Input(events=events)) == [False, True, True, False]
