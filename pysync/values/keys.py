"""`Key` and `Button`, and the hints for someone who writes another library's name for one, such as `K_LEFT`."""

import re
from enum import Enum, EnumType
from typing import TYPE_CHECKING

from pysync.errors import did_you_mean
from pysync.values.key_aliases import BUTTONS, KEYPAD_KEYS, KEYS, MODIFIERS, SHIFTED, normalised

_PREFIX = re.compile(r"(GLFW_)?(KEY_?|K_|SDLK_|VK_|K?MOD_|MOTION_)?")
_KEYPAD = re.compile(r"(KP|KEYPAD|NUMPAD|NUM)(?!LOCK)(.+)")
_MOUSE = re.compile(r"(MOUSE|BUTTON|BTN)+")


class _HintingEnumType(EnumType):
    """Adds a hint to the error for an unknown member. Type checkers must not see it, or they would accept any name."""

    if not TYPE_CHECKING:

        def __getattr__(cls, name):
            if name.startswith("_") and not name[1:].isdigit():  # Python itself looks for such names
                raise AttributeError(name)
            if name in cls._member_map_:
                return cls._member_map_[name]
            # Without a `name`, Python adds no guess of its own, which would be `KP_1` for `K_1`.
            raise AttributeError(f"`{cls.__name__}` has no attribute `{name}`: {member_help(cls, name)}", name=None)


class Button(Enum, metaclass=_HintingEnumType):
    """A button of the mouse."""

    LEFT = 0
    RIGHT = 1
    MIDDLE = 2


class Key(Enum, metaclass=_HintingEnumType):
    """A key, named by its position on a US keyboard whatever the layout. For text, read `Typed` events."""

    SPACE = 32
    APOSTROPHE = 39
    COMMA = 44
    MINUS = 45
    PERIOD = 46
    SLASH = 47
    DIGIT_0 = 48
    DIGIT_1 = 49
    DIGIT_2 = 50
    DIGIT_3 = 51
    DIGIT_4 = 52
    DIGIT_5 = 53
    DIGIT_6 = 54
    DIGIT_7 = 55
    DIGIT_8 = 56
    DIGIT_9 = 57
    SEMICOLON = 59
    EQUAL = 61
    A = 65
    B = 66
    C = 67
    D = 68
    E = 69
    F = 70
    G = 71
    H = 72
    I = 73  # noqa: E741
    J = 74
    K = 75
    L = 76
    M = 77
    N = 78
    O = 79  # noqa: E741
    P = 80
    Q = 81
    R = 82
    S = 83
    T = 84
    U = 85
    V = 86
    W = 87
    X = 88
    Y = 89
    Z = 90
    LEFT_BRACKET = 91
    BACKSLASH = 92
    RIGHT_BRACKET = 93
    GRAVE_ACCENT = 96
    WORLD_1 = 161
    WORLD_2 = 162
    ESCAPE = 256
    ENTER = 257
    TAB = 258
    BACKSPACE = 259
    INSERT = 260
    DELETE = 261
    RIGHT = 262
    LEFT = 263
    DOWN = 264
    UP = 265
    PAGE_UP = 266
    PAGE_DOWN = 267
    HOME = 268
    END = 269
    CAPS_LOCK = 280
    SCROLL_LOCK = 281
    NUM_LOCK = 282
    PRINT_SCREEN = 283
    PAUSE = 284
    F1 = 290
    F2 = 291
    F3 = 292
    F4 = 293
    F5 = 294
    F6 = 295
    F7 = 296
    F8 = 297
    F9 = 298
    F10 = 299
    F11 = 300
    F12 = 301
    F13 = 302
    F14 = 303
    F15 = 304
    F16 = 305
    F17 = 306
    F18 = 307
    F19 = 308
    F20 = 309
    F21 = 310
    F22 = 311
    F23 = 312
    F24 = 313
    F25 = 314
    KP_0 = 320
    KP_1 = 321
    KP_2 = 322
    KP_3 = 323
    KP_4 = 324
    KP_5 = 325
    KP_6 = 326
    KP_7 = 327
    KP_8 = 328
    KP_9 = 329
    KP_DECIMAL = 330
    KP_DIVIDE = 331
    KP_MULTIPLY = 332
    KP_SUBTRACT = 333
    KP_ADD = 334
    KP_ENTER = 335
    KP_EQUAL = 336
    LEFT_SHIFT = 340
    LEFT_CONTROL = 341
    LEFT_ALT = 342
    LEFT_SUPER = 343
    RIGHT_SHIFT = 344
    RIGHT_CONTROL = 345
    RIGHT_ALT = 346
    RIGHT_SUPER = 347
    MENU = 348


_KEYS = {normalised(name): name for name in Key.__members__} | KEYS
_KEYPAD_KEYS = {name[3:]: name[3:] for name in Key.__members__ if name.startswith("KP_")} | KEYPAD_KEYS


def member_help(owner: type[Enum], name: str) -> str:
    """The help for a name that `Key` or `Button` does not have."""
    word = _without_prefix(name)
    if owner is Button or _MOUSE.match(word) or word in ("LMB", "RMB", "MMB"):
        return _button_help(word) or _key_help(word) or "it has `LEFT`, `RIGHT`, `MIDDLE`"
    if word.startswith("GAMEPAD"):
        return "there are keys and mouse buttons, but no gamepads"
    # The keypad's keys are left out, since a wrong one would compile and never be pressed.
    likely = [key for key in Key.__members__ if not key.startswith("KP_") or _KEYPAD.fullmatch(word)]
    return _key_help(word) or did_you_mean(word, likely) or "docs/keys.md lists the keys"


def constant_help(name: str) -> str | None:
    """The help for an undefined global such as pygame's `K_LEFT`, if it is one of those."""
    if not re.match(r"(GLFW_)?(K|KEY|KMOD|BUTTON|MOUSE_BUTTON)_", name):
        return None
    word = _without_prefix(name)
    return _button_help(word) if _MOUSE.match(word) else _key_help(word)


def _without_prefix(name: str) -> str:
    return normalised(name if normalised(name).startswith("KEYPAD") else _PREFIX.sub("", name.upper(), count=1))


def _key_help(word: str) -> str | None:
    if word in _KEYS:
        return f"write `Key.{_KEYS[word]}`"
    if word in MODIFIERS:
        return f"there are two: write `Key.LEFT_{MODIFIERS[word]}` or `Key.RIGHT_{MODIFIERS[word]}`"
    if word in SHIFTED:
        return f"a key is named by what it types without Shift: write `Key.{SHIFTED[word]}`, or read `Typed` events"
    keypad = _KEYPAD.fullmatch(word)
    if not keypad or keypad[2] not in _KEYPAD_KEYS:
        return None
    if keypad[1] == "NUM" and keypad[2].isdigit():  # libraries differ on which this is
        return f"write `Key.DIGIT_{keypad[2]}` for the top row, or `Key.KP_{keypad[2]}` for the keypad"
    return f"write `Key.KP_{_KEYPAD_KEYS[keypad[2]]}`"


def _button_help(word: str) -> str | None:
    if "WHEEL" in word or "SCROLL" in word:
        return "the wheel gives `Scroll` events, and pressing it is `Button.MIDDLE`"
    found = BUTTONS.get(_MOUSE.sub("", word).removesuffix("CLICK"))
    if found:
        return f"write `Button.{found}`"
    return "the buttons are `Button.LEFT`, `Button.RIGHT` and `Button.MIDDLE`" if _MOUSE.match(word) else None
